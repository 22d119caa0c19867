"""When each lamp was put up and taken down. A lamp counts even if its dates cannot be read."""

from zoneinfo import ZoneInfo

import pandas as pd

from wayscore.kinds.lamps.settings import LampsSource
from wayscore.plugins import WayscoreError, agreeing, parse_times

_YEAR = r"^((?:19|20)\d\d)(?:\.0)?$"
_STANDS_FOR_NO_DATE = r"^(?:0|1|-1|\D*)$|\b(?:0000|0001|1899|1900|1901|2999|9999)\b|^1970-01-01"
_EARLIEST = pd.Timestamp("1902-01-01", tz="UTC")


def read_dates(records: pd.DataFrame, source: LampsSource, zone: ZoneInfo) -> list[str]:
    """Add `time`, `span_s` and `until`, in place, and return what the user should know."""
    notes: list[str] = []
    installed = _read(records["installed"], "installation", source, zone, notes)
    removed = _read(records["removed"], "removal", source, zone, notes)["time"]
    records["time"], records["span_s"] = installed["time"], installed["span_s"]
    # An earlier removal was that of the lamp that it replaced.
    records["until"] = removed.mask(removed <= installed["time"])
    return notes


def _read(
    cells: pd.Series, event: str, source: LampsSource, zone: ZoneInfo, notes: list[str]
) -> pd.DataFrame:
    cells = cells.mask(cells.str.contains(_STANDS_FOR_NO_DATE), "")
    is_year = cells.str.match(_YEAR)
    cells = cells.str.replace(_YEAR, r"\1-01-01", regex=True)
    try:
        times = parse_times(cells, zone, name="the register", date_order=source.date_order)
    except WayscoreError:
        one, other = (
            parse_times(cells, zone, name="the register", date_order=order)
            for order in ("day-first", "month-first")
        )
        is_shorter = (other["time"] > one["time"]) == (event == "installation")
        times = one.mask(is_shorter & other["time"].notna() | one["time"].isna(), other, axis=0)
        notes.append(
            f"its dates of {event} could have the day or the month first, so each lamp counts "
            "only while it stood by both readings; set `date_order`"
        )
    times.loc[is_year, "span_s"] = 365 * 86_400
    if unread := ((cells != "") & times["time"].isna()).sum():
        were = agreeing(unread, "was", "were")
        notes.append(f"{unread:,} of its dates of {event} cannot be read, and {were} left out")
    return times.assign(time=times["time"].where(times["time"] > _EARLIEST))
