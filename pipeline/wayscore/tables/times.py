"""Dates and times from text, keeping how precise each one is."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from wayscore.config.dates import SET_DATE_ORDER, DateOrder, Order, infer_order
from wayscore.errors import WayscoreError
from wayscore.tables.clocks import CLOCK, infer_numbers, read_clock
from wayscore.tables.coordinates import BLANKS
from wayscore.tables.padding import drop_padding, find_padding
from wayscore.tables.typed_clocks import read_typed_clock
from wayscore.tables.wall_times import WallTimes, as_arrow, distinct, split_times
from wayscore.tables.zones import UTC_ZONE, localize

_REASONS = pa.array(["", "bad_time", "no_time"], pa.large_string())
_MIDNIGHT = r"(?i)[T ]+(0?0:00(:00(\.0+)?)?|12:00(:00)? AM)"


def parse_times(
    text: pd.Series, zone: ZoneInfo, *, name: str, date_order: Order | None = None
) -> pd.DataFrame:
    """Read texts as dates and times.

    Args:
        text: The column to read.
        zone: The time zone of the times that state none.
        name: The column's name, for messages.
        date_order: "day-first" or "month-first". By default the column's values decide.

    Returns:
        A DataFrame with `time` in UTC, `span_s` and `reason`. A day or a month gives its start as
        `time` and its length in seconds as `span_s`. `reason` says why a text is not a time, or is
        "".
    """
    split = split_times(text, zone)
    wall = split.read(date_order or infer_order(split.days, name))
    return to_utc(drop_padding(wall, find_padding(wall, zone), zone), text, zone, zone)


def to_utc(
    wall: WallTimes,
    text: pd.Series,
    zone: ZoneInfo,
    day_zone: ZoneInfo,
    within_s: np.ndarray | float = 0,
) -> pd.DataFrame:
    """Return what `parse_times` does. `within_s` is the span of a time that has a time of day."""
    has_clock, has_zone = ~np.isnan(wall.clock_s), np.isfinite(wall.offset_s)
    seconds = wall.day_s + wall.clock_s - np.where(has_zone, wall.offset_s, 0)
    span_s = np.where(has_clock, within_s, 0).astype(float)
    if (is_local := has_clock & ~has_zone).any():
        seconds[is_local] = localize(seconds[is_local], zone)
    if (is_day := ~has_clock).any():
        seconds[is_day] = localize(wall.day_s[is_day], day_zone)
        # A day is 23 or 25 hours long when the clocks change.
        span_s[is_day] = localize((wall.day_s + wall.span_s)[is_day], day_zone) - seconds[is_day]
    is_unread = np.isnan(seconds)
    span_s[is_unread] = 0
    reasons = is_unread.astype(np.int8)
    if is_unread.any():
        reasons[is_unread] += text[is_unread].str.lower().isin(BLANKS).to_numpy()
    micros = np.where(is_unread, 0, seconds).astype(np.int64) * 10**6
    micros[is_unread] = pd.NaT.value
    columns = {
        "time": pd.DatetimeIndex(micros.view("datetime64[us]"), tz=UTC),
        "span_s": span_s.astype(np.int64),
        "reason": pd.array(_REASONS.take(reasons), dtype="str"),
    }
    return pd.DataFrame(columns, index=text.index)


def infer_date_order(text: pd.Series, *, name: str, advice: str = SET_DATE_ORDER) -> DateOrder:
    """Tell from all these dates whether the day or the month comes first, or raise."""
    unsure = text[text.str.contains(r"(?:^|[^\d./-])\d\d?[./-]\s?\d\d?[./-]")]
    return infer_order(split_times(unsure, UTC_ZONE).days, name, advice)


def join_day_and_clock(day: pd.Series, clock: pd.Series) -> pd.Series:
    """Join a column of dates and a column of times of day, where the dates lack their own."""
    if (clock == "").all():
        return day
    # Exports often pad a date with midnight. In UTC that may be a true time, unless all have it.
    in_utc = _MIDNIGHT + r"(Z|\+00(:?00)?)$"
    is_in_utc = (day.str.count(in_utc).gt(0) | (day == "")).all()
    bare = day.str.replace(in_utc if is_in_utc else f"{_MIDNIGHT}$", "", regex=True)
    codes, values = distinct(as_arrow(clock))
    numbers = infer_numbers(clock)
    written = [_write_clock(value, *read_clock(value, numbers)) for value in values]
    clock = pd.Series(pa.array(written, pa.large_string()).take(codes), clock.index, "str")
    return (bare + " " + clock).where((clock != "") & (bare != "") & ~bare.str.contains(":"), day)


def parse_moment(
    value: object,
    zone: ZoneInfo,
    *,
    name: str,
    needs_clock: bool = False,
    day: datetime | None = None,
) -> datetime:
    """Read one date or time that a user typed. A date means the start of that day in `zone`.

    With `needs_clock` a date alone is refused, and a time of day alone is on `day`, or today.
    """
    text = spoken = str(value).strip()
    if needs_clock and text.lower() == "now":
        return datetime.now(UTC)
    today = (day or datetime.now(UTC)).astimezone(zone).date()
    if needs_clock and (clock := read_typed_clock(text)):
        text = f"{today + timedelta(clock.days_ahead)} {clock.hour:02}:{clock.minute:02}"
    elif needs_clock and CLOCK.fullmatch(f" {text}"):
        text = f"{today} {text}"
    forms = "22:00, 10pm, 2024-01-31T22:00, now, day or night" if needs_clock else "2024-01-31"
    forms = "22:00 or 2024-01-31T22:00" if day else forms
    moment, span_s = _parse_one(text, zone)
    if moment is None or (needs_clock and span_s):
        raise WayscoreError(f"{name}: cannot read {spoken!r}; write it as {forms}")
    return moment


@lru_cache(maxsize=256)
def _parse_one(text: str, zone: ZoneInfo) -> tuple[datetime | None, float]:
    """It takes longer than a route does, and a batch of routes has one time."""
    try:
        ((time, span_s, reason),) = parse_times(pd.Series([text]), zone, name="").to_numpy()
    except WayscoreError:
        return None, 0.0
    return None if reason else time.to_pydatetime(), span_s


def _write_clock(value: str, clock_s: float, within_s: float, zone: str) -> str:
    if np.isnan(clock_s) or within_s:
        # What looks like a time of day and is none spoils its date.
        return value if re.match(r"(?i)\d\d?(:\d\d|\s*[ap]\.?m)", value) else ""
    minutes, seconds = divmod(int(clock_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}{f':{seconds:02}' * bool(seconds)} {zone}".rstrip()
