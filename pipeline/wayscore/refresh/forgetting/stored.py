"""Every version that a store keeps, and the rows in them that tell of single records."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from wayscore.refresh.forgetting.links import link_mark
from wayscore.runtime.arrays import Flags
from wayscore.store.forgotten import ForgottenRecord, mark
from wayscore.store.held import HELD
from wayscore.store.paths import Folder
from wayscore.store.versions import STUDIES, whole_versions

PARENTS = ("graphs", STUDIES, HELD)
RECORD_TABLES = ("evidence.parquet", "rejected.parquet")

COLUMNS = (
    *("evidence_id", "record_key", "record_id", "source", "item", "sha256", "row", "count"),
    *("link", "label", "time", "lat", "lon", "geometry"),
)

_TRACING = ("evidence_id", "record_key", "source", "link", "sha256", "row")


def version_folders(store: Folder) -> Iterator[Folder]:
    """Yield the published ones, the studies and the held one, the newest first."""
    named = [(name, parent) for parent in PARENTS for name in whole_versions(store / parent)]
    return (store / parent / name for name, parent in sorted(named, reverse=True))


def read_table(folder: Folder, name: str) -> pa.Table | None:
    """A table is read whatever its checksum. Gives None if it is missing or unreadable."""
    if content := folder.read_if_present(name):
        with suppress(pa.ArrowException, OSError):
            return pq.ParquetFile(pa.BufferReader(content)).read()
    return None


def as_frame(table: pa.Table, columns: Sequence[str]) -> pd.DataFrame:
    """A column that an earlier release did not write is null."""
    present = table.select([name for name in columns if name in table.column_names])
    frame: pd.DataFrame = present.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
    return frame.reindex(columns=columns)


def kinds_in(manifest: dict[str, Any]) -> dict[str, str]:
    return {name: source.get("kind", "") for name, source in manifest.get("sources", {}).items()}


def row_mark(sha256: str, row: int) -> str:
    """A rejected row of release 0.1.0 has no id, but points into the archive."""
    return mark("stored row", sha256, str(row))


def find_rows(table: pa.Table, kinds: dict[str, str], records: Sequence[ForgottenRecord]) -> Flags:
    """Tell which rows of `evidence` or `rejected` are of these records. `kinds` goes by source."""
    rows = as_frame(table, _TRACING)
    is_found = np.zeros(len(rows), bool)
    of_kind = rows["source"].map(kinds)
    rows = rows[of_kind.isin([record.kind for record in records])]
    links = rows["link"].dropna().map(link_mark)
    untraced = rows.loc[rows["record_key"].isna(), ["sha256", "row"]].dropna()
    places = pd.Series(map(row_mark, untraced["sha256"], untraced["row"]), untraced.index, object)
    for record in records:
        is_own = rows["source"].isin(_names_of(record, kinds))
        has_key = is_own & rows["record_key"].isin(record.record_keys)
        is_found[rows.index[has_key | rows["evidence_id"].isin(record.evidence_ids)]] = True
        for marks in (links, places):
            is_found[marks.index[marks.isin(record.stored_marks)]] = True
    return is_found


def _names_of(record: ForgottenRecord, kinds: dict[str, str]) -> list[str]:
    """Return what a version calls the record's source, or may have called it."""
    if own := [name for name in kinds if name in record.sources]:
        return own
    alike = (name for name, kind in kinds.items() if kind == record.kind)
    return [name for name in alike if name not in record.other_sources]
