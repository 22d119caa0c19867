"""One trip on the city's arcs, and searches for its lightest way under any weights."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.buckets import Buckets, make_buckets
from wayscore.routing.city_search import (
    CLOSED,
    ROUNDING,
    Labels,
    Weights,
    bound_weight_to_go,
    make_labels,
    search_turns,
    trace,
)
from wayscore.routing.exploring import EdgeCosts, Endpoint
from wayscore.routing.network import NONE
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare

_QUEUE_ENTRIES_PER_ARC = 2
_MOST_DETOUR = 8.0  # Before any way is known, a queue is made for this many straight lines.


class NoShortlistError(Exception):
    """A queue ran out of room, or a search found no way. The whole corridor must be searched."""


class Searched(NamedTuple):
    """A search from the start."""

    weights: Weights
    labels: Labels
    limit: float  # the weight of a whole way up to which the labels are exact


class CityTrip:
    """The ends must not lie on one street. Of an arc with an end on it, only a part counts."""

    def __init__(
        self, streets: StreetArrays, costs: EdgeCosts, start: Endpoint, end: Endpoint
    ) -> None:
        self._arcs = arcs = streets.arcs
        self._costs, self._trouble_m = costs, streets.turns.trouble_m
        leaving, arriving = _parts(start, 1 - start.share), _parts(end, end.share)
        self._parts, count = leaving | arriving, len(costs.cost)
        if leaving:
            self._first = arcs.start_arc[list(leaving)]
        else:
            self._first = np.arange(*streets.topology.first[start.junction : start.junction + 2])
        self._is_last = np.zeros(len(arcs.edge), bool)
        if arriving:
            self._is_last[list(arriving)] = True
        else:
            self._is_last[:count] = streets.ends[1] == end.junction
        self._is_last[count:] = self._is_last[arcs.edge[count:]]
        self._last = np.flatnonzero(self._is_last)

        self._from_start_m, self._to_go = np.zeros(len(arcs.open)), arcs.open.copy()
        _measure_lines(streets.topology.x, streets.topology.y, start.x, start.y, self._from_start_m)
        self._line_m = float(np.hypot(start.x - end.x, start.y - end.y))
        beside = streets.ends[:, arcs.edge[np.append(self._first, self._last)]]
        for junction in set(beside.ravel().tolist()):  # Open the dead ends that the ends lie in.
            node = junction
            while self._to_go[node] == CLOSED:
                self._to_go[node], node = np.inf, streets.topology.way_out[node]

    def weigh(self, risk: Floats, length_m: Floats, per_metre: float, per_turn_m: float) -> Weights:
        """Let an edge weigh its risk and so much for each metre, without a price yet."""
        own, cost = np.empty(len(self._arcs.edge)), np.empty(len(self._arcs.edge))
        _weigh_edges(risk, length_m, per_metre, self._costs.cost, own, cost)
        least = per_metre / ROUNDING
        return Weights(
            self._spread(own), self._spread(cost), 0.0, least, self._trouble_m, per_turn_m
        )

    def with_price(self, weights: Weights, price: float) -> Weights:
        least = weights.least_per_metre + price * self._costs.least_per_metre / ROUNDING
        return weights._replace(price=price, least_per_metre=least)

    def list_cheapest(self) -> Ints:
        """Return a few edges, among which are those of every cheapest way."""
        cost, least = np.empty(len(self._arcs.edge)), self._costs.least_per_metre / ROUNDING
        cost[: len(self._costs.cost)] = self._costs.cost
        # These weights have no price, and anything finite will do as their cost.
        weights = Weights(self._spread(cost), self._arcs.no_cost, 0.0, least, self._trouble_m, 0.0)
        bounds, total = self.bound(weights, _MOST_DETOUR * least * self._line_m)
        labels = self.search(weights, bounds, total * ROUNDING, np.inf).labels
        return np.append(self._arcs.edge[labels.weight < np.inf], self._arcs.edge[self._first])

    def bound(self, weights: Weights, usual: float) -> tuple[Floats, float]:
        """Return lower bounds on the weight after each arc, and on that of the whole trip.

        The search is quickest if the trip weighs somewhat less than `usual`.
        """
        arcs, last, roots = self._arcs, self._last, self._arcs.tail[self._last]
        to_go, bounds = self._to_go.copy(), np.empty(len(arcs.edge))
        to_go[roots] = np.inf
        np.minimum.at(to_go, roots, weights.own[last] + weights.price * weights.cost[last])
        least = bound_weight_to_go(
            *(arcs.backward.side, arcs.head, weights, roots, self._first, self._from_start_m),
            *(to_go, self._queue(usual), bounds),
        )
        bounds[last] = 0.0
        return bounds, _checked(least)

    def search(self, weights: Weights, bounds: Floats, limit: float, margin: float) -> Searched:
        """Search up to the limit, and up to `margin` times the weight of the lightest way."""
        first, labels = self._first, make_labels(self._arcs.forward)
        labels.weight[first] = weights.own[first] + weights.price * weights.cost[first]
        labels.via[first] = NONE
        limit = search_turns(
            *(self._arcs.forward, weights, bounds, first, self._is_last),
            *(limit, margin, labels, self._queue(limit)),
        )
        return Searched(weights, labels, _checked(limit))

    def lightest(self, searched: Searched) -> Ints:
        """Return the edges of the lightest way."""
        labels, way = searched.labels, np.empty(len(self._arcs.edge), np.int64)
        last = self._last[labels.weight[self._last].argmin()]
        _checked(labels.weight[last])
        count = trace(labels.via, last, way)
        return self._arcs.edge[way[:count][::-1]]

    def list_edges(self, searched: Searched, limit: float) -> Ints:
        """Return the edges of all ways up to a weight, which must be within the search's limit."""
        arcs, labels = self._arcs, make_labels(self._arcs.backward)
        labels.weight[self._last] = 0.0
        bounds, is_goal = searched.labels.weight, np.zeros(len(arcs.edge), bool)
        _checked(
            search_turns(
                *(arcs.backward, searched.weights, bounds, self._last, is_goal),
                *(limit, 1.0, labels, self._queue(limit)),
            )
        )
        return arcs.edge[labels.weight < np.inf]

    def _spread(self, values: Floats) -> Floats:
        """Cut short the edges that the ends lie on, and give the other arcs their edges' values."""
        for edge, part in self._parts.items():
            values[edge] *= part
        count = len(self._costs.cost)
        values[count:] = values[self._arcs.edge[count:]]
        return values

    def _queue(self, most_key: float) -> Buckets:
        return make_buckets(most_key or 1.0, _QUEUE_ENTRIES_PER_ARC * len(self._arcs.edge))


def _parts(stop: Endpoint, share: float) -> dict[int, float]:
    """Return a share of the edge that an end lies on and the rest of its twin, if it has these."""
    parts = {stop.edge: share, stop.twin: 1 - share}
    parts.pop(NONE, None)
    return parts


def _checked(weight: float) -> float:
    if not weight < np.inf:
        raise NoShortlistError
    return weight


@bare
def _measure_lines(x: Floats, y: Floats, from_x: float, from_y: float, line_m: Floats) -> None:
    for node in range(len(x)):
        east_m, north_m = x[node] - from_x, y[node] - from_y
        line_m[node] = np.sqrt(east_m * east_m + north_m * north_m)


@bare
def _weigh_edges(
    risk: Floats, length_m: Floats, per_metre: float, given: Floats, own: Floats, cost: Floats
) -> None:
    """A closed edge gets an infinite weight and no cost, so that any price leaves it infinite."""
    for edge in range(len(risk)):
        weight, is_open = risk[edge] + per_metre * length_m[edge], given[edge] < np.inf
        own[edge] = weight if is_open else np.inf
        cost[edge] = given[edge] if is_open else 0.0
