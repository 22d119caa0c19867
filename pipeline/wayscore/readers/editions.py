"""Which of a source's tables is the latest, and so has the last word on a record.

An edition is a file, or all the pages that a service sent of one table.
"""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from wayscore.config.sources.tables import TableSource
from wayscore.evidence.records import reject
from wayscore.runtime.arrays import Flags
from wayscore.store.archive import Archive, Entry
from wayscore.store.earlier import by_night, is_earlier
from wayscore.store.paths import time_in_name
from wayscore.tables.edits import find_replaced

_DATE_IN_A_NAME = re.compile(r"(?<!\d)(20\d\d)[-_./ ]?(1[0-2]|0?[1-9])(?:[-_./ ]?(\d\d))?(?!\d)")
_IN_PAGES = ("socrata", "arcgis")
_MOMENTS = ("time", "until", "updated")


def mark_editions(
    source: TableSource, archive: Archive, entries: Sequence[Entry], tables: Sequence[pd.DataFrame]
) -> None:
    """Give the table of each entry, in place, the number of its `edition`."""
    if source.api in _IN_PAGES:
        nights = [{entry.key for entry in night} for night in (*by_night(entries), entries)]
        numbers = [next(n for n, keys in enumerate(nights) if e.key in keys) for e in entries]
    else:
        numbers = number_editions(
            entries, tables, _arrivals(archive, entries) if entries[1:] else {}
        )
    for table, number in zip(tables, numbers, strict=True):
        table["edition"] = np.int32(number)


def number_editions(
    entries: Sequence[Entry], tables: Sequence[pd.DataFrame], arrivals: Mapping[str, int]
) -> list[int]:
    """Number the entries from the earliest. `arrivals` tells, by hash, when each was put in use.

    They go by the dates in their names, if all have one; then by when their rows say that they
    were `updated`, if all do; then by their arrival; and last by their newest records.
    """
    if len(entries) < 2:
        return [0] * len(entries)
    are_dated = all(_DATE_IN_A_NAME.search(entry.origin) for entry in entries)
    say_when = all("updated" in table and table["updated"].notna().any() for table in tables)

    def rank(at: int) -> tuple[object, ...]:
        entry, newest = entries[at], _newest(tables[at], entries[at].fetched_at)
        named = _DATE_IN_A_NAME.findall(entry.origin)[-1] if are_dated else ()
        arrived = arrivals.get(entry.sha256, 0)
        night = entry.key.split("/")[1] if is_earlier(entry) else ""
        date = [int(part or 0) for part in named]
        return not night, night, date, newest * say_when, arrived, newest, entry.origin

    return list(np.argsort(sorted(range(len(entries)), key=rank)).tolist())


def reject_replaced(records: pd.DataFrame, *, has_several_rows: bool, among: pd.Series) -> None:
    """Reject, in place, the rows whose `id` a later `edition` has, whatever their reason was.

    Such a row is a `duplicate` if it has come again as it was, and else `superseded`.
    """
    if "id" not in records or records["edition"].nunique() < 2:
        return
    rows = records.assign(id=records["id"].where(among, ""))
    edition = rows["edition"].to_numpy()
    is_replaced = find_replaced(rows, edition, has_several_rows=has_several_rows)
    if is_replaced.any():
        is_copy = _in_later_edition(rows, ["id", "content_hash"])
        records["reason"] = records["reason"].mask(is_replaced, "")
        reject(records, np.where(is_copy, "duplicate", "superseded"), where=is_replaced)


def reject_restated(records: pd.DataFrame, subject: pd.DataFrame, figure: str) -> None:
    """Reject, in place, the rows that a later `edition` gives again, for a kind without ids.

    `subject` has, for the rows that are to be compared, what each is about. The column `figure`
    tells a `duplicate` from a row that is `superseded`.
    """
    if records["edition"].nunique() > 1:
        rows = subject.join(records[["edition", figure]])
        for reason, keys in (("duplicate", [*subject, figure]), ("superseded", [*subject])):
            earlier = rows.index[_in_later_edition(rows, keys)]
            reject(records, reason, where=records.index.isin(earlier))


def _arrivals(archive: Archive, entries: Sequence[Entry]) -> dict[str, int]:
    """Return, by hash, the number of the refresh that put each in use, under whatever name."""
    fetched = {entry.sha256: entry.fetched_at for entry in entries}
    for former, until in reversed(archive.log.history().former):
        if former.sha256 in fetched and until >= fetched[former.sha256]:
            fetched[former.sha256] = min(fetched[former.sha256], former.fetched_at)
    commits = sorted(map(time_in_name, archive.log.names()))
    return {sha256: bisect_left(commits, time) for sha256, time in fetched.items()}


def _in_later_edition(rows: pd.DataFrame, keys: list[str]) -> Flags:
    last = rows.groupby(keys, dropna=False, sort=False)["edition"].transform("max")
    return np.asarray(rows["edition"] < last)


def _newest(table: pd.DataFrame, fetched_at: datetime) -> float:
    times = table.filter(_MOMENTS).select_dtypes("datetimetz")
    latest = (times[name][times[name] <= fetched_at].max() for name in times)
    return max((float(time.timestamp()) for time in latest if pd.notna(time)), default=0.0)
