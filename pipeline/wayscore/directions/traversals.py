"""A route as the parts of edges that it covers."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from wayscore.directions.geometry import Point, bearing_between
from wayscore.directions.street_lookup import StreetLookup
from wayscore.errors import WayscoreError
from wayscore.turns.ways import Way


class Traversal(NamedTuple):
    """The part of one edge that a route covers."""

    edge: int
    way: Way
    share: float  # of the edge, at which it starts
    start_m: float  # from the start of the route
    end_m: float


# Calling the class takes three times as long, and a route has hundreds.
_new_traversal = partial(tuple.__new__, Traversal)


def lay_out(
    lookup: StreetLookup, edges: Sequence[int], first_share: float, last_share: float
) -> list[Traversal]:
    if not (0 <= first_share <= 1 and 0 <= last_share <= 1):
        raise WayscoreError(f"shares of an edge are from 0 to 1, not {first_share}, {last_share}")
    if len(edges) == 1 and last_share < first_share:
        raise WayscoreError("a route on one edge cannot leave it before it enters")
    traversals: list[Traversal] = []
    u, v, length_m, way = lookup.u, lookup.v, lookup.length_m, lookup.way
    along_m, share, before, last, count = 0.0, first_share, 0, len(edges) - 1, len(u)
    for number, edge in enumerate(map(int, edges)):
        if not 0 <= edge < count:
            raise WayscoreError(f"this graph has no edge {edge}")
        if number and v[before] != u[edge]:
            raise WayscoreError(f"edge {edge} does not start where edge {before} ends")
        end_m = along_m + ((last_share if number == last else 1.0) - share) * length_m[edge]
        traversals.append(_new_traversal((edge, way(edge), share, along_m, end_m)))
        along_m, share, before = end_m, 0.0, edge
    return traversals


def heading(lookup: StreetLookup, traversals: list[Traversal], from_m: float, to_m: float) -> float:
    """Return the bearing from one place on a route to another, both kept within `traversals`."""
    return bearing_between(locate(lookup, traversals, from_m), locate(lookup, traversals, to_m))


def locate(lookup: StreetLookup, traversals: list[Traversal], along_m: float) -> Point:
    along_m = min(max(along_m, traversals[0].start_m), traversals[-1].end_m)
    traversal = traversals[bisect_left(traversals, along_m, key=attrgetter("end_m"))]
    covered = (along_m - traversal.start_m) / (lookup.length_m[traversal.edge] or 1.0)
    return lookup.point(traversal.edge, traversal.share + covered)
