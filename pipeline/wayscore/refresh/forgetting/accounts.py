"""Count forgotten records among the rejected ones."""

import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.evidence.records import count_records
from wayscore.store.archive import Archive
from wayscore.store.forgotten import REASON, read_forgotten
from wayscore.store.paths import Folder


def with_forgotten(records: pd.DataFrame, source: Source, city: City) -> pd.DataFrame:
    """Add a row for each record that the source's files in use have lost, unless it has one."""
    store = Folder.at(city.store)
    if not read_forgotten(store):
        return records
    in_use = Archive(store, source.name).log.history().current.values()
    items = {name: one.origin for one in in_use if one.erased for name in one.erased.records}
    counted = count_records(records)[records["reason"] == REASON].sum()
    if not (uncounted := [*items.values()][counted:]):
        return records
    rows = pd.DataFrame({"item": uncounted, "row": 0, "reason": REASON})
    # Where a row lacks them, these would become floats, which round an id.
    whole = {name: "Int64" for name, column in records.items() if column.dtype == "int64"}
    joined = pd.concat([records.astype(whole), rows], ignore_index=True)
    joined.attrs = records.attrs
    return joined
