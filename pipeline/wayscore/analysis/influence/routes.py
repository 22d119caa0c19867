"""Count the trips whose route changes with the risk.

A route here is the one of least risk and trouble, as `least-risk` weighs them, over the edges of a
`Trip`. It leaves out that search's caps, opening hours and banned turns. In return scipy finds the
routes of many trips at once, and a night need not compile or load the router.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wayscore.analysis.influence.trips import Trip
from wayscore.runtime.arrays import Floats, Ints, offsets_of, ranges
from wayscore.store.influence import LEAST_GAIN, LEAST_OTHER_M

_EDGES_AT_ONCE = 50_000
_LEAST_COST = 1e-12  # scipy takes a link of no cost for no link.


class Streets(NamedTuple):
    """One mode's edges, and the turns from each, which start at its entry in `first_turn`."""

    u: Ints
    v: Ints
    street: Ints
    length_m: Floats
    first_turn: Ints
    to_edge: Ints
    turn_m: Floats
    per_metre: float

    @classmethod
    def of(cls, edges: pd.DataFrame, turns: pd.DataFrame, per_metre: float) -> "Streets":
        return cls(
            u=edges["u"].to_numpy(),
            v=edges["v"].to_numpy(),
            street=edges["street_id"].to_numpy(),
            length_m=edges["length_m"].to_numpy(),
            first_turn=offsets_of(np.bincount(turns["from_edge"], minlength=len(edges))),
            to_edge=turns["to_edge"].to_numpy(),
            turn_m=turns["trouble_m"].to_numpy(float),
            per_metre=per_metre,
        )


def count_changes(
    streets: Streets, trips: Sequence[Trip], risk: Floats, others: Sequence[Floats]
) -> Ints:
    """Return how many trips change, for each of the other risks and each column of them."""
    counts = np.zeros((len(others), risk.shape[1]), np.int64)
    for batch in _batches(trips):
        search = RouteSearch(streets, batch)
        for period, own in enumerate(risk.T):
            costs = search.costs(own)
            routes = search.routes(costs)
            for number, other in enumerate(others):
                if not np.allclose(other[search.street, period], own[search.street], 1e-9, 0):
                    other_costs = search.costs(other[:, period])
                    counts[number, period] += search.count_changes(routes, costs, other_costs)
    return counts


class RouteSearch:
    """A graph of some trips, side by side. Its nodes are their edges, and its links are turns.

    Node 0 leads to the edges that leave each origin, and each trip has a last node of its own.
    A route is the links that it takes.
    """

    def __init__(self, streets: Streets, trips: Sequence[Trip]) -> None:
        edge = np.concatenate([trip.edges for trip in trips])
        trip = np.repeat(np.arange(len(trips)), [len(trip.edges) for trip in trips])
        origin, destination = np.array([trip[:2] for trip in trips]).T
        before, after, turn_m = _turns_within(streets, edge, trip)
        first = np.flatnonzero(streets.u[edge] == origin[trip])
        last = np.flatnonzero(streets.v[edge] == destination[trip])

        self._size = 1 + len(edge) + len(trips)
        self._ends = np.arange(1 + len(edge), self._size)
        tail = np.concatenate([np.zeros_like(first), before + 1, last + 1])
        head = np.concatenate([first + 1, after + 1, self._ends[trip[last]]])
        turn_m = np.concatenate([np.zeros(len(first)), turn_m, np.zeros(len(last))])
        order = np.argsort(tail * self._size + head, kind="stable")
        self._head, self._key = head[order], (tail * self._size + head)[order]
        self._first_link = offsets_of(np.bincount(tail, minlength=self._size)).astype(np.int32)

        self.street, self._trips = streets.street[edge], len(trips)
        self._trip = np.concatenate([[0], trip, np.arange(len(trips))])[self._head]
        self._length_m = self._of_links(streets.length_m[edge])
        self._trouble_m = turn_m[order] + streets.per_metre * self._length_m
        self._shortest = self.routes(self._length_m)

    def costs(self, risk: Floats) -> Floats:
        """A metre of trouble is worth the mean risk of a metre of the shortest route."""
        risk = self._of_links(risk[self.street])
        usual = self._total(risk, self._shortest)
        per_metre = np.where(usual > 0, usual, 1.0) / self._total(self._length_m, self._shortest)
        return np.asarray(risk / per_metre[self._trip] + self._trouble_m)

    def routes(self, costs: Floats) -> Ints:
        """Return the links of every trip's cheapest route."""
        links = np.maximum(costs, _LEAST_COST), self._head.astype(np.int32), self._first_link
        graph = csr_array(links, (self._size, self._size))
        before = dijkstra(graph, indices=0, return_predecessors=True)[1].astype(np.int64)
        node, keys = self._ends, []
        while len(node := node[before[node] >= 0]):
            keys.append(before[node] * self._size + node)
            node = before[node]
        return np.searchsorted(self._key, np.concatenate(keys))

    def count_changes(self, routes: Ints, costs: Floats, other_costs: Floats) -> int:
        """Count the routes that leave for other streets, and not because of a tie."""
        others = self.routes(other_costs)
        apart_m = np.maximum(self._apart_m(routes, others), self._apart_m(others, routes))
        loss = np.maximum(
            self._total(costs, others) / self._total(costs, routes),
            self._total(other_costs, routes) / self._total(other_costs, others),
        )
        return int(np.count_nonzero((apart_m >= LEAST_OTHER_M) & (loss >= 1 + LEAST_GAIN)))

    def _apart_m(self, routes: Ints, others: Ints) -> Floats:
        return self._total(self._length_m, routes[~np.isin(self._head[routes], self._head[others])])

    def _of_links(self, by_edge: Floats) -> Floats:
        return np.asarray(np.concatenate([[0.0], by_edge, np.zeros(self._trips)])[self._head])

    def _total(self, by_link: Floats, links: Ints) -> Floats:
        return np.bincount(self._trip[links], by_link[links], self._trips).astype(float)


def _turns_within(streets: Streets, edge: Ints, trip: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the turns between two edges of one trip: their positions, and each turn's trouble."""
    counts = np.diff(streets.first_turn)[edge]
    turn, before = ranges(streets.first_turn[edge], counts), np.repeat(np.arange(len(edge)), counts)
    known = trip * len(streets.u) + edge
    wanted = trip[before] * len(streets.u) + streets.to_edge[turn]
    after = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    is_kept = known[after] == wanted
    return before[is_kept], after[is_kept], streets.turn_m[turn[is_kept]]


def _batches(trips: Sequence[Trip]) -> Iterator[Sequence[Trip]]:
    batch = np.cumsum([len(trip.edges) for trip in trips], dtype=np.int64) // _EDGES_AT_ONCE
    for start, end in pairwise(np.flatnonzero(np.diff(batch, prepend=-1, append=-1)).tolist()):
        yield trips[start:end]
