"""Count each incident once, however many rows of one table tell of it.

Rows without an id are never joined: police who blur places and times publish many equal ones.
"""

import pandas as pd

from wayscore.evidence.records import reject
from wayscore.geo import great_circle_m
from wayscore.tables.edits import MOST_DAYS, SAME_PLACE_M, SAME_TIME, clean_ids

_INCIDENT = ["edition", "id"]


def reject_repeats(records: pd.DataFrame) -> None:
    """Keep, in place, the gravest row of each incident."""
    is_open = (records["reason"] == "") & records["id"].notna()
    rows = records.loc[is_open, [*_INCIDENT, "time", "lat", "lon", "severity", "content_hash"]]
    rows = rows[rows["id"].duplicated(keep=False)]
    rows = rows[clean_ids(rows["id"]) != ""]
    days = rows["time"].dt.floor("D").groupby([rows["edition"], rows["id"]]).transform("nunique")
    rows = rows[days <= MOST_DAYS]
    if rows.empty:
        return

    rows = rows.sort_values(["severity", "time", "content_hash"], ascending=[False, True, True])
    first = rows.groupby(_INCIDENT)[["time", "lat", "lon"]].transform("first")
    is_then = (rows["time"] - first["time"]).abs() <= SAME_TIME
    is_there = great_circle_m(rows["lon"], rows["lat"], first["lon"], first["lat"]) <= SAME_PLACE_M
    is_repeat = rows.duplicated(_INCIDENT) & (is_then | is_there)
    reject(records, "same_incident", where=records.index.isin(rows.index[is_repeat]))
