"""Places as callers give them, as arrays of latitudes and longitudes under the caller's ids."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.errors import BadEndError, WayscoreError, brief
from wayscore.frames.shapes import as_geodataframe, to_wgs84
from wayscore.geo.shapes import representative_points
from wayscore.routing.ends import Resolved, resolve_end
from wayscore.runtime.arrays import Floats, Objects
from wayscore.tables import SUFFIXES, Layout, parse_coordinates

if TYPE_CHECKING:
    from wayscore.places.gazetteer import Gazetteer

GetGazetteer = Callable[[], "Gazetteer"]  # It is called only if a name has to be looked up.

FAULTS = {
    "": "",
    "no_coordinates": "it has no coordinates",
    "bad_coordinates": "its coordinates are no latitude and longitude in degrees",
    "zero_coordinates": "its coordinates are 0,0, which stands for none",
    "bad_shape": "its geometry cannot be read",
    "malformed_row": "its row does not fit the table's columns",
}

_LAT_LON = Layout(("lat", "lon"))
_A_NUMBER = re.compile(r"[-+\d.e]+|nan|None|<NA>")
_WHAT_TO_GIVE = "a GeoDataFrame, a table of lat and lon, or a list of (lat, lon), points or names"


@dataclass(frozen=True, eq=False)
class Places:
    """One entry for each of the caller's rows, in their order. Ids may repeat."""

    ids: pd.Index  # flat: those of a MultiIndex are tuples
    lat: Floats  # NaN where there is an error
    lon: Floats
    errors: Objects  # text, which is "" for a good row
    notes: Objects  # a tuple of sentences on how each was understood

    @classmethod
    def of(cls, ids: pd.Index, lat: Any, lon: Any, errors: Any, notes: Any = None) -> Self:
        errors = np.array(errors, object)
        lat, lon = (np.where(errors == "", np.asarray(axis, float), np.nan) for axis in (lat, lon))
        told = np.fromiter([()] * len(ids) if notes is None else notes, object, len(ids))
        return cls(ids.to_flat_index(), lat, lon, errors, told)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Any) -> Self:
        """Return the places at these positions."""
        arrays = self.lat, self.lon, self.errors, self.notes
        return type(self)(self.ids[rows], *(array[rows] for array in arrays))


def read_places(places: Any, what: str, gazetteer: GetGazetteer) -> Places:
    """Take one place or many. `what` names the argument in messages.

    A table's or a Series' index gives the ids, as do a dict's keys; a list is numbered from 0.
    A polygon or a line stands for a point on it. A row that is empty or unknown has an error, and
    stops nothing.
    """
    if isinstance(places, Places):
        return places
    if isinstance(places, pd.Series) and _is_a_row(places):
        places = places.to_frame().T
    if isinstance(places, pd.DataFrame):
        return _of_table(places, what)
    if isinstance(places, pd.Series):
        if isinstance(places.dtype, gpd.array.GeometryDtype):
            return places_of_shapes(gpd.GeoSeries(places), what)
        return _of_items(places.index, places.tolist(), what, gazetteer)
    if isinstance(places, gpd.array.GeometryArray):
        return places_of_shapes(gpd.GeoSeries(places), what)
    if isinstance(places, Mapping) and not _is_a_row(places):
        return _of_items(pd.Index([*places]), [*places.values()], what, gazetteer)
    items = _listed(places, what)
    return _of_items(pd.RangeIndex(len(items)), items, what, gazetteer)


def read_place(place: Any, what: str, gazetteer: GetGazetteer) -> Resolved:
    """Take exactly one place, in any form. Raises `BadEndError` if it is none."""
    if _is_plain(place):
        return resolve_end(place, gazetteer)
    if isinstance(place, Mapping) and _is_a_row(place):
        place = pd.Series(place)
    places = read_places(place, what, gazetteer)
    if len(places) != 1:
        advice = "; pick a row, as in `.iloc[[0]]`, or use `routes` or `matrix`" * (len(places) > 1)
        raise BadEndError(f"{what} must be one place, not {len(places):,}{advice}")
    if places.errors[0]:
        raise BadEndError(f"{what} is no place: {places.errors[0]}")
    return Resolved((float(places.lat[0]), float(places.lon[0])), "", places.notes[0])


def pair_up(origins: Places, destinations: Places) -> tuple[Places, Places]:
    """Pair them row by row. A single place on either side goes with every row of the other."""
    if len(origins) == len(destinations):
        return origins, destinations
    if len(origins) == 1:
        return origins.take(np.zeros(len(destinations), int)), destinations
    if len(destinations) == 1:
        return origins, destinations.take(np.zeros(len(origins), int))
    raise WayscoreError(
        f"there are {len(origins):,} origins and {len(destinations):,} destinations, which are "
        "paired row by row; give as many of each or one of either, or use `matrix` for all pairs"
    )


def places_of_shapes(geometry: gpd.GeoSeries, what: str) -> Places:
    shapes, errors = to_wgs84(geometry, what)
    is_wide = shapely.get_num_coordinates(shapes) > 1
    notes = [
        (f"A {shape.geom_type} was given as a place, so a point on it was taken.",) if wide else ()
        for shape, wide in zip(shapes, is_wide, strict=True)
    ]
    points = representative_points(shapes)
    return Places.of(geometry.index, shapely.get_y(points), shapely.get_x(points), errors, notes)


def _of_table(table: pd.DataFrame, what: str) -> Places:
    found = _LAT_LON.find([str(column) for column in table.columns])
    if _has_geometry(table):
        return places_of_shapes(as_geodataframe(table, what, "points").geometry, what)
    if not len(table):
        return Places.of(table.index, [], [], [])
    if len(found) < 2:
        has = ", ".join(map(repr, table.columns[:20])) or "none"
        raise WayscoreError(
            f"{what} needs a geometry, or columns named lat and lon (its columns: {has}); "
            "for the names of places, give that column alone"
        )
    lat, lon = (table.iloc[:, found[axis]].reset_index(drop=True) for axis in ("lat", "lon"))
    read = parse_coordinates(*(axis.astype("str").fillna("").str.strip() for axis in (lat, lon)))
    if (read["reason"] == "bad_coordinates").all():
        raise WayscoreError(
            f"{what} has {lat.name}={lat[0]} and {lon.name}={lon[0]}, which are no latitude and "
            "longitude in degrees; for another system, give a GeoDataFrame with its `crs`"
        )
    return Places.of(table.index, read["lat"], read["lon"], read["reason"].map(FAULTS))


def _has_geometry(table: pd.DataFrame) -> bool:
    if isinstance(table, gpd.GeoDataFrame) and table.active_geometry_name in table:
        return True
    return "geometry" in table and bool(shapely.is_geometry(table["geometry"].to_numpy()).any())


def _of_items(ids: pd.Index, items: list[Any], what: str, gazetteer: GetGazetteer) -> Places:
    if items and all(isinstance(item, shapely.Geometry) for item in items):
        return places_of_shapes(gpd.GeoSeries(items, ids), what)
    if items and all(isinstance(item, Real) and item == item for item in items):
        raise WayscoreError(
            f"{what} holds single numbers, which are no places; give {_WHAT_TO_GIVE}"
        )
    named: dict[str, tuple[Resolved, str]] = {}

    def read(item: Any) -> tuple[Resolved, str]:
        nowhere = Resolved((np.nan, np.nan))
        if pd.api.types.is_scalar(item) and pd.isna(item):
            return nowhere, "no place is given"
        try:
            return read_place(item, "it", gazetteer), ""
        except WayscoreError as error:
            if isinstance(item, str) and not isinstance(error, BadEndError):
                raise  # The gazetteer could not be read.
            return nowhere, str(error)

    def read_once(name: str) -> tuple[Resolved, str]:
        return named.get(name) or named.setdefault(name, read(name))

    found = [read_once(item) if isinstance(item, str) else read(item) for item in items]
    lat, lon = np.reshape([place.point for place, _ in found], (-1, 2)).T
    notes = [place.notes for place, _ in found]
    return Places.of(ids, lat, lon, [error for _, error in found], notes)


def _listed(places: Any, what: str) -> list[Any]:
    is_file = isinstance(places, str) and places.lower().endswith(tuple(SUFFIXES))
    if is_file or isinstance(places, os.PathLike):
        raise WayscoreError(
            f"{what} must be places, not the file {os.fspath(places)!r}; "
            "read it with `geopandas.read_file` or `pandas.read_csv` first"
        )
    if isinstance(places, str | shapely.Geometry | Mapping) or _is_a_pair(places):
        return [places]
    if isinstance(places, Set):
        raise WayscoreError(f"{what} is a set, which has no order; give a list")
    if isinstance(places, bytes) or not isinstance(places, Iterable) or _has_no_axis(places):
        raise WayscoreError(f"{what} must be {_WHAT_TO_GIVE}, not {brief(places)}")
    return list(places)


def _has_no_axis(given: Any) -> bool:
    return isinstance(given, np.ndarray) and given.ndim == 0


def _is_a_pair(given: Any) -> bool:
    is_sequence = isinstance(given, tuple | list | np.ndarray) and not _has_no_axis(given)
    return is_sequence and len(given) == 2 and all(isinstance(one, Real) for one in given)


def _is_plain(place: Any) -> bool:
    """Whether `resolve_end` takes it, or has the better words for what is wrong with it."""
    if isinstance(place, tuple | list):
        return len(place) != 1
    if isinstance(place, pd.Series):
        return not _is_a_row(place) and _is_a_pair(place.tolist())
    return not isinstance(
        place, pd.DataFrame | Mapping | shapely.Geometry | gpd.array.GeometryArray
    )


def _is_a_row(given: pd.Series | Mapping[Any, Any]) -> bool:
    """Whether its labels are a table's columns, such as `lat` and `lon`, and so no ids."""
    if isinstance(given, gpd.GeoSeries) or len(given) > 1000:
        return False
    cells = {str(label): value for label, value in given.items()}
    axes = [str([*cells.values()][position]) for position in _LAT_LON.find([*cells]).values()]
    return "geometry" in cells or sum(bool(_A_NUMBER.fullmatch(axis)) for axis in axes) == 2
