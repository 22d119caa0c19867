"""What the several tables in a source's archive say together."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import pandas as pd

from wayscore.evidence.records import no_records, reject
from wayscore.store.archive import Entry
from wayscore.store.earlier import by_night, is_earlier
from wayscore.tables.edits import join_with_removed
from wayscore.tables.windows import is_renumbered, join_windows


def join_tables(
    entries: Sequence[Entry],
    tables: Sequence[pd.DataFrame],
    reject_edited: Callable[[pd.DataFrame], None],
    *,
    keeps_removed: bool = False,
) -> pd.DataFrame:
    """Return the records of all entries. `tables` has those of each.

    `reject_edited` is given the tables that were in use together. Of earlier ones, only the records
    count that have since left the source's window, or with `keeps_removed` any part of it.
    """
    by_key = dict(zip((entry.key for entry in entries), tables, strict=True))
    nights = [*by_night(entries), [entry for entry in entries if not is_earlier(entry)]]
    joined = [_together(night, by_key) for night in nights if night]
    for records in joined:
        reject_edited(records)
    if keeps_removed and joined:
        return join_with_removed(joined)
    for earlier, later in pairwise(joined):
        if is_renumbered(earlier, later):
            earlier["id"] = ""
    return join_windows(joined) if joined else no_records()


def _together(entries: list[Entry], tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    seen = set()
    for entry in entries:
        if entry.sha256 in seen:
            reject(tables[entry.key], "duplicate")
        seen.add(entry.sha256)
    return pd.concat([tables[entry.key] for entry in entries], ignore_index=True)
