"""Records: what a source's archive says, one row each, before it is located on the map.

Every table of records has `item` (the file or page), `sha256` (its archived copy), `row`, and
`reason`, which is "" until some step rejects the record.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike


def no_records() -> pd.DataFrame:
    return pd.DataFrame(columns=["item", "sha256", "row", "reason"])


def one_per_record(located: pd.DataFrame) -> pd.DataFrame:
    """A record about several places is used if any of them is, and else has its first reason."""
    if "record" not in located:
        return located
    order = np.lexsort((located["reason"] != "", located["record"]))
    return located.iloc[order].drop_duplicates("record")


def reject(records: pd.DataFrame, reason: ArrayLike, *, where: ArrayLike = True) -> None:
    """Give a reason for rejection to the records that `where` selects, in place.

    `reason` is one word for all the records, or a word for each. A record that is already rejected
    keeps its first reason.
    """
    is_open = (records["reason"] == "").to_numpy() & np.asarray(where, dtype=bool)
    reasons = records["reason"].astype("str")
    if isinstance(reason, pd.Series):
        reason = reason.astype("str").set_axis(records.index)
    elif not isinstance(reason, str):
        given = np.broadcast_to(np.asarray(reason, dtype=object), len(records))
        reason = pd.Series(given, records.index, "str")
    if is_open.any():
        new = pa.scalar(reason, pa.large_string()) if isinstance(reason, str) else pa.array(reason)
        reasons = pd.Series(pc.if_else(is_open, new, pa.array(reasons)), records.index, "str")
    records["reason"] = reasons


def count_records(records: pd.DataFrame) -> pd.Series:
    """Return how many records each row stands for: one, unless its `records` says more."""
    if "records" not in records:
        return pd.Series(1, records.index)
    return records["records"].fillna(1).astype("int64")


def notes_of(*tables: pd.DataFrame, before: Iterable[str] = ()) -> list[str]:
    """Return what the tables' readers have to tell the user, each sentence once."""
    notes = (note for table in tables for note in table.attrs.get("notes", ()))
    return list(dict.fromkeys([*before, *notes]))
