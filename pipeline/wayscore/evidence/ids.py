"""Ids that stay the same from night to night.

A record's key comes from the source's own id of it, or else from what it states. An item of
evidence has an id that comes from its source's name and its record's key. Corrections and forgotten
records are kept under these numbers, so the way in which they are made must never change.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from wayscore.evidence.hashes import combine, hash_columns, hash_text, rank_among_equal
from wayscore.runtime.arrays import Ints

# The reasons of rows that give way to another row of the same record.
REPEATS = ("superseded", "duplicate", "same_incident", "same_crash")

# What a record is taken to state if its reader gives no `content_hash`.
_STATED = ("kind", "title", "text", "label", "time", "lat", "lon", "geometry", "value", "link")


def record_keys(records: pd.DataFrame, *, taken: Collection[int] = ()) -> Ints:
    """Return the `record_key` of each row, as its reader gave it or else from its other columns.

    All the rows and versions of a record with a `record_id` have one key, unless
    `has_lasting_id` is false. `taken` has the keys of records that were forgotten.
    """
    if "record_key" in records and records["record_key"].notna().all():
        return np.asarray(records["record_key"], np.int64)
    keys = content_keys(records, taken=taken)
    if "record_id" in records:
        ids = records["record_id"].astype("str").fillna("")
        is_named = (ids != "") & records.get("has_lasting_id", True)
        keys = np.where(is_named, id_keys(ids), keys)
    if "record" in records:
        keys = pd.Series(keys).groupby(records["record"].to_numpy()).transform("first").to_numpy()
    if "record_key" in records:
        keys = np.where(records["record_key"].notna(), records["record_key"].fillna(0), keys)
    return keys.astype(np.int64)


def id_keys(ids: pd.Series) -> Ints:
    """Return the keys of records that are known by these ids."""
    return combine(hash_text(ids))


def content_keys(records: pd.DataFrame, *, taken: Collection[int] = ()) -> Ints:
    """Return the keys of records that are known by what they state.

    Equal ones are numbered, and pass over the numbers whose keys are `taken`.
    """
    stated = _content(records)
    number = rank_among_equal(stated, _are_repeats(records))
    keys, unusable = combine(stated, number), np.fromiter(taken, np.int64)
    while (is_taken := np.isin(keys, unusable)).any():
        first = pd.Series(number[is_taken]).groupby(stated[is_taken]).min()
        number = number + (number >= first.reindex(stated).to_numpy())
        keys = combine(stated, number)
    return keys


def evidence_ids(rows: pd.DataFrame, source: str) -> Ints:
    """Return a different id for each located row of a source, whether it is used or rejected.

    The places of a record are numbered in their order. Where several records have one key, the one
    that is used comes first, so that an edited record takes over the id of its earlier version.
    """
    keys = record_keys(rows)
    number = np.zeros(len(rows), np.int64)
    if (is_shared := pd.Series(keys).duplicated(keep=False).to_numpy()).any():
        shared = rows.filter(["reason", "record", "content_hash"])[is_shared]
        content = shared.get("content_hash", pd.Series(0, shared.index)).to_numpy()
        number[is_shared] = rank_among_equal(keys[is_shared], _precedence(shared), content)
    return combine(hash_text(pd.Series([source])), keys, number)


def with_ids(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    """Return the rows with a `record_key` and an `evidence_id`, where they lack them."""
    ids = rows.reindex(columns=["record_key", "evidence_id"])
    if ids.notna().all(axis=None) and set(ids) <= set(rows):
        return rows
    rows = rows.assign(record_key=record_keys(rows))
    made, given = evidence_ids(rows, source), ids["evidence_id"]
    return rows.assign(evidence_id=np.where(given.notna(), given.fillna(0), made).astype(np.int64))


def _content(records: pd.DataFrame) -> Ints:
    if "content_hash" in records and records["content_hash"].notna().all():
        return np.asarray(records["content_hash"], np.int64)
    return hash_columns(records, _STATED)


def _are_repeats(records: pd.DataFrame) -> np.ndarray:
    if "reason" not in records:
        return np.zeros(len(records), bool)
    return np.asarray(records["reason"].isin(REPEATS))


def _precedence(rows: pd.DataFrame) -> np.ndarray:
    """Return 0 for the rows of a record that is used, 1 of a rejected one, and 2 of a repeat."""
    fate = (rows["reason"] != "").astype(int) + _are_repeats(rows)
    if "record" in rows:
        fate = fate.groupby(rows["record"].to_numpy()).transform("min")
    return np.asarray(fate)
