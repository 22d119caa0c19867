"""The source's own ids of its records, and which of them name one record from night to night."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from wayscore.config.sources.tables import TableSource
from wayscore.evidence.ids import REPEATS
from wayscore.geo import great_circle_m
from wayscore.runtime.arrays import Flags
from wayscore.tables.edits import SAME_PLACE_M, SAME_TIME, are_row_numbers, clean_ids

_NO_VERSION = (*REPEATS, "malformed_row", "casualty_row")
_NAMES_A_RECORD = re.compile(
    r"(?i)case|complaint|grievance|request|ticket|ref|report|incident|crime|crash|collision"
    r"|accident|asset|lamp|audit|station|unique"
)


def own_ids(table: pd.DataFrame) -> pd.Series:
    """Return the `record_id` of each row. Socrata's `:id` stands in for a missing one."""
    ids = pd.Series("", table.index, "str")
    for field in ("id", "row_id"):
        if field in table and (ids == "").any():
            ids = ids.mask(ids == "", clean_ids(table[field]))
    return ids


def have_lasting_ids(
    source: TableSource,
    records: pd.DataFrame,
    id_column: Callable[[], str],
    *,
    has_several_rows: bool,
) -> Flags:
    """Tell which of a source's records can be known by their `record_id` on any night.

    Ids from 1 up only count the rows, unless the user has named their `id_column`, or its name
    says what they number. A publisher who reloads a dataset changes every `:id`.
    """
    ids = records["record_id"].fillna("")
    is_lasting = ((ids != "") & (ids != records.get("row_id", ""))).to_numpy()
    if not is_lasting.any():
        return np.asarray(is_lasting)
    # Socrata numbers its rows in `:id`, so another column of ids is the publisher's own.
    is_vouched_for = "id" in source.columns or source.api == "socrata"
    if not is_vouched_for and (is_number := are_row_numbers(ids, records)).any():
        is_lasting = is_lasting & (~is_number | bool(_NAMES_A_RECORD.search(id_column())))
    is_current = is_lasting & ~records["reason"].isin(_NO_VERSION).to_numpy()
    current = records.filter(["record_id", "edition", "time", "lat", "lon"])[is_current]
    repeated = current[current["record_id"].duplicated(keep=False)]
    if has_several_rows and len(repeated):
        repeated = repeated[~_are_together(repeated)]
    return np.asarray(is_lasting & ~ids.isin(repeated["record_id"].unique()).to_numpy())


def _are_together(rows: pd.DataFrame) -> pd.Series:
    """Tell whether all the rows of an id are in one edition, and of one day or one place."""
    groups = rows.drop(columns="record_id").groupby(pd.factorize(rows["record_id"])[0])
    low, high = groups.transform("min"), groups.transform("max")
    distance_m = great_circle_m(low["lon"], low["lat"], high["lon"], high["lat"])
    is_one = ~(high["time"] - low["time"] > SAME_TIME) | (distance_m <= SAME_PLACE_M)
    return is_one & (low["edition"] == high["edition"])
