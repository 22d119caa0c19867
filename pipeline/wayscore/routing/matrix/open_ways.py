"""What `OpenRouteFinder` does for one shortest route, for many pairs while no access changes."""

from enum import IntEnum
from functools import cached_property, lru_cache

import numpy as np

from wayscore.hours.rules import Access
from wayscore.routing.batch.hierarchy.labels import COST, LEEWAY, LENGTH, RISK, standing
from wayscore.routing.batch.hierarchy.legs import street_of
from wayscore.routing.batch.snaps import as_snaps
from wayscore.routing.batch.totals import start_of
from wayscore.routing.closures import Closed
from wayscore.routing.exploring import explore
from wayscore.routing.matrix.metric import EdgeFigures, Metric, Pairs
from wayscore.routing.matrix.trees import Traffic
from wayscore.routing.open_routes import admit, least_closed_costs
from wayscore.routing.request import Request
from wayscore.routing.router import Router
from wayscore.runtime.arrays import Flags, Floats, Ints

_KEPT_METRICS = 4
_LEAST_SHARING = 4  # pairs that need the same ways opened; fewer are quicker one by one
_LEAST_LEEWAY_S = 1.0


class Outcome(IntEnum):
    FOUND = 0
    UNSURE = 1  # Only the search of `route` can tell.
    UNCONNECTED = 2
    CLOSED = 3


class OpenWays:
    """Threads may share it."""

    def __init__(self, router: Router, request: Request) -> None:
        self._router, self._streets, self._request = router, router.streets, request
        numbers, closures = router.streets.numbers, router.streets.closures
        self._access = closures.times.at(request.departure, is_night=request.preferences.is_night)
        self.closed = closures.under(self._access)
        self._traffic = traffic_of(router, request)
        self._figures = EdgeFigures(
            numbers["length_m"],
            numbers["travel_time_s"],
            router.streets.risk(request.preferences, np.arange(len(numbers["length_m"]))),
            closures.steady_s(request.departure),
        )
        self._open = self._metric(self.closed)
        self._opening = lru_cache(_KEPT_METRICS)(self._open_also)
        self._admitted: dict[float, bytes] = {}

    def find(self, pairs: Pairs) -> tuple[Floats, Ints]:
        """Return each pair's label, and its `Outcome`."""
        labels = self._open.of_pairs(pairs)
        outcome = _judge(labels)
        near, is_same = _on_one_street(pairs)
        labels[near[is_same]] = standing()
        outcome[near] = np.where(is_same, Outcome.FOUND, Outcome.UNSURE)
        rows = np.flatnonzero(outcome == Outcome.UNCONNECTED)
        rows = rows[self._may_lead(pairs.take(rows))]
        if len(rows) and self._streets.closures.times:
            labels[rows], outcome[rows] = self._through_closed_ways(pairs.take(rows))
        return labels, outcome

    def _may_lead(self, pairs: Pairs) -> Flags:
        pieces = self._streets.pieces
        one, other = (
            pieces.of.of_all(side["junction"], side["edge"]) for side in (pairs.starts, pairs.ends)
        )
        return pieces.may_lead_all(one[pairs.start], other[pairs.end])

    def _through_closed_ways(self, pairs: Pairs) -> tuple[Floats, Ints]:
        """The way with the least of anything closed shows what each pair would need."""
        labels = self._least_closed.of_pairs(pairs)
        outcome = _judge(labels)
        is_barred = (labels[:, LENGTH] > 0) & (labels[:, LEEWAY] > _LEAST_LEEWAY_S)
        outcome[is_barred & (outcome != Outcome.UNCONNECTED)] = Outcome.CLOSED

        rows = np.flatnonzero(outcome == Outcome.FOUND)
        outcome[rows] = Outcome.UNSURE
        marks, group, counts = np.unique(
            labels[rows, RISK].round(9), return_inverse=True, return_counts=True
        )
        for number in np.flatnonzero(counts >= _LEAST_SHARING):
            alike = pairs.take(own := rows[group == number])
            if marks[number] not in self._admitted:
                self._admitted[marks[number]] = self._needed_by_first(alike).tobytes()
            labels[own] = self._opening(self._admitted[marks[number]]).of_pairs(alike)
            outcome[own] = np.minimum(_judge(labels[own]), Outcome.UNSURE)
        return labels, outcome

    @cached_property
    def _least_closed(self) -> Metric:
        """A path's length counts its barred edges, and its risk marks which closed ones it has."""
        is_barred = self._streets.closures.times.edge_access(self._access) == Access.NO
        marks = np.random.default_rng(0).random(len(is_barred)) * self.closed.is_closed
        return Metric(
            self._streets,
            least_closed_costs(self._streets, self._access).cost,
            self._figures._replace(length_m=is_barred.astype(float), risk=marks),
            self._traffic and self._traffic._replace(slows_cost=False),
        )

    def _needed_by_first(self, pairs: Pairs) -> Ints:
        start, end = as_snaps(np.append(pairs.starts[pairs.start[:1]], pairs.ends[pairs.end[:1]]))
        streets, costs = self._streets, least_closed_costs(self._streets, self._access)
        edges, _ = explore(streets.topology, costs, start.stop, end.stop, 0.0, self._router.seen)
        admitted = admit(streets.closures, self._access, edges)
        return admitted[self.closed.is_closed[admitted]]

    def _open_also(self, edges: bytes) -> Metric:
        opened = np.frombuffer(edges, np.int64)
        return self._metric(self.closed.changed(opened=opened, closed=opened[:0]))

    def _metric(self, closed: Closed) -> Metric:
        """With the penalties for what is avoided, the cheapest path is the one `route` takes."""
        streets, avoid = self._streets, self._request.preferences.avoid
        cost = streets.costs(self._request.options.budget, None, closed).cost
        avoidance = streets.avoidance(avoid) if avoid else None
        return Metric(streets, cost, self._figures, self._traffic, avoidance)


def traffic_of(router: Router, request: Request) -> Traffic | None:
    """Return None where everything flows freely."""
    start_s = start_of(router.streets.tables, request)
    if start_s is None or (router.streets.slowdowns == 1).all():
        return None
    return Traffic(router.streets.slowdowns, start_s, request.options.budget == "time")


def _judge(labels: Floats) -> Ints:
    is_sure = ~np.isnan(labels[:, RISK]) & (labels[:, LEEWAY] > _LEAST_LEEWAY_S)
    outcome = np.where(is_sure, Outcome.FOUND, Outcome.UNSURE)
    outcome[labels[:, COST] == np.inf] = Outcome.UNCONNECTED
    return outcome


def _on_one_street(pairs: Pairs) -> tuple[Ints, Flags]:
    """Return the pairs that lie on one edge or junction, and whether at the very same point."""
    rows = np.flatnonzero(street_of(pairs.starts)[pairs.start] == street_of(pairs.ends)[pairs.end])
    return rows, pairs.starts["share"][pairs.start[rows]] == pairs.ends["share"][pairs.end[rows]]
