"""Bring a caller's frames and points into the columns that the reader of tables knows."""

import os
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.errors import WayscoreError
from wayscore.frames.shapes import to_wgs84
from wayscore.geo.shapes import representative_points
from wayscore.runtime.arrays import Objects
from wayscore.tables import Layout

Table: TypeAlias = str | os.PathLike[str] | pd.DataFrame
TABLE_TYPES = str, os.PathLike, pd.DataFrame

_END_NAMES = {"from_": ("from", "orig", "start", "pick"), "to_": ("to", "dest", "end", "drop")}


def with_coordinates(table: pd.DataFrame, role: str, layout: Layout) -> pd.DataFrame:
    """Add columns of degrees for the geometries, in whatever system those are."""
    shapes, known = _geometries(table), layout.find([*map(str, table.columns)])
    if "lat" in layout.required:
        active = table.active_geometry_name if isinstance(table, gpd.GeoDataFrame) else None
        place = shapes.get(active, None if "lat" in known else next(iter(shapes.values()), None))
        # A geometry outranks the columns that it was made from, which may be in another system.
        points = {} if place is None else {"": representative_points(to_wgs84(place, role)[0])}
    else:
        points = _ends(shapes, role, known)
    columns = {
        f"{prefix}{axis}": get(own)
        for prefix, own in points.items()
        for axis, get in (("latitude", shapely.get_y), ("longitude", shapely.get_x))
    }
    if not columns:
        return pd.DataFrame(table) if isinstance(table, gpd.GeoDataFrame) else table
    rest = pd.DataFrame(table).drop(columns=[*shapes]).reset_index(drop=True)
    return pd.concat([pd.DataFrame(columns), rest], axis=1).set_axis(table.index)


def are_whole_numbers(ids: pd.Index | pd.Series) -> bool:
    return ids.dtype.kind in "iu" and not ids.hasnans


def ids_of(index: pd.Index) -> Any:
    """Return an index as a column that can be written to a file, and may have gaps."""
    if are_whole_numbers(index):
        return pd.array(index.to_series(), "Int64" if index.dtype.kind == "i" else "UInt64")
    return pd.array([*map(str, index.to_flat_index())], "str")


def is_numbering(index: pd.Index) -> bool:
    """Whether it only counts rows, as pandas does by itself, also after some were taken out."""
    return index.dtype.kind in "iu" and index.name is None


def refuse_other(table: object, role: str) -> None:
    if not isinstance(table, TABLE_TYPES):
        raise WayscoreError(
            f"{role} must be a file or a DataFrame, not {type(table).__name__}; "
            "`pandas.DataFrame(rows)` makes one from a list of dicts"
        )


def _geometries(table: pd.DataFrame) -> dict[Any, gpd.GeoSeries]:
    """Return the columns that hold geometries. Plain shapely objects are in degrees."""
    found = {}
    for name, column in table.items():
        if isinstance(column.dtype, gpd.array.GeometryDtype):
            if column.notna().any() or column.empty:
                found[name] = gpd.GeoSeries(column)
        elif column.dtype == object and (is_shape := shapely.is_geometry(column.to_numpy())).any():
            found[name] = gpd.GeoSeries(np.where(is_shape, column.to_numpy(), None))
    return found


def _ends(shapes: dict[Any, gpd.GeoSeries], role: str, known: dict[str, int]) -> dict[str, Objects]:
    """Find the ends of trips that have no coordinates: in named columns, or on a line.

    Beside a drop-off, any other geometry is the pickup.
    """
    lacking = [prefix for prefix in _END_NAMES if f"{prefix}lat" not in known]
    if not (lacking and shapes):
        return {}
    ends, others = {}, []
    for name, column in shapes.items():
        named = [p for p, words in _END_NAMES.items() if str(name).lower().startswith(words)]
        if not named or named[0] in ends:
            others.append(to_wgs84(column, role)[0])
        else:
            ends[named[0]] = representative_points(to_wgs84(column, role)[0])
    lacking = [prefix for prefix in lacking if prefix not in ends]
    if lacking and len(others) == 1:
        (own,) = others
        is_line = shapely.get_dimensions(own) == 1
        if is_line.any() or (len(lacking) == 2 and not len(own)):
            lines, kinds = own.copy(), shapely.get_type_id(own)
            has_parts = kinds == shapely.GeometryType.MULTILINESTRING
            lines[has_parts] = shapely.line_merge(own[has_parts], directed=True)
            # Anything but one line has no first and last point, and its row is set aside.
            return ends | {p: shapely.get_point(lines, 0 if p == "from_" else -1) for p in lacking}
        if lacking == ["from_"]:
            return ends | {"from_": representative_points(own)}
    if lacking:
        raise WayscoreError(
            f"{role} must have two places in each row; give a line from the pickup to the "
            "drop-off, geometry columns named origin and destination, or the columns from_lat, "
            "from_lon, to_lat and to_lon"
        )
    return {prefix: own for prefix, own in ends.items() if f"{prefix}lat" not in known}
