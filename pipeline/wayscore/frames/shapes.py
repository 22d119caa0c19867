"""The caller's geometries, in any coordinate system, as arrays in WGS84."""

import os
from typing import Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj.exceptions import ProjError

from wayscore.errors import WayscoreError, brief
from wayscore.geo import WGS84
from wayscore.runtime.arrays import Objects

Kind = Literal["polygons", "lines"]

_DIMENSIONS: dict[Kind, int] = {"polygons": 2, "lines": 1}


class Shapes(NamedTuple):
    rows: gpd.GeoDataFrame  # a copy of the caller's, with their index, columns and system
    shapes: Objects  # in WGS84, flat and valid; None where the row has an error
    errors: Objects  # text, which is "" for a good row


def read_shapes(given: Any, what: str, kind: Kind) -> Shapes:
    """Take a GeoDataFrame, a GeoSeries, a geometry or a list of them. `what` names the argument.

    A row of another kind has an error and stops nothing, unless no row is of the right kind.
    """
    rows = as_geodataframe(given, what, kind)
    shapes, errors = to_wgs84(rows.geometry, what)
    is_other = (errors == "") & (shapely.get_dimensions(shapes) != _DIMENSIONS[kind])
    if is_other.any() and is_other.sum() == (errors == "").sum():
        found = shapes[is_other][0].geom_type
        advice = "; `.buffer(metres)` in a projected system makes polygons" * (kind == "polygons")
        raise WayscoreError(f"{what} must hold {kind}, not a {found}{advice}")
    errors[is_other] = [f"it is a {one.geom_type}, not a {kind[:-1]}" for one in shapes[is_other]]
    shapes[is_other] = None
    if kind == "polygons":
        is_broken = (errors == "") & ~shapely.is_valid(shapes)
        shapes[is_broken] = shapely.make_valid(
            shapes[is_broken], method="structure", keep_collapsed=False
        )
        errors[shapely.is_empty(shapes)] = "it has no area"
        shapes[errors != ""] = None
    return Shapes(rows, shapes, errors)


def as_geodataframe(given: Any, what: str, kind: str) -> gpd.GeoDataFrame:
    """Return a copy. Bare geometries, and routes, are in longitude and latitude."""
    if isinstance(given, pd.DataFrame):
        return gpd.GeoDataFrame(given.copy(), geometry=_geometry_column(given, what))
    if isinstance(given, pd.Series) and isinstance(given.dtype, gpd.array.GeometryDtype):
        return gpd.GeoDataFrame(geometry=gpd.GeoSeries(given).rename("geometry"))
    if isinstance(given, str | os.PathLike):
        raise WayscoreError(
            f"{what} must be a GeoDataFrame, not {brief(given)}; "
            "read a file with `geopandas.read_file` first"
        )
    if isinstance(given, pd.Series) and "geometry" in given.index:  # one row of a table
        return as_geodataframe(given.to_frame().T.infer_objects(), what, kind)
    if isinstance(given, gpd.array.GeometryArray):
        return gpd.GeoDataFrame(geometry=given.copy())
    is_many = isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 1
    items = given if is_many else [given]
    shapes = [getattr(item, "geometry", item) for item in items]
    if given is None or not all(isinstance(one, shapely.Geometry | None) for one in shapes):
        raise WayscoreError(
            f"{what} must be a GeoDataFrame, a GeoSeries or shapely {kind}, not {brief(given)}"
        )
    index = given.index if isinstance(given, pd.Series) else None
    return gpd.GeoDataFrame(geometry=gpd.GeoSeries(shapes, index))


def to_wgs84(geometry: gpd.GeoSeries, what: str) -> tuple[Objects, Objects]:
    """Return flat shapes, and for each the reason why it is None, or "".

    Shapes that name no system are taken as longitude and latitude, if they can be.
    """
    if geometry.crs is not None:
        try:
            geometry = geometry.to_crs(WGS84)
        except ProjError as error:
            message = f"the coordinate system of {what} cannot be turned into WGS84: {error}"
            raise WayscoreError(message) from error
    shapes = np.array(shapely.force_2d(geometry.to_numpy()), object)
    is_blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    corners, row = shapely.get_coordinates(shapes, return_index=True)
    is_blank[row[np.isnan(corners).any(axis=1) & (shapely.get_type_id(shapes)[row] == 0)]] = True
    is_off = np.zeros(len(shapes), bool)
    is_off[row[~(np.abs(corners) <= (180, 90)).all(axis=1)]] = True
    is_off &= ~is_blank
    if is_off.any() and (is_off | is_blank).all():
        raise WayscoreError(_why_not_degrees(what, corners[is_off[row]][0], geometry.crs))
    errors = np.full(len(shapes), "", object)
    errors[is_blank], errors[is_off] = "it has no geometry", "its coordinates are no place on Earth"
    shapes[is_blank | is_off] = None
    return shapes, errors


def _why_not_degrees(what: str, corner: np.ndarray, crs: object) -> str:
    x, y = corner
    if abs(x) <= 90 and abs(y) <= 180:
        return f"{what} has the latitude {y:g}; a geometry's x is its longitude, so swap x and y"
    if crs is None:
        return (
            f"{what} names no coordinate system, and ({x:.10g}, {y:.10g}) is not in degrees; "
            "give a GeoSeries or a GeoDataFrame with its system, as in `.set_crs(27700)`; "
            "a row keeps its system as `.iloc[[0]]`, but not as `.iloc[0]`"
        )
    return (
        f"the coordinates of {what} do not fit the system that it names; "
        "name the right one, as in `.set_crs(27700, allow_override=True)`"
    )


def _geometry_column(table: pd.DataFrame, what: str) -> Any:
    if isinstance(table, gpd.GeoDataFrame) and table.active_geometry_name in table:
        return table.active_geometry_name
    if "geometry" in table and shapely.is_valid_input(table["geometry"].dropna().to_numpy()).all():
        return "geometry"
    raise WayscoreError(
        f"{what} has no column of geometries; give a GeoDataFrame, or call `.set_geometry` on it"
    )
