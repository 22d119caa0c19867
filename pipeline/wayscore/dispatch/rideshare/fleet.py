"""Vehicles that take requests one by one, and what they have driven."""

import time
from collections.abc import Callable

import numpy as np

from wayscore.dispatch.records import as_bytes, joined
from wayscore.dispatch.rideshare.curves import Curves
from wayscore.dispatch.rideshare.inserting import make_draft, time_draft
from wayscore.dispatch.rideshare.operators import InsertionTerms, offers
from wayscore.dispatch.rideshare.packed_schedules import ScheduleStore
from wayscore.dispatch.rideshare.schedule import STOP, TIE_S, Request, Schedule, equip
from wayscore.dispatch.roads import STEP
from wayscore.routing.network import NONE
from wayscore.runtime.arrays import Floats, Ints

# Gives the trail from a node at a moment over some junctions, as `roads.travel` does.
Travel = Callable[[int, float, Ints], tuple[np.ndarray, Ints]]


class Stopwatch:
    """Adds up the time spent in `with` blocks."""

    seconds = 0.0

    def __enter__(self) -> None:
        self._started = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.seconds += time.perf_counter() - self._started


class Fleet:
    """`inserting` times the operator, and `searching` the searches that all operators share."""

    def __init__(self, junctions: Ints, capacity: int, operator: int) -> None:
        self._capacity, self._operator = capacity, operator
        self._plans = [_waiting_at(junction) for junction in junctions]
        self._store = ScheduleStore(self._plans)
        self._stops_made = [[plan.stops] for plan in self._plans]
        self._driven = [[plan.trail] for plan in self._plans]
        self._steps_driven = [0] * len(junctions)
        self._most_stops, self._queries = 1, np.zeros(1, np.int64)
        self.inserting, self.searching = Stopwatch(), Stopwatch()

    @property
    def queries(self) -> int:
        return int(self._queries[0])

    def offers(self, request: Request, s_per_risk: float) -> Floats:
        terms = InsertionTerms(
            self._capacity - request.passengers, s_per_risk, self._most_stops, self._queries
        )
        with self.inserting:
            return offers(self._store.packed, request, terms, self._operator)

    def serve(self, request: Request, travel: Travel, s_per_risk: float) -> bool:
        """Give a request to the vehicle that it costs least, of those that keep every deadline."""
        found = self.offers(request, s_per_risk)
        while (least_s := found[:, 0].min()) < np.inf:
            vehicle = int((found[:, 0] <= least_s + TIE_S).argmax())
            if self._insert(
                vehicle, request, travel, int(found[vehicle, 1]), int(found[vehicle, 2])
            ):
                return True
            found[vehicle, 0] = np.inf
        return False

    def finish(self, vehicle: int) -> tuple[np.ndarray, np.ndarray]:
        """Drive a vehicle's plan to its end, and return all its stops and its whole trail."""
        plan = self._plans[vehicle]
        self._record(vehicle, len(plan.stops), len(plan.trail) - 1)
        return joined(self._stops_made[vehicle]), joined(self._driven[vehicle])

    def _insert(self, vehicle: int, request: Request, travel: Travel, i: int, j: int) -> bool:
        """The operators interpolate, so the new plan is timed again, street by street."""
        old = self._plans[vehicle]
        draft = make_draft(old, request, i, j)
        here, stops = draft.here, draft.stops
        with self.searching:
            onward = stops["junction"][draft.pickup :].copy()
            way, steps = travel(draft.node, draft.second, onward)
        if not (len(way) and len(trail := time_draft(draft, old.trail, way, steps))):
            return False

        with self.inserting:
            curves, queries = equip(stops, old.curves, draft.was, request, self._operator)
        self._queries[0] += queries
        self._most_stops = max(self._most_stops, len(stops))
        self._record(vehicle, here.next_stop, here.step)
        self._plans[vehicle] = Schedule(stops, trail, curves)
        self._store.replace(vehicle, self._plans[vehicle])
        return True

    def _record(self, vehicle: int, next_stop: int, step: int) -> None:
        """Keep the part of the current plan up to a step, with steps counted from the outset."""
        plan = self._plans[vehicle]
        if next_stop > 1:
            self._stops_made[vehicle].append(stops := plan.stops[1:next_stop].copy())
            stops["step"] += self._steps_driven[vehicle]
        if step:
            self._driven[vehicle].append(as_bytes(plan.trail)[1 : step + 1].copy())
            self._steps_driven[vehicle] += step


def _waiting_at(junction: int) -> Schedule:
    stops, trail = np.zeros(1, STOP), np.zeros(1, STEP)
    stops["junction"], stops["request"], trail["node"] = junction, NONE, junction
    return Schedule(stops, trail, Curves(np.arange(2), np.zeros((1, 2))))
