"""Make numbers of one table of counts.

Each record gets its `count`, the `minutes` that it lasted, and its `start_minute` from midnight,
which is NaN if the table gives no time of day. A row with a column for each hour keeps those as
`slot_<start>_<minutes>`, and `count` and `minutes` are their sums.
"""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from wayscore.kinds.counts.clocks import PARTS_OF_DAY, counts_hours_from_one, read_starts
from wayscore.kinds.counts.columns import PART, SLOT
from wayscore.kinds.counts.durations import SET_MINUTES, read_durations
from wayscore.kinds.counts.settings import DAY_MINUTES, MAX_MINUTES, CountsSource
from wayscore.plugins import Floats, WayscoreError, counted, parse_amounts, parse_numbers, reject

MAX_WALKERS = 90_000  # an hour

_OTHER_MODES = (
    r"(?i)(?:bi|motor|pedal ?)?cycl(?:es?|ists?|ing)|(?:motor|e-?)?bikes?|cars?|vans?|bus(?:es)?"
    r"|trucks?|lorry|taxis?|[lho]gvs?\d?|(?:motor ?)?vehicles?|(?:e-?)?scooters?|v[eé]los?|rad"
)
_KEPT = ("item", "sha256", "row", "reason", "lat", "lon", "time", "span_s", "is_exact", "is_local")
_NUMBERS = ("count", "minutes", "start_minute")


def read_rows(source: CountsSource, records: pd.DataFrame) -> pd.DataFrame:
    name = str(records["item"].iloc[0]) if len(records) else ""
    notes = list(records.attrs.get("notes", ()))
    records = _with_starts(_with_dates(records), name, notes)
    if "mode" in records:
        reject(records, "not_walkers", where=records["mode"].str.fullmatch(_OTHER_MODES))
    if slots := [field for field in records if field.startswith(SLOT)]:
        records = _with_slots(source, records, slots, name)
    else:
        records = _with_counts(source, records, name, notes)
    count, minutes = records["count"], records["minutes"]
    reject(records, "no_count", where=~(count >= 0))
    reject(records, "no_duration", where=~((minutes > 0) & (minutes <= MAX_MINUTES)))
    reject(records, "too_many_walkers", where=count * 60 > MAX_WALKERS * minutes)
    if not slots:
        _check_untimed(records, name, notes)
    # A count holds once it is over.
    lasted_s = (60 * minutes.clip(0, MAX_MINUTES)).fillna(0).astype("int64")
    span_s = np.maximum(records["span_s"].mask(records["is_exact"], 0), lasted_s)
    blank = pd.Series("", records.index, "str")
    rows = records.filter([*_KEPT, *_NUMBERS, *records.filter(regex=f"^{SLOT}")]).assign(
        span_s=span_s.where(records["time"].notna(), 0),
        direction=records.get("direction", blank).str.lower(),
        side=records.get("side", blank).str.lower(),
    )
    rows.attrs = {**records.attrs, "notes": notes}
    return rows


def in_zone(records: pd.DataFrame, zone: ZoneInfo) -> pd.DataFrame:
    """Finish what needs the city's time zone: times of day, and dates that came in parts."""
    local = records["time"].dt.tz_convert(zone)
    start = (60 * local.dt.hour + local.dt.minute).where(
        records["is_exact"], records["start_minute"]
    )
    wall = records["time"].where(records["is_local"]).dt.tz_localize(None)
    time = wall.dt.tz_localize(zone, np.ones(len(wall), bool), "shift_forward").dt.tz_convert("UTC")
    return records.assign(time=time.fillna(records["time"]), start_minute=start)


def what_each_counts(records: pd.DataFrame) -> pd.DataFrame:
    """Return the site, the time and the direction of the counts that are known to the minute."""
    slots = records.filter(regex=f"^{SLOT}").notna()
    has_clock = records["is_exact"] | records["start_minute"].notna() | slots.any(axis=1)
    is_timed = has_clock | (records["minutes"] >= DAY_MINUTES)
    is_dated = records["time"].notna() & (records["span_s"] <= 60 * (DAY_MINUTES + 60))
    subject = records[["lat", "lon", "time", "start_minute", "minutes", "direction", "side"]]
    return subject.join(slots)[is_timed & is_dated & (records["reason"] == "")]


def _with_dates(records: pd.DataFrame) -> pd.DataFrame:
    """Without a column of dates, take a year, and a month and a day if there are any."""
    if "time" in records:
        return records.assign(is_local=False)
    cells = records.reindex(columns=["year", "month", "day"], fill_value="").astype("str")
    year, month, day = (pd.Series(parse_numbers(cells[part]), cells.index) for part in cells)
    named = pd.to_datetime(cells["month"].str[:3], format="%b", errors="coerce").dt.month
    month = month.fillna(named)
    day = day.where(month.notna())
    parts = {"year": year.where(year.between(1900, 2200)), "month": month, "day": day}
    time = pd.to_datetime(
        pd.DataFrame(parts).fillna({"month": 1, "day": 1}), errors="coerce", utc=True
    ).dt.as_unit("us")
    days = np.select(
        [day.notna(), month.notna()], [1, time.dt.days_in_month], 365 + time.dt.is_leap_year
    )
    span_s = np.where(time.notna(), days * 60 * DAY_MINUTES, 0).astype("int64")
    reject(records, "bad_time", where=time.isna() & (cells["year"] != ""))
    return records.assign(time=time, span_s=span_s, is_local=True)


def _with_starts(records: pd.DataFrame, name: str, notes: list[str]) -> pd.DataFrame:
    """`is_exact` marks the records whose `time` has its time of day."""
    cells = records.get("start", pd.Series("", records.index, "str"))
    start, length = read_starts(cells)
    if "minute" in records:
        start += parse_numbers(records["minute"])
    is_exact = records["time"].notna() & (records["span_s"] <= 3600)
    if is_exact.any() and "start" not in records:  # A spreadsheet's midnight is a whole number.
        is_exact |= records["time"].notna() & records["time_text"].str.fullmatch(r"\d{5}")
    reject(records, "bad_time", where=np.isnan(start) & (cells != "") & ~is_exact)
    if counts_hours_from_one(cells):
        notes.append(f"{name} numbers its hours from 1 to 24, so 1 was read as 00:00 to 01:00")
    if words := [word for word in cells.drop_duplicates().str.lower() if word in PARTS_OF_DAY]:
        taken = ", ".join(f"{word} as {PARTS_OF_DAY[word]:02}:00" for word in dict.fromkeys(words))
        notes.append(f"{name} gives parts of the day for times, and they were read so: {taken}")
    has_clock = is_exact | ~np.isnan(start)
    return records.assign(
        start_minute=start, range_minutes=length, is_exact=is_exact, has_clock=has_clock
    )


def _with_counts(
    source: CountsSource, records: pd.DataFrame, name: str, notes: list[str]
) -> pd.DataFrame:
    for field, per in (("per_hour", 60), ("per_day", DAY_MINUTES)):
        if field in records:
            # The rate is given, and a duration only tells how far to trust it.
            given = source.model_copy(update={"minutes": source.minutes or per})
            minutes = read_durations(given, records, name, [])
            share = minutes / per if field == "per_hour" else 1
            return records.assign(count=_amounts(records, field, name) * share, minutes=minutes)
    fields = [field for field in records if field == "count" or field.startswith(PART)]
    parts = pd.DataFrame({field: _amounts(records, field, name) for field in fields}, records.index)
    # An empty direction may be a leg that the junction lacks. An unreadable one spoils the sum.
    is_spoilt = ((records[fields] != "") & ~(parts >= 0)).any(axis=1)
    count = parts.sum(axis=1, min_count=1).mask(is_spoilt)
    if partial := (count.notna() & parts.isna().any(axis=1)).sum():
        rows = counted(partial, "row")
        notes.append(f"{name}: a direction is empty in {rows}, and was taken as nobody")
    return records.assign(count=count, minutes=read_durations(source, records, name, notes))


def _with_slots(
    source: CountsSource, records: pd.DataFrame, slots: list[str], name: str
) -> pd.DataFrame:
    counts, lengths = {}, []
    for field in slots:
        _, start, length = field.split("_")
        if not (minutes := source.minutes or int(length)):
            raise WayscoreError(
                f"{name} has columns for times of day that are over an hour apart, and does not "
                f"say how long each count lasted; {SET_MINUTES}"
            )
        amounts = _amounts(records, field, name)
        counts[f"{SLOT}{start}_{minutes:g}"] = np.where(amounts >= 0, amounts, np.nan)
        lengths.append(minutes)
    table = pd.DataFrame(counts, records.index)
    sums = {"count": table.sum(axis=1, min_count=1), "minutes": table.notna() @ np.array(lengths)}
    table = table.assign(**sums, start_minute=np.nan, is_exact=False)
    return pd.concat([records.drop(columns=[*slots, *table], errors="ignore"), table], axis=1)


def _amounts(records: pd.DataFrame, field: str, name: str) -> Floats:
    """People come whole, so 1,200 and 1.200 are both thousands, unless a mean shows otherwise."""
    text = records[field].set_axis(records["row"])
    has_fractions = text.drop_duplicates().str.contains(r"\.(?:\d{1,2}|\d{4,})$|^0\.").any()
    if not (has_fractions or field.startswith("per_")):
        text = text.str.replace(r"^([1-9]\d{0,2})[.,](\d{3})$", r"\1\2", regex=True)
    return parse_amounts(text, name=f"{name}: the count", beside=pd.Series(["0.0"]))


def _check_untimed(records: pd.DataFrame, name: str, notes: list[str]) -> None:
    """Among counts that have a time of day, a short one without it could be of any hour."""
    is_untimed = ~records["has_clock"] & (records["minutes"] < DAY_MINUTES)
    if records["has_clock"].any():
        reject(records, "no_time_of_day", where=is_untimed & (records["minutes"] < DAY_MINUTES / 3))
    if (is_untimed & (records["reason"] == "")).any():
        notes.append(
            f"{name} has counts without a time of day, which are taken to be by day; if it has "
            "times, name their column start, or set `columns: {start: ...}`"
        )
