"""A DataFrame as a file that the reader of tables takes just as it was meant."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.tables.formats import column_as_text


def encode_frame(frame: pd.DataFrame) -> bytes:
    """Return (Geo)Parquet with the same rows in the same order.

    An index is among the columns if it has a name, or holds times. One that only numbers the rows
    is not, since a reader takes two rows with one id for one record.
    """
    shapes = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
    columns: dict[str, object] = {}
    for title, column in [*frame.items(), *_index_columns(frame)]:
        name = " ".join(map(str, title)).strip() if isinstance(title, tuple) else str(title)
        if title == shapes:
            columns[name] = _finite_shapes(column.array)
        elif name not in columns:
            columns[name] = _as_cells(column.reset_index(drop=True))
    table = pd.DataFrame(columns, pd.RangeIndex(len(frame)))
    if shapes in table:
        table = gpd.GeoDataFrame(table, geometry=shapes)
    table.to_parquet(file := io.BytesIO(), index=False)
    return file.getvalue()


def holds_times(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def _index_columns(frame: pd.DataFrame) -> list[tuple[object, pd.Series]]:
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    return [
        (level.name or "time", pd.Series(level))
        for level in levels
        if level.name or holds_times(level)
    ]


def _finite_shapes(shapes: gpd.array.GeometryArray) -> gpd.array.GeometryArray:
    """A point that was made of NaN is no place."""
    shapes = shapes.copy()
    shapes[~np.isfinite(shapes.bounds).all(axis=1)] = None
    return shapes


def _as_cells(column: pd.Series) -> pd.Series:
    """Nearly all becomes text, as Parquet would round a long id in a column with gaps."""
    if column.dtype == "float64":
        return column
    if isinstance(column.dtype, pd.CategoricalDtype | gpd.array.GeometryDtype):
        column = pd.Series(column.astype(object))
    elif column.dtype.kind == "m":  # a time of day, or a length of time
        column = column.astype("timedelta64[s]").astype("str").str.removeprefix("0 days ")
    return column_as_text(column)
