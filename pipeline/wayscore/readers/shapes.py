"""The shapes of a table's records: from the file, from a column, or else from `lat` and `lon`."""

import os
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.config.sources.tables import TableSource
from wayscore.decoding import read_whole
from wayscore.errors import WayscoreError, describe
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.records import notes_of, reject
from wayscore.geo import WGS84
from wayscore.geo.shapes import representative_points
from wayscore.network.city_map import CityMap
from wayscore.readers.places import AROUND_DEGREES, read_places
from wayscore.runtime.arrays import Ints, Objects
from wayscore.tables import Layout, bundle_siblings, read_table
from wayscore.tables.shapes import (
    are_in_degrees,
    meet_box,
    mend_shapes,
    parse_shapes,
    place_shapes,
)


def read_shapes(
    file: str | os.PathLike[str] | bytes, name: str, crs: str | None = None
) -> gpd.GeoSeries:
    """Read the shapes of all the layers of a vector file.

    Args:
        file: The file's path, or its bytes.
        name: The file's name, for messages.
        crs: The coordinate system, in case the file names none.

    Returns:
        A GeoSeries of valid shapes in WGS84. Its `attrs["notes"]` lists any warnings.

    Raises:
        WayscoreError: A shape cannot be read.
    """
    features = read_features(file, name, Layout(("geometry",), layers=("*",)), crs)
    if len(bad := features[features["reason"] != ""]):
        raise WayscoreError(
            f"{name}: the shape in row {bad['row'].iloc[0]} cannot be read as a place on Earth; "
            "mend it, or set `crs:` if the file does not name its coordinate system"
        )
    shapes = gpd.GeoSeries(features["geometry"].dropna().to_numpy(), crs=WGS84)
    shapes.attrs["notes"] = notes_of(features)
    return shapes


def read_features(
    file: str | os.PathLike[str] | bytes, name: str, layout: Layout, crs: str | None = None
) -> pd.DataFrame:
    """Return `geometry`, the layout's other fields as text, and the `reason` for a bad shape."""
    try:
        if not isinstance(file, bytes):
            file = bundle_siblings(Path(file)) or read_whole(Path(file))
    except OSError as error:
        raise WayscoreError(f"cannot read {name}: {describe(error)}") from error
    table = read_table(file, name, layout)
    table["reason"] = np.where(table.pop("malformed"), "malformed_row", "")
    source = TableSource.model_construct(name=name, kind="", crs=crs)
    read_geometry(table, source, None, name, is_required=False)
    return table


def read_geometry(
    records: pd.DataFrame,
    source: TableSource,
    city_map: CityMap | None,
    name: str,
    *,
    is_required: bool,
) -> Ints:
    """Turn the text of `geometry` into shapes, in place, with `lat` and `lon` a point on each.

    Returns a hash of each shape as it is written.
    """
    shapes, is_broken, is_blank = parse_shapes(records["geometry"])
    written = hash_columns(pd.DataFrame({"geometry": shapes}), ["geometry"])
    reason = np.where(is_broken, "bad_shape", "").astype(object)
    seem_degrees = bool((np.abs(shapely.bounds(shapes)) <= 180).all(axis=1).any())
    notes = []

    # Points that name no system are read as any table's are, since the map can tell their system.
    is_point = (shapely.get_type_id(shapes) == 0) & (shapely.get_srid(shapes) == 0)
    is_pair = is_point | (shapely.is_missing(shapes) & ~is_broken)
    if is_pair.any():
        pairs = records.loc[is_pair, ["lat", "lon"]].assign(reason="")
        for axis, get in (("lat", shapely.get_y), ("lon", shapely.get_x)):
            pairs.loc[is_point[is_pair], axis] = get(shapes[is_point]).astype(str)
        written[is_pair] = read_places(pairs, source, city_map, name)
        notes += notes_of(pairs)
        reason[is_pair] = pairs["reason"].to_numpy(object)
        points = shapely.points(pairs["lon"].to_numpy(), pairs["lat"].to_numpy())
        shapes[is_pair] = np.where(reason[is_pair] == "", points, None)
        reason[(reason == "no_coordinates") & ~is_blank] = "bad_shape"

    if (is_other := ~is_pair & ~is_broken).any():
        placed = place_shapes(shapes[is_other], name, source.crs)
        if city_map and not source.crs and _are_swapped(placed, city_map):
            placed = _swapped(placed)
            notes.append(
                f"{name} has latitude and longitude the wrong way round, so they were swapped"
            )
        is_on_earth = are_in_degrees(placed)
        placed[~is_on_earth] = None
        shapes[is_other] = mended = mend_shapes(placed)
        faults = [~is_on_earth, shapely.is_missing(mended)]
        reason[is_other] = np.select(faults, ["bad_coordinates", "bad_shape"], "")

    if seem_degrees and records.attrs.get("names_no_crs") and not source.crs:
        notes.append(
            f"{name} names no coordinate system (a shapefile needs its .prj file for that), and "
            "was read as degrees of WGS84; set `crs: EPSG:4326` to confirm it"
        )
    if not is_required:
        reason[reason == "no_coordinates"] = ""
    middles = representative_points(shapes)
    records["lat"], records["lon"] = shapely.get_y(middles), shapely.get_x(middles)
    records["geometry"] = pd.Series(shapes, records.index, object)
    reject(records, reason, where=reason != "")
    if notes:
        records.attrs["notes"] = [*notes_of(records), *notes]
    return written


def _are_swapped(shapes: Objects, city_map: CityMap) -> bool:
    """Whether no shape is near the map, and some would be the other way round."""
    area = city_map.bounds.padded(AROUND_DEGREES)
    return not meet_box(shapes, area).any() and bool(meet_box(_swapped(shapes), area).any())


def _swapped(shapes: Objects) -> Objects:
    return np.asarray(shapely.transform(shapes, lambda corners: corners[:, ::-1]))
