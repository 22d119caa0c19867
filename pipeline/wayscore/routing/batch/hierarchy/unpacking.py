"""The cheapest path of each trip on a hierarchy, edge by edge.

Both ends climb through their ancestors. The links up to where they best meet are then replaced
by their halves, until only arcs are left.
"""

from typing import NamedTuple

import numpy as np

from wayscore.routing.batch.hierarchy.contraction import Hierarchy, Links, customize
from wayscore.routing.batch.hierarchy.labels import (
    COST,
    RISK,
    make_labels,
    offer,
    standing,
    unreached,
)
from wayscore.routing.batch.hierarchy.legs import Legs, street_of
from wayscore.routing.batch.hierarchy.prepared import prepared
from wayscore.routing.batch.paths import Paths
from wayscore.routing.batch.snaps import Snaps
from wayscore.routing.network import NONE, unsigned
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined

_USUAL_STEPS = 256


class _Side(NamedTuple):
    """The search from one end of each trip."""

    legs: Legs  # with ranks for nodes
    labels: Floats  # of the legs
    offset: int  # of its links' rows: upward from a start, and downward to an end
    reached: Floats  # by rank
    below: Ints  # the rank that it was reached from, or NONE
    via: Ints  # the row of that link, or else the leg


class _Steps(NamedTuple):
    """The fields of `Paths`, and room for the links that are still to be unpacked."""

    first: Ints
    edge: Ints
    share: Floats
    waiting: Ints


class CheapestPaths:
    """Threads may share it."""

    def __init__(self, streets: StreetArrays, cost: Floats) -> None:
        """Closed edges cost infinity."""
        self._prepared, self._cost = prepared(streets), cost
        # With these for risks, any two paths differ, so that every tie shows.
        self._marks = np.random.default_rng(0).random(len(cost))
        edges = streets.topology.edge
        self._links = customize(self._prepared.hierarchy, self._label(edges, np.ones(len(edges))))

    def between(self, starts: Snaps, ends: Snaps) -> Paths:
        """A trip gets no steps if it has no path, several cheapest, or both ends on one street."""
        hierarchy, legs = self._prepared.hierarchy, self._prepared.legs
        forward = self._side(legs.leaving(starts), 0)
        backward = self._side(legs.arriving(ends), len(hierarchy.upper))
        trips, arc_edge = street_of(starts) != street_of(ends), self._prepared.topology.edge
        first, room = np.zeros(len(starts) + 1, np.int64), 0
        first[-1] = _USUAL_STEPS * len(starts)
        while first[-1] > room:
            room = first[-1]
            waiting = np.empty(2 * len(hierarchy.rank), np.int64)
            steps = _Steps(first, np.empty(room, np.int64), np.empty(room), waiting)
            _find_each(
                *(hierarchy, self._links, arc_edge, trips, forward, backward), unreached(1), steps
            )
        edge, share = steps.edge[: first[-1]], steps.share[: first[-1]]
        is_against = starts["twin"] == np.append(edge, NONE)[first[:-1]]
        return Paths(first, edge, share, np.where(is_against, 1 - starts["share"], starts["share"]))

    def _side(self, legs: Legs, offset: int) -> _Side:
        rank = self._prepared.hierarchy.rank
        labels = np.append(self._label(legs.edge, legs.share), standing(), axis=0)
        below, via = np.empty((2, len(rank)), np.int64)
        legs = legs._replace(node=rank[legs.node])
        return _Side(legs, labels, offset, unreached(len(rank)), below, via)

    def _label(self, edges: Ints, share: Floats) -> Floats:
        cost, nothing = np.where(share > 0, self._cost[edges], 0.0) * share, np.zeros(len(edges))
        return make_labels(cost, nothing, nothing, self._marks[edges] * share, nothing)


@bare
def _find_each(
    hierarchy: Hierarchy,
    links: Links,
    arc_edge: Ints,
    is_wanted: np.ndarray,
    forward: _Side,
    backward: _Side,
    best: Floats,
    steps: _Steps,
) -> None:
    """Steps that do not fit are only counted."""
    count = 0
    for trip in range(len(is_wanted)):
        _climb(hierarchy, links.labels, forward, trip)
        _climb(hierarchy, links.labels, backward, trip)
        best[0, COST], top = np.inf, NONE
        for leg in range(forward.legs.first[trip], forward.legs.first[trip + 1]):
            rank = forward.legs.node[leg]
            while rank < len(hierarchy.rank):
                if offer(best, 0, forward.reached, rank, backward.reached, rank):
                    top = rank
                rank = hierarchy.parent[rank]
        if is_wanted[trip] and top != NONE and not np.isnan(best[0, RISK]):
            count = _unpack(links, arc_edge, forward, backward, top, steps, count)
        steps.first[trip + 1] = count
        _forget(hierarchy, forward, trip)
        _forget(hierarchy, backward, trip)


@bare
def _climb(hierarchy: Hierarchy, labels: Floats, side: _Side, trip: int) -> None:
    """A leg's climb stops at an ancestor of a later leg, which goes on from there."""
    legs, reached, count = side.legs, side.reached, len(hierarchy.rank)
    low, high = legs.first[trip], legs.first[trip + 1]
    for leg in range(low, high):
        if offer(reached, legs.node[leg], side.labels, len(side.labels) - 1, side.labels, leg):
            side.below[legs.node[leg]], side.via[legs.node[leg]] = NONE, leg
    for leg in range(low, high):
        rank, later = legs.node[leg], legs.node[leg + 1] if leg + 1 < high else count
        while rank < count:
            while later < rank:
                later = hierarchy.parent[later]
            if later == rank:
                break
            for link in range(hierarchy.first[rank], hierarchy.first[rank + 1]):
                above, row = unsigned(hierarchy.upper[unsigned(link)]), side.offset + link
                if offer(reached, above, reached, unsigned(rank), labels, unsigned(row)):
                    side.below[above], side.via[above] = rank, row
            rank = hierarchy.parent[rank]


@bare
def _unpack(
    links: Links,
    arc_edge: Ints,
    forward: _Side,
    backward: _Side,
    top: int,
    steps: _Steps,
    count: int,
) -> int:
    """Add the steps of the path over its highest rank, and return the new number of them."""
    size, rank = 0, top
    while forward.below[rank] != NONE:
        steps.waiting[size], size, rank = forward.via[rank], size + 1, forward.below[rank]
    leg = forward.via[rank]
    count = _add_step(steps, count, forward.legs.edge[leg], forward.legs.share[leg])
    rank = top
    while size or backward.below[rank] != NONE:
        if not size:
            steps.waiting[0], size, rank = backward.via[rank], 1, backward.below[rank]
        one, other = (
            links.halves[steps.waiting[size - 1], 0],
            links.halves[steps.waiting[size - 1], 1],
        )
        if other == NONE:
            count, size = _add_step(steps, count, arc_edge[one], 1.0), size - 1
        else:
            steps.waiting[size - 1], steps.waiting[size], size = other, one, size + 1
    leg = backward.via[rank]
    return _add_step(steps, count, backward.legs.edge[leg], backward.legs.share[leg])


@bare_inlined
def _add_step(steps: _Steps, count: int, edge: int, share: float) -> int:
    if count < len(steps.edge):
        steps.edge[count], steps.share[count] = edge, share
    return count + (share > 0)


@bare_inlined
def _forget(hierarchy: Hierarchy, side: _Side, trip: int) -> None:
    for leg in range(side.legs.first[trip], side.legs.first[trip + 1]):
        rank = side.legs.node[leg]
        while rank < len(hierarchy.rank):
            side.reached[rank, COST], rank = np.inf, hierarchy.parent[rank]
