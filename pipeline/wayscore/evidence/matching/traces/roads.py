"""A graph as the arrays that matching needs, with what each move costs.

Costs are negative log-likelihoods.
"""

from typing import NamedTuple, Self

import geopandas as gpd
import numpy as np
import shapely

from wayscore.network.edges import runs_forward
from wayscore.runtime.arrays import Flags, Floats, Ints, Objects, offsets_of, ranges


class Arcs(NamedTuple):
    """The directions in which streets may be followed, sorted by `tail`."""

    street: Ints
    is_forward: Flags  # along its street's line
    tail: Ints
    head: Ints

    @classmethod
    def of(cls, edges: gpd.GeoDataFrame) -> Self:
        street, tail, head = (edges[name].to_numpy() for name in ("street_id", "u", "v"))
        return cls(street, runs_forward(edges), tail, head)


class TurnCosts(NamedTuple):
    right_angle: float
    u_turn: float


class Roads(NamedTuple):
    """The turns `first_turn[e]:first_turn[e + 1]` lead on from edge `e`."""

    first_turn: Ints
    onto: Ints  # of each turn
    turn_cost: Floats
    length_m: Floats  # of each edge
    metre_cost: Floats
    is_minor: Flags
    x: Floats  # where it starts
    y: Floats


def make_roads(
    arcs: Arcs, lines: Objects, metre_cost: Floats, is_minor: Flags, turn_costs: TurnCosts
) -> Roads:
    """Each arc becomes an edge. `lines` are the streets in metres."""
    street, is_forward, tails, heads = arcs
    corners, line = shapely.get_coordinates(lines, return_index=True)
    first = offsets_of(np.bincount(line, minlength=len(lines)))
    low, high, step = first[street], first[street + 1] - 1, np.where(is_forward, 1, -1)
    start, end = np.where(is_forward, low, high), np.where(is_forward, high, low)
    leaves = np.arctan2(*(corners[start + step] - corners[start]).T)
    arrives = np.arctan2(*(corners[end] - corners[end - step]).T)

    following = np.searchsorted(tails, heads)
    counts = np.searchsorted(tails, heads, "right") - following
    off, onto = np.repeat(np.arange(len(street)), counts), ranges(following, counts)
    turn_cost = turn_costs.right_angle * (1 - np.cos(leaves[onto] - arrives[off]))
    turn_cost[(street[onto] == street[off]) & (onto != off)] = turn_costs.u_turn

    x, y = corners[start, 0], corners[start, 1]
    length_m = shapely.length(lines)[street]
    return Roads(offsets_of(counts), onto, turn_cost, length_m, metre_cost, is_minor, x, y)
