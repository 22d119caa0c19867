"""Tell which rows have come again in a later table, as they were or edited.

Records are compared by their `id`, and by whichever they have of `content_hash`, `time`, `lat`
and `lon`. Rows of one table are never edits of each other.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wayscore.geo import great_circle_m
from wayscore.runtime.arrays import Flags, Ints
from wayscore.tables.windows import NO_ID, has_times

SAME_TIME = pd.Timedelta(days=1)
SAME_PLACE_M = 100.0
MOST_DAYS = 10  # An id that stands on more days is a stand-in, such as the number of a beat.

_SAME_SPOT_M = 5.0
_LONGEST_CORRECTION = pd.Timedelta(days=180)  # Some police start their numbers anew each year.
_FEW = 2  # ids that two tables share, which are too few to show that each is numbered anew
_ROUNDED = r"\d([.,]\d*)?e\+\d+"  # A spreadsheet makes 2.02E+12 of many different numbers.
_WHOLE_NUMBER = r"0|[1-9]\d{0,8}"
_NO_VERSIONS = ("malformed_row", "duplicate", "superseded")
_SLACK = 20  # rows, which may have been deleted from a table since it was numbered


def clean_ids(ids: pd.Series) -> pd.Series:
    """Empty the ids that stand for none, and undo a spreadsheet's "17.0"."""
    ids = ids.astype("str").fillna("")
    if ids.str.endswith(".0").any():
        ids = ids.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    return ids.mask(ids.str.fullmatch(f"{NO_ID}|<null>|{_ROUNDED}"), "")


def are_row_numbers(ids: pd.Series, records: pd.DataFrame) -> Flags:
    """Tell which of the records' ids only count the rows, and so may change with every export."""
    is_number = np.asarray(ids.str.fullmatch(_WHOLE_NUMBER), bool)
    if not is_number.any():
        return is_number
    numbers = ids[is_number].astype("int64[pyarrow]").to_numpy(np.int64)
    rows = records["records"].fillna(1).sum() if "records" in records else len(records)
    are_small = np.mean(numbers <= 1.25 * rows + _SLACK) >= 0.9
    # The first rows of a large table may have been dropped for lying off the map.
    is_own_row = np.abs(numbers - records["row"].to_numpy()[is_number]) <= _SLACK
    return np.asarray(is_number & are_small & (numbers.min() <= _SLACK or is_own_row.mean() > 0.5))


def find_replaced(records: pd.DataFrame, table: Ints, *, has_several_rows: bool) -> Flags:
    """Tell which rows a later table has again. `table` numbers the tables, the earliest first.

    A table may have several rows of one id only if a record `has_several_rows`.
    """
    is_replaced = np.zeros(len(records), bool)
    if "id" not in records or (table == table[:1]).all():
        return is_replaced
    rows = _shared_rows(records, table)
    if rows.empty:
        return is_replaced
    is_copy = rows["table"] < rows.groupby(["id", "content_hash"])["table"].transform("max")
    is_replaced[rows.index[is_copy]] = True

    of_id = [rows["id"], rows["table"]]
    if has_several_rows:
        rows = rows[rows["time"].dt.floor("D").groupby(of_id).transform("nunique") <= MOST_DAYS]
    else:
        rows = rows[rows.groupby(of_id)["content_hash"].transform("nunique") == 1]
    pairs = _beside_next_version(rows)
    is_replaced[pairs.index[_are_one_record(pairs)]] = True
    return is_replaced


def join_with_removed(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return the last of these tables, after the records that were removed from those before it."""
    joined = tables[0]
    for table in tables[1:]:
        joined = pd.concat([joined[find_removed(joined, table)], table], ignore_index=True)
    return joined


def find_removed(earlier: pd.DataFrame, later: pd.DataFrame) -> Flags:
    """Tell which earlier records the later table lacks. Without an id, an edited one is lacking."""
    both = pd.concat([earlier, later], ignore_index=True)
    if "content_hash" not in both:
        return np.ones(len(earlier), bool)
    table = np.repeat([0, 1], [len(earlier), len(later)])
    ids = clean_ids(both.get("id", pd.Series("", both.index)))
    is_number = are_row_numbers(ids, both)
    # Equal rows are separate records, so each later row stands for one earlier row at most.
    rows = pd.DataFrame({"id": ids.mask(is_number, ""), "content": both["content_hash"]})
    rows["nth"] = rows.groupby([table, "id", "content"]).cumcount()
    is_matched = rows.duplicated(keep=False).to_numpy()
    if is_number.any():  # The row that has moved up into a removed one's number is no edit of it.
        both["id"] = ids.mask(is_number & is_matched, "")
    is_edited = find_replaced(both, table, has_several_rows=True)
    return np.asarray(~(is_matched | is_edited))[: len(earlier)]


def _shared_rows(records: pd.DataFrame, table: Ints) -> pd.DataFrame:
    """Return, by their positions, the rows whose id is in several tables."""
    ids = clean_ids(records["id"]).mask(records["reason"].isin(_NO_VERSIONS), "")
    code = pd.factorize(ids)[0]
    tables = pd.Series(table).groupby(code)
    is_shared = (tables.transform("min") < tables.transform("max")).to_numpy() & (ids != "")
    at = np.flatnonzero(is_shared)
    rows = records.filter(["content_hash", "time", "span_s", "lat", "lon", "label"]).iloc[at]
    rows = rows.reindex(columns=["content_hash", "span_s", "lat", "lon", "label"]).assign(
        time=rows["time"] if has_times(rows) else pd.Series(pd.NaT, rows.index, "M8[us, UTC]"),
        id=code[at],
        table=table[at],
        is_row_number=are_row_numbers(ids, records)[at],
    )
    return rows.set_axis(at)


def _beside_next_version(rows: pd.DataFrame) -> pd.DataFrame:
    """Give each row what the next table with its id says, in columns that end in `_next`."""
    versions = rows.groupby(["id", "table"], as_index=False).agg(
        start=("time", "min"),
        end=("time", "max"),
        **{name: (name, "first") for name in ("lat", "lon", "label", "content_hash")},
    )
    following = versions.shift(-1).add_suffix("_next")
    versions = versions[["id", "table"]].join(following)[versions["id"] == following["id_next"]]
    return rows.join(versions.set_index(["id", "table"]), on=["id", "table"], how="inner")


def _are_one_record(pairs: pd.DataFrame) -> pd.Series:
    """Where two tables agree on most of the ids that they share, the others were edited.

    Where they do not, each has its own numbers.
    """
    apart = np.maximum(pairs["start_next"] - pairs["time"], pairs["time"] - pairs["end_next"])
    corners = (pairs[name].astype(float) for name in ("lon", "lat", "lon_next", "lat_next"))
    distance_m = great_circle_m(*corners)
    is_there, is_long_ago = distance_m <= SAME_PLACE_M, apart > _LONGEST_CORRECTION
    is_like = pairs["label"].isna() | (pairs["label"] == pairs["label_next"])
    of_tables = [pairs["table"], pairs["table_next"]]
    are_few = pairs.groupby(of_tables)["id"].transform("nunique") <= _FEW

    by_id = are_few | (apart <= SAME_TIME) | (is_there & is_like & ~is_long_ago)
    is_then, has_clock = apart <= pd.Timedelta(0), pairs["span_s"] == 0
    by_number = (is_then | apart.isna()) & (distance_m <= _SAME_SPOT_M)
    by_number |= is_then & (has_clock | (are_few & is_like))
    agrees = by_number.where(pairs["is_row_number"], by_id)
    agrees |= pairs["content_hash"] == pairs["content_hash_next"]
    share = agrees.astype(float).groupby(of_tables).transform("mean")
    return (share >= 0.5) & (is_there | ~is_long_ago)
