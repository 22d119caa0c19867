"""Which edges of a published graph are closed when."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cache, lru_cache

import numpy as np

from wayscore.hours.expressions import Location
from wayscore.hours.rules import Access, Rule
from wayscore.hours.timetable import Timetable, access_by_day, access_by_night, make_timetable
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.scored.graph_tables import GraphTables

_SOON_DAYS = 0.75  # An opening within this time needs no day.
_DAYS_AHEAD = 3  # of one timetable, which is longer than any trip
_KEPT_DAYS = 16
_DAY_S = 86_400
_SEARCHED_DAYS = (9, 370)  # for the next opening
_NIGHT_HOURS = (27, 24, 22, 29, 20, 31, 18, 33, 16)  # after a midnight, from the darkest


class OpeningTimes:
    """hours.parquet. A limit is one of its rows: a rule on an edge.

    An array `access` has an `Access` for each distinct rule.
    """

    def __init__(self, tables: GraphTables) -> None:
        manifest, limits = tables.manifest, tables.rows("hours")
        self.edge = np.array(limits.get("edge_id", ()), np.int64)
        self.names: list[str] = limits.get("name", [])
        numbers = {
            text: number for number, text in enumerate(dict.fromkeys(limits.get("rule", ())))
        }
        self.rule = np.array([numbers[text] for text in limits.get("rule", ())], np.int64)
        self.rules = list(map(Rule.parse, numbers))
        self.zone, (lon, lat) = manifest.zone, manifest.map.centre
        self._location = Location(self.zone, lat, lon)
        self._first_day = manifest.as_of.astimezone(self.zone).date()
        self._edge_count = len(tables.columns("edges", "u")["u"])
        self._usual, self._timetable = cache(self._find_usual), lru_cache(_KEPT_DAYS)(self._make)

    def __bool__(self) -> bool:
        return bool(self.rules)

    def usual(self, *, is_night: bool) -> Ints:
        """Return `access` for a request without a time, in the week from the graph's as-of day."""
        return self._usual(is_night)

    def timetable(self, moment: datetime) -> Timetable:
        """Return one that covers a trip from this moment on."""
        return self._timetable(moment.astimezone(self.zone).date(), _DAYS_AHEAD)

    def throughout(self, start: datetime, end: datetime) -> Ints:
        """Return the least `access` of any moment in a span."""
        first, last = (moment.astimezone(self.zone).date() for moment in (start, end))
        table = self._timetable(first, max((last - first).days + 1, _DAYS_AHEAD))
        return table.lowest(start.timestamp(), end.timestamp())

    def at(self, moment: datetime | None, *, is_night: bool) -> Ints:
        """Return `access` at a moment, or without one that of the usual day or night."""
        if moment is None or not self:
            return self.usual(is_night=is_night)
        table = self.timetable(moment)
        return np.asarray(table.access[table.row_at(moment.timestamp())])

    def states(self, unix_s: Floats) -> Iterator[tuple[float, Ints, Ints]]:
        """Group moments by `access`. Yields the first of a group, that, and their positions.

        NaN belongs to no group.
        """
        order = np.argsort(unix_s, kind="stable")[: np.isfinite(unix_s).sum()]
        moments, first = unix_s[order], 0
        while first < len(order):
            table = self.timetable(datetime.fromtimestamp(moments[first], self.zone))
            row = table.row_at(moments[first])
            until_s = min([*table.since_s[row + 1 : row + 2], moments[first] + _DAY_S])
            end = int(moments.searchsorted(until_s))
            yield float(moments[first]), table.access[row], order[first:end]
            first = end

    def changes(self, start: datetime, end: datetime) -> Floats:
        """Return the Unix seconds at which any rule changes in a span, of a year at most."""
        first, last = (moment.astimezone(self.zone).date() for moment in (start, end))
        days = min(max((last - first).days + 1, _DAYS_AHEAD), _SEARCHED_DAYS[-1])
        since_s = self._timetable(first, days).since_s
        return np.asarray(since_s[(since_s > start.timestamp()) & (since_s <= end.timestamp())])

    def say_closed(
        self, limit: int | None, moment: datetime | None, *, is_night: bool = False
    ) -> str:
        """Name a limit that is closed at a moment or soon after, and say when it opens."""
        if limit is None:
            return "the way there is closed at that time"
        name, rule = self.names[limit], int(self.rule[limit])
        if moment is None:
            since = self.first_closed(rule, is_night=is_night)
            said = f"{name} is closed {'for some of the night' if is_night else 'at noon'}"
        else:
            table = self.timetable(moment)
            now = table.row_at(moment.timestamp())
            row = now + int(np.argmax(table.access[now:, rule] == Access.NO))
            since = max(datetime.fromtimestamp(table.since_s[row], self.zone), moment)
            said = f"{name} is closed" if row == now else f"{name} closes at {since:%H:%M}"
        opening = self.next_opening(rule, since)
        # A request without a time is answered for a usual week, whose days nobody chose.
        if moment is None and opening and (opening - since).total_seconds() > _SOON_DAYS * _DAY_S:
            return f"{said}, and is open only on some days"
        return f"{said}, and {self.say_opening(rule, since, is_dated=moment is not None)}"

    def say_opening(self, rule: int, since: datetime, *, is_dated: bool = False) -> str:
        """Say when a rule next opens, with the day if that could be mistaken."""
        if (opening := self.next_opening(rule, since)) is None:
            return "the map gives no time at which it opens"
        days = (opening - since).total_seconds() / _DAY_S
        if is_dated or days > 6:
            return f"opens at {opening:%H:%M} on {opening.day} {opening:%B}"
        return f"opens at {opening:%H:%M}" + f" on {opening:%A}" * (days > _SOON_DAYS)

    def edge_access(self, access: Ints) -> Ints:
        """Return the least `Access` of each edge."""
        least = np.full(self._edge_count, Access.YES.value)
        np.minimum.at(least, self.edge, access[self.rule])
        return least

    def limits_of(self, edges: Ints) -> tuple[Ints, Ints]:
        """Pair positions in `edges` with the limits that they have."""
        first, last = self.edge.searchsorted(edges), self.edge.searchsorted(edges, "right")
        steps = np.flatnonzero(last > first)
        pairs = [(step, limit) for step in steps for limit in range(first[step], last[step])]
        step, limit = np.array(pairs, np.int64).reshape(-1, 2).T
        return step, limit

    def next_opening(self, rule: int, after: datetime) -> datetime | None:
        """Return when a rule next stops being closed, if it does within a year."""
        day = after.astimezone(self.zone).date()
        for days in _SEARCHED_DAYS:
            table = make_timetable([self.rules[rule]], self._location, day, days)
            is_open: Flags = table.access[:, 0] > Access.NO
            opens_s = table.since_s[1:][is_open[1:] & ~is_open[:-1]]
            if len(opens_s := opens_s[opens_s >= after.timestamp()]):
                return datetime.fromtimestamp(opens_s[0], self.zone)
        return None

    def first_closed(self, rule: int, *, is_night: bool) -> datetime:
        """Return a moment that shows why a rule is closed for a request without a time."""
        table = make_timetable([self.rules[rule]], self._location, self._first_day, 9)
        midnight = datetime.combine(self._first_day, datetime.min.time(), self.zone)
        hours = _NIGHT_HOURS if is_night else (12,)
        moments = [midnight + timedelta(days=day, hours=h) for h in hours for day in range(7)]
        return min(moments, key=lambda moment: table.access[table.row_at(moment.timestamp()), 0])

    def _find_usual(self, is_night: bool) -> Ints:
        find = access_by_night if is_night else access_by_day
        return find(self.rules, self._location, self._first_day)

    def _make(self, first: date, days: int) -> Timetable:
        return make_timetable(self.rules, self._location, first, days)
