"""Find a route on which every way is open when the traveller gets there.

The search starts from what is closed at the departure. Its answer is then timed, and whatever has
closed by the time it is reached is closed for another search. If there is no route, the way with
the least of anything closed shows whether the trip may use it after all, or what is in its way.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from wayscore.errors import NoRouteError
from wayscore.hours.rules import Access
from wayscore.routing.closures import Closed, Closures
from wayscore.routing.exploring import EdgeCosts, Endpoint
from wayscore.routing.query import Path
from wayscore.routing.route import Route, context_of
from wayscore.routing.streets import StreetArrays
from wayscore.routing.timing import slowdown_at
from wayscore.runtime.arrays import Floats, Ints

# What a second of travel costs on a way, by its `Access`, when a trip has no open one.
_DEARNESS = np.array([1e8, 1e4, 1e4, 1.0])
_MOST_SEARCHES = 12
SOON_S = 15 * 60.0
SPARE = 0.2  # A way that can be done without must also be open to someone this much slower.
_NO_TIME = "This is the most direct route, as the detours that were tried meet a closed way."


class ClosedError(NoRouteError):
    """There would be a route, were something not closed at that time."""


class _Passing(NamedTuple):
    """The limits along a path, with what each allows while it is passed."""

    limit: Ints
    edge: Ints
    access: Ints
    enters_s: Floats  # after the departure
    leaves_s: Floats


@dataclass(frozen=True)
class OpenRouteFinder:
    streets: StreetArrays
    start: Endpoint
    departure: datetime | None
    is_night: bool
    start_s: float | None  # into the week, if travel times depend on it
    search: Callable[[Closed], Route | None]
    cheapest: Callable[[EdgeCosts], Path]
    describe: Callable[[Path], Route]  # as the shortest

    def find(self) -> Route | None:
        """Return None if the ends are not connected at any time."""
        closures = self.streets.closures
        access = closures.times.at(self.departure, is_night=self.is_night)
        closed = closures.under(access)
        route = self.search(closed)
        if not closures.times or (route and self._is_over_before_a_change(route)):
            return route

        admitted = late = np.empty(0, np.int64)
        fallback: Route | None = None
        for _ in range(_MOST_SEARCHES):
            if route:
                too_late = [self._too_late(one, access, admitted) for one in _all_of(route)]
                if not len(missed := np.concatenate(too_late)):
                    return self._with_notes(route, access)
                fallback = fallback or (None if len(too_late[0]) else route.shortest)
                late = np.union1d(late, missed)
            elif fallback:
                break
            else:
                if not len((path := self._least_closed(access, late))[0]):
                    return None
                fallback = self.describe(path)
                self._refuse_if_closed(self._pass(path, access))
                admitted, late = admit(closures, access, path[0]), np.setdiff1d(late, path[0])
            route = self.search(closed.changed(opened=admitted, closed=late))
        if fallback is None:
            path = self._least_closed(access, late)
            self._refuse_if_closed(self._pass(path, access))
            fallback = self.describe(path)
        return self._with_notes(fallback, access, _NO_TIME)

    def _is_over_before_a_change(self, route: Route) -> bool:
        if self.departure is None:
            return True
        table, leaves_s = self.streets.closures.times.timetable(self.departure), self._unix_s
        longest_s = max(one.travel_time_s for one in _all_of(route))
        return table.row_at(leaves_s) == table.row_at(leaves_s + longest_s * (1 + SPARE) + SOON_S)

    def _too_late(self, route: Route, access: Ints, admitted: Ints) -> Ints:
        """Return the edges that a route must not take, and those like them that lie further off."""
        times, path = self.streets.closures.times, _path_of(route)
        passing, dawdling = self._pass(path, access), self._pass(path, access, spare=SPARE)
        is_shut = np.where(
            np.isin(passing.edge, admitted),
            passing.access == Access.NO,
            dawdling.access < Access.YES,
        )
        found = [passing.edge[is_shut]]
        for rule in np.unique(times.rule[passing.limit[is_shut]]):
            alike = times.edge[times.rule == rule]
            least_m = self._away_m(np.intersect1d(found[0], alike)).min()
            found.append(alike[self._away_m(alike) > least_m])
        return np.concatenate(found)

    def _away_m(self, edges: Ints) -> Floats:
        topology, heads = self.streets.topology, self.streets.ends[1, edges]
        east_m, north_m = topology.x[heads] - self.start.x, topology.y[heads] - self.start.y
        return np.asarray(np.hypot(east_m, north_m))

    def _least_closed(self, access: Ints, late: Ints) -> Path:
        return self.cheapest(least_closed_costs(self.streets, access, late))

    def _pass(self, path: Path, access: Ints, spare: float = 0.0) -> _Passing:
        """`spare` is the share by which the traveller may be slower."""
        (edges, share), times = path, self.streets.closures.times
        step, limit = times.limits_of(edges)
        rule, passed_s = times.rule[limit], self._passed_s(edges, share)
        enters_s, leaves_s = passed_s[step], passed_s[step + 1] * (1 + spare)
        allowed = access[rule]
        if self.departure is not None:
            table, spans = (
                times.timetable(self.departure),
                zip(rule, enters_s, leaves_s, strict=True),
            )
            allowed[:] = [table.lowest(self._unix_s + a, self._unix_s + b)[n] for n, a, b in spans]
        return _Passing(limit, edges[step], allowed, enters_s, leaves_s)

    def _passed_s(self, edges: Ints, share: Floats) -> Floats:
        """Return when each edge is entered, and when the last is left."""
        passed_s = np.append(0.0, self.streets.numbers["travel_time_s"][edges] * share)
        if self.start_s is None:
            return passed_s.cumsum()
        for step, edge in enumerate(edges):
            slowdown = slowdown_at(self.streets.slowdowns, edge, self.start_s + passed_s[step])
            passed_s[step + 1] = passed_s[step] + passed_s[step + 1] * slowdown
        return passed_s

    def _refuse_if_closed(self, passing: _Passing) -> None:
        times, words = self.streets.closures.times, {}
        for row in np.flatnonzero(passing.access == Access.NO):
            limit, span_s = passing.limit[row], (passing.enters_s[row], passing.leaves_s[row])
            if times.names[limit] not in words:
                words[times.names[limit]] = self._say_closed(limit, *span_s)
        if words:
            raise ClosedError("; ".join(list(words.values())[:2]))

    def _say_closed(self, limit: int, enters_s: float, leaves_s: float) -> str:
        times = self.streets.closures.times
        if self.departure is None:
            return times.say_closed(limit, None, is_night=self.is_night)
        name, rule = times.names[limit], int(times.rule[limit])
        if (closing := self._closing(rule, 0.0, leaves_s)) is not None:
            since, said = closing, f"{name} closes at {closing:%H:%M}, before you would be through"
        else:
            since = datetime.fromtimestamp(self._unix_s + enters_s, times.zone)
            said = f"{name} is closed at {self.departure:%H:%M}"
        return f"{said}, and {times.say_opening(rule, since)}"

    def _closing(self, rule: int, from_s: float, until_s: float) -> datetime | None:
        """Return when a rule goes from open to closed between two moments of the trip."""
        assert self.departure is not None
        times = self.streets.closures.times
        table = times.timetable(self.departure)
        for row in range(table.row_at(self._unix_s + from_s), table.row_at(self._unix_s + until_s)):
            if table.access[row + 1, rule] == Access.NO < table.access[row, rule]:
                return datetime.fromtimestamp(table.since_s[row + 1], times.zone)
        return None

    def _with_notes(self, route: Route, access: Ints, *more: str) -> Route:
        notes = (*more, *dict.fromkeys(self._notes(self._pass(_path_of(route), access))))
        is_exact = route.is_exact and not more
        return replace(route, notes=route.notes + notes, is_exact=is_exact) if notes else route

    def _notes(self, passing: _Passing) -> Iterator[str]:
        times = self.streets.closures.times
        last = {times.names[limit]: row for row, limit in enumerate(passing.limit)}
        for name, row in last.items():
            rule, leaves_s = int(times.rule[passing.limit[row]]), passing.leaves_s[row]
            if passing.access[row] == Access.UNKNOWN:
                yield f"This route needs {name}, which has no hours on the map and may be closed."
            elif self.departure and (closing := self._closing(rule, leaves_s, leaves_s + SOON_S)):
                spare = f"{(closing.timestamp() - self._unix_s - leaves_s) // 60:.0f} min to spare"
                yield f"Do not delay: {name} closes at {closing:%H:%M}, with {spare}."

    @property
    def _unix_s(self) -> float:
        assert self.departure is not None
        return self.departure.timestamp()


def least_closed_costs(streets: StreetArrays, access: Ints, late: Ints | None = None) -> EdgeCosts:
    """They go by time, which gives the best chance of getting through before a closing."""
    closures, free_s = streets.closures, streets.numbers["travel_time_s"]
    dearness = _DEARNESS[closures.times.edge_access(access)]
    if late is not None:
        dearness[late] = np.maximum(dearness[late], 2.0)
    return EdgeCosts(np.where(closures.is_never_open, np.inf, free_s * dearness), 0.0)


def admit(closures: Closures, access: Ints, path: Ints) -> Ints:
    """Return the edges with hours that a trip may use, if it cannot do without those of a path."""
    passed = np.intersect1d(path, closures.times.edge)
    around = closures.around(passed[closures.under(access).is_closed[passed]])
    return np.union1d(around[closures.times.edge_access(access)[around] > Access.NO], passed)


def _all_of(route: Route) -> tuple[Route, ...]:
    """The shortest comes first."""
    return route.shortest, route, *route.alternatives


def _path_of(route: Route) -> Path:
    return np.array(route.edge_ids, np.int64), context_of(route).share
