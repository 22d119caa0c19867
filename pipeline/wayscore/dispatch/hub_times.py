"""Travel times between one junction and all others, as functions of the moment.

They are searched exactly for each quarter of an hour, and are linear in between.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wayscore.dispatch.area import Area, Clock
from wayscore.dispatch.fastest_times import FastestTimes, are_plain
from wayscore.dispatch.open_streets import OpenStreets
from wayscore.dispatch.roads import search
from wayscore.dispatch.traffic import HOUR_S
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare_inlined, kernel

KNOT_S = 900.0
_CACHE_BYTES = 512e6
_BOUNDS_SHARE = 0.25  # as much again is kept of the bounds
_ANY_MOMENT = np.zeros(1)


class HubTimes(NamedTuple):
    """A knot is a moment at the hub: of leaving it, or if `is_inward` of arriving at it."""

    knots: Floats
    seconds: Floats  # by knot and node
    risk: Floats  # by node; 0 where risk has no price
    is_inward: bool


class HubTimesCache:
    def __init__(self, area: Area, longest_s: float, clock: Clock | None = None) -> None:
        """No trip of more than `longest_s` matters. With a clock, closed ways are left out."""
        self._clock = clock
        self._area, self._limit_s = area, float(longest_s) + 2 * KNOT_S
        self._no_risk = np.zeros(len(area.streets.topology.place))
        room = _CACHE_BYTES / self._no_risk.nbytes / (1 + area.weighs_risk)
        self._search = lru_cache(int(room))(self._search_once)
        self._fastest = lru_cache(8)(self._find_fastest)
        self._least = lru_cache(int(room * _BOUNDS_SHARE))(self._search_least)
        self._least_roads = lru_cache(1)(self._find_least_roads)

    def around(
        self, hub: int, from_s: float, until_s: float, is_night: bool, *, is_inward: bool
    ) -> HubTimes:
        conditions = self._area.conditions(from_s, is_night)
        streets = self._clock.open_streets(from_s) if self._clock else None
        if not len(self._area.slowdowns):
            seconds, risk = self._search(hub, is_inward, 0.0, conditions, streets)
            return HubTimes(_ANY_MOMENT, seconds[None], risk, is_inward)
        numbers = range(math.floor(from_s / KNOT_S), math.ceil(until_s / KNOT_S) + 1)
        knots = [number * KNOT_S for number in numbers]
        rows, risks = zip(
            *(self._search(hub, is_inward, k, conditions, streets) for k in knots), strict=True
        )
        return HubTimes(np.array(knots), np.array(rows), risks[0], is_inward)

    def least_to(self, hubs: Ints, from_s: float, is_night: bool) -> Floats:
        """Return by hub and node the seconds that the way there takes at least, from now on."""
        area = self._area
        if len(area.slowdowns) or area.weighs_risk or area.times:
            hour = int(from_s // HOUR_S) if len(area.slowdowns) else 0
            return np.array([self._least(hub, hour) for hub in hubs.tolist()])
        conditions = area.conditions(from_s, is_night)
        return np.array([self._search(h, True, 0.0, conditions, None)[0] for h in hubs.tolist()])

    def _search_least(self, hub: int, hour: int) -> Floats:
        return self._least_roads(hour).around(hub, 0.0, self._limit_s)

    def _find_least_roads(self, hour: int) -> FastestTimes:
        """Every way is open, and as quick as it ever is for a trip that begins in this hour."""
        least_s = self._area.least_travel_s(hour * HOUR_S, (hour + 1) * HOUR_S + self._limit_s)
        roads = self._area.roads(hour * HOUR_S, is_night=False)
        roads = roads._replace(free_s=least_s, slowdowns=roads.slowdowns[:0], weight=np.empty(0))
        return FastestTimes(roads, is_inward=True)

    def _search_once(
        self,
        hub: int,
        is_inward: bool,
        knot: float,
        conditions: tuple[int, bool],
        streets: OpenStreets | None,
    ) -> tuple[Floats, Floats]:
        if fastest := self._fastest(is_inward, conditions, streets):
            return fastest.around(hub, knot, self._limit_s), self._no_risk
        roads = self._area.lasting_roads(conditions, streets)
        reach = search(roads, hub, knot, is_inward, self._limit_s)
        risk = reach.risk.copy() if self._area.weighs_risk else self._no_risk
        return np.minimum(reach.seconds, self._limit_s), risk

    def _find_fastest(
        self, is_inward: bool, conditions: tuple[int, bool], streets: OpenStreets | None
    ) -> FastestTimes | None:
        roads = self._area.lasting_roads(conditions, streets)
        return FastestTimes(roads, is_inward=is_inward) if are_plain(roads) else None


@bare_inlined
def departure(hub_times: HubTimes, node: int, knot: int) -> float:
    return float(
        hub_times.knots[knot] - (hub_times.seconds[knot, node] if hub_times.is_inward else 0.0)
    )


@bare_inlined
def arrival(hub_times: HubTimes, node: int, leaving: float) -> float:
    """Before the first knot and after the last, the trip takes as long as there."""
    later = 0
    while later < len(hub_times.knots) and departure(hub_times, node, later) <= leaving:
        later += 1
    if later in (0, len(hub_times.knots)):
        return float(leaving + hub_times.seconds[max(later - 1, 0), node])
    start, start_s = departure(hub_times, node, later - 1), hub_times.seconds[later - 1, node]
    share = (leaving - start) / (departure(hub_times, node, later) - start)
    return float(leaving + start_s + share * (hub_times.seconds[later, node] - start_s))


@kernel
def arrivals(hub_times: HubTimes, nodes: Ints, leaving: float) -> Floats:
    moments = np.empty(len(nodes))
    for number, node in enumerate(nodes):
        moments[number] = arrival(hub_times, node, leaving)
    return moments
