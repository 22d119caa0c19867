"""Learn when a source brings new records and how many, and tell when it has stopped.

Everything is counted in whole days. A source that has brought new records on too few of them, as
a fixed file has, is never late.
"""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import mean, median
from typing import NamedTuple

from wayscore.runtime.plurals import counted

_GAPS_LEARNED = 60
_DAYS_LEARNED = 56
_MARGIN = 1.5  # times the usual gap
_LONG_GAP_DAYS = 14  # Two such gaps show a schedule of releases; of shorter ones it takes three.
_REGULAR_GAPS = 20  # So many equal gaps show a schedule, however few records each one brings.
_BY_CHANCE = 1e-5  # How unlikely a silence must be, were records to come at random.
_TRICKLE_SHARE, _TRICKLE_LEAST = 0.1, 50


class RefreshDay(NamedTuple):
    """A day on which the source was refreshed."""

    on: date
    new: int
    newest: date
    was_quiet: bool


class _Gap(NamedTuple):
    days: float
    was_quiet: bool


def why_late(days: Sequence[RefreshDay]) -> str | None:
    """Judge the last of these days by the ones before it."""
    today, usual = days[-1], UsualArrivals(days[:-1])
    if not usual.is_known:
        return None
    last = next((day for day in reversed(days[1:]) if day.new), days[0])
    if usual.is_too_long(last.on, today.on):
        return (
            f"it has brought no new record since {last.on}, and usually brings some "
            f"{usual.describe_interval()}"
        )
    if usual.is_too_long(today.newest + usual.lag + usual.slack, today.on):
        return (
            f"its newest record is {count_days((today.on - today.newest).days)} old, "
            f"where {count_days(usual.lag.days)} is usual"
        )
    start = usual.start_of_window(today.on)
    got, expected = sum(day.new for day in days if day.on > start), usual.batch(start, today.on)
    is_seen_whole = days[0].on <= start and usual.is_too_long(start, today.on)
    if is_seen_whole and expected >= _TRICKLE_LEAST and got < _TRICKLE_SHARE * expected:
        return (
            f"it has brought {counted(got, 'new record')} since {start}, "
            f"where about {expected:,.0f} are usual"
        )
    return None


def count_days(days: float) -> str:
    return "one day" if round(days) == 1 else f"{days:,.0f} days"


class UsualArrivals:
    """What a source's days show, leaving out those of a fault."""

    def __init__(self, days: Sequence[RefreshDay]) -> None:
        self._days = days
        # The first day shows all that the source ever had. Days of too few records do count, so
        # that a source which has shrunk for good is in time taken as it is.
        self._healthy = [day for day in days[1:] if day.new or not day.was_quiet]
        self._arrivals = [day for day in self._healthy if day.new]
        self._weekdays = set(range(7))
        self._gaps = self._learn_gaps()
        self._is_daily = bool(self._gaps) and median(self._gaps) <= 1
        if self._is_daily:
            self._weekdays = {day.on.weekday() for day in self._arrivals[-_GAPS_LEARNED:]}
            self._gaps = self._learn_gaps()

    @property
    def is_known(self) -> bool:
        if not (self._arrivals and self._gaps):
            return False
        return len(self._gaps) >= (2 if min(self._gaps) >= _LONG_GAP_DAYS else 3)

    @property
    def lag(self) -> timedelta:
        """The age of the newest record on a day when some arrive."""
        recent = self._arrivals[-_GAPS_LEARNED:]
        return timedelta(median((day.on - day.newest).days for day in recent))

    @property
    def slack(self) -> timedelta:
        """How much the lag may vary."""
        return max(timedelta(self._limit), self.lag / 2, timedelta(3))

    def describe_interval(self) -> str:
        if not self._is_daily:
            return f"every {count_days(median(self._gaps))}"
        days = len(self._weekdays)
        return "every day" if days == 7 else f"on {counted(days, 'day')} a week"

    def is_too_long(self, after: date, until: date) -> bool:
        """Whether so long without a new record is neither usual nor likely by chance."""
        silence = self._count(after, until)
        if silence <= self._limit:
            return False
        usual = median(self._gaps)
        odd = sum(not usual / 2 <= gap <= _MARGIN * usual for gap in self._gaps)
        if not odd and len(self._gaps) >= _REGULAR_GAPS:
            return True
        is_irregular = odd > len(self._gaps) // _REGULAR_GAPS  # A holiday does not make it so.
        if is_irregular and (1 - 1 / mean(self._gaps)) ** silence > _BY_CHANCE:
            return False
        # The chance of no record where so many are expected, by a rate learned from so many.
        seen = sum(day.new for day in self._healthy)
        return seen * math.log1p(self._expected(after, until) / seen) >= -math.log(_BY_CHANCE)

    def start_of_window(self, until: date) -> date:
        """Return the latest day since which some records must have come."""
        start = until - timedelta(math.floor(self._limit))
        while self._count(start, until) <= self._limit:
            start -= timedelta(1)
        return start

    def batch(self, after: date, until: date) -> float:
        """Return how many new records such a window usually has, if it has any."""
        if not self._is_daily:
            return median(day.new for day in self._arrivals[-5:])
        return sum(median(self._on_weekday(day)) for day in _between(after, until))

    @property
    def _limit(self) -> float:
        ordered = sorted(self._gaps)
        return max(_MARGIN * ordered[math.ceil(0.9 * (len(ordered) - 1))], ordered[-1])

    def _expected(self, after: date, until: date) -> float:
        if self._is_daily:
            return sum(mean(self._on_weekday(day)) for day in _between(after, until))
        return mean(day.new for day in self._arrivals) * (until - after).days / mean(self._gaps)

    def _on_weekday(self, of: date) -> list[int]:
        recent = self._healthy[-_DAYS_LEARNED:]
        return [day.new for day in recent if day.on.weekday() == of.weekday()] or [0]

    def _count(self, after: date, until: date) -> int:
        """Count days, but not the weekdays on which a daily source rests."""
        if len(self._weekdays) == 7:
            return (until - after).days
        return sum(day.weekday() in self._weekdays for day in _between(after, until))

    def _learn_gaps(self) -> list[float]:
        gaps = self._all_gaps()[-_GAPS_LEARNED:]
        has_slowed = sum(gap.was_quiet for gap in gaps[-5:]) >= 3
        if has_slowed:
            return [gap.days for gap in gaps[-3:]]
        return [gap.days for gap in gaps if not gap.was_quiet]

    def _all_gaps(self) -> list[_Gap]:
        """Days without a refresh do not lengthen a gap: records may have been waiting."""
        if len(self._days) < 2:
            return []
        step = median((day.on - before.on).days for before, day in pairwise(self._days))
        gaps, last = list[_Gap](), self._days[0]
        for before, day in pairwise(self._days):
            if not day.new:
                continue
            days = self._count(last.on, before.on) + min(step, (day.on - before.on).days)
            # The first gap began before the first day. A release tells its length by its dates.
            if not gaps and (advance := (day.newest - last.newest).days) >= _LONG_GAP_DAYS / 2:
                days = max(days, advance)
            gaps.append(_Gap(days, before.was_quiet and not before.new))
            last = day
        return gaps[1:] if len(gaps) > 3 else gaps


def _between(after: date, until: date) -> list[date]:
    return [after + timedelta(days) for days in range(1, (until - after).days + 1)]
