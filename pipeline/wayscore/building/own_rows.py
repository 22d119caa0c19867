"""Tell of a frame's rows by the caller's ids."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from wayscore.building.frame_files import holds_times
from wayscore.building.sources import GivenFrame
from wayscore.config import City
from wayscore.evidence import table as evidence_table
from wayscore.runtime.plurals import agreeing, counted
from wayscore.scored import schemas
from wayscore.scored.drafts import Draft
from wayscore.store.manifest import AGED_OUT
from wayscore.tables.formats import column_as_text

# These rows are left out because the caller, or the records themselves, say so.
_INTENDED = ("after_as_of", "filtered_out", *AGED_OUT)
_SHOWN = 3


def trace_rows(draft: Draft, city: City, frames: Sequence[GivenFrame]) -> None:
    """Put the caller's ids in a draft's `record_id`, and note what each source has lost."""
    evidence, rejected = draft.table("evidence"), draft.table("rejected")
    for frame in frames:
        own = [(table, _is_from(table, frame)) for table in (evidence, rejected)]
        has_read_ids = any(table["record_id"][rows].notna().any() for table, rows in own)
        if (ids := _ids_of(frame, city, has_read_ids=has_read_ids)) is None:
            continue
        for table, rows in own:
            table.loc[rows, "record_id"] = np.take(ids, table["row"][rows].astype(int) - 1)
    if frames:
        draft.write("evidence", evidence, evidence_table.SCHEMA)
        draft.write("rejected", rejected, schemas.REJECTED)
    draft.manifest.notes += _notes_on(rejected, draft)


def _is_from(table: pd.DataFrame, frame: GivenFrame) -> pd.Series:
    is_its = (table["source"] == frame.source) & (table["item"] == frame.item)
    return is_its & table["row"].between(1, len(frame.rows)) & (table.get("count", 1) == 1)


def _ids_of(frame: GivenFrame, city: City, *, has_read_ids: bool) -> np.ndarray | None:
    """Return None to keep those that the reader has found."""
    rows, index = frame.rows, frame.rows.index
    named = getattr(city.source(frame.source), "columns", {}).get("id", "id")
    columns = [at for at, title in enumerate(rows.columns) if str(title).lower() == named.lower()]
    is_own_index = index.name is not None and not holds_times(index)
    if columns and (named != "id" or not is_own_index):
        ids = rows.iloc[:, columns[0]]
    elif has_read_ids and not is_own_index:
        return None
    else:
        ids = pd.Series(index.to_flat_index())
    text = column_as_text(ids.astype(object))
    return np.asarray(text.where(text != "").to_numpy(object))


def _notes_on(rejected: pd.DataFrame, draft: Draft) -> Iterator[str]:
    lost = rejected[~rejected["reason"].isin(_INTENDED)]
    for source, rows in lost.groupby("source", sort=False):
        counts = rows.groupby("reason")["count"].sum().sort_values(ascending=False)
        reasons = ", ".join(
            f"{count:,} {reason}{_examples(rows[rows['reason'] == reason])}"
            for reason, count in counts.items()
        )
        read = draft.manifest.sources[source].read
        are = agreeing(counts.sum(), "is", "are")
        yield (
            f"{source}: {counts.sum():,} of {counted(read, 'row')} {are} rejected: {reasons}. "
            "`graph.rejected` lists them."
        )


def _examples(rows: pd.DataFrame) -> str:
    ids = rows["record_id"].dropna()
    if len(rows) > _SHOWN or ids.empty:
        return ""
    return f" (id{'s' * (len(ids) > 1)} {', '.join(ids)})"
