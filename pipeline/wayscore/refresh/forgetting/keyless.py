"""Match records with the evidence of release 0.1.0, which has no keys, by what both say."""

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from wayscore.refresh.forgetting import stored

_SAID = ["link", "time", "lat", "lon", "label"]
_SAME_DEGREES = 1e-6


def evidence_rows(table: pa.Table) -> pd.DataFrame:
    return with_points(stored.as_frame(table, stored.COLUMNS))


def with_points(rows: pd.DataFrame) -> pd.DataFrame:
    """Give rows of evidence the `lat` and `lon` of the middles of their shapes."""
    points = shapely.centroid(shapely.from_wkb(rows["geometry"].to_numpy(object, na_value=None)))
    is_rejected = shapely.is_missing(points)
    return rows.assign(
        lat=rows["lat"].where(is_rejected, shapely.get_y(points)),
        lon=rows["lon"].where(is_rejected, shapely.get_x(points)),
    )


def like(row: pd.Series, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that may be of the same record: by its link, or its time and its place."""
    row, own = row.reindex(_SAID), rows.reindex(columns=_SAID)
    if isinstance(row["link"], str) and row["link"] and (own["link"] == row["link"]).any():
        own = own[own["link"] == row["link"]]
        if own["time"].nunique() <= 1:
            return rows.loc[own.index]
    times = pd.to_datetime(own["time"], utc=True)
    is_then = times.isna() if pd.isna(row["time"]) else times == row["time"]
    apart = np.hypot(*(own[axis].astype(float) - row[axis] for axis in ("lat", "lon")))
    if (is_there := is_then & (apart < _SAME_DEGREES)).any():
        is_alike = is_there & (own["label"] == row["label"])
        return rows.loc[own.index[is_alike if is_alike.any() else is_there]]
    # A text or a district has no place until it is located, and is told by its time and its label.
    if pd.isna(row["time"]) or apart[is_then].notna().any():
        return rows[:0]
    is_alike = is_then if is_then.sum() == 1 else is_then & (own["label"] == row["label"])
    return rows.loc[own.index[is_alike & (is_alike.sum() == 1)]]
