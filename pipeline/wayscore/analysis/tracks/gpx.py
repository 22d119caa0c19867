"""The tracks and routes of a GPX file, as lines."""

from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.decoding.text import decode_text
from wayscore.decoding.xml_elements import read_elements
from wayscore.errors import WayscoreError
from wayscore.geo import WGS84
from wayscore.runtime.plurals import agreeing, counted
from wayscore.tables import parse_coordinates


def read_gpx(content: bytes, name: str) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Return a row for each track, or for each route if there is no track, and any warnings.

    A file that has both gives one journey twice. Each segment of a track is a part of its line.
    """
    text = decode_text(content, name, is_source=False)
    found: dict[str, list[tuple[str, shapely.Geometry | None]]] = {"trk": [], "rte": []}
    skipped = 0
    for element in read_elements(text, name, tuple(found)):
        segments = [_points(one) for one in element.findall("trkseg") or [element]]
        skipped += sum(int(np.isnan(points).any(axis=1).sum()) for points in segments)
        segments = [points[~np.isnan(points).any(axis=1)] for points in segments]
        parts = [shapely.LineString(points) for points in segments if len(points) > 1]
        line = shapely.MultiLineString(parts) if len(parts) > 1 else next(iter(parts), None)
        found[element.tag].append((element.findtext("name", "").strip(), line))
    has_track = any(line for _, line in found["trk"])
    if not (rows := found["trk"] if has_track else found["rte"] or found["trk"]):
        raise WayscoreError(f"{name} has no track and no route; waypoints make no line")
    names, lines = zip(*rows, strict=True)
    ids = pd.RangeIndex(1, len(rows) + 1, name="id")
    have, were = counted(skipped, "point has", "points have"), agreeing(skipped, "was", "were")
    notes = [f"{name}: {have} no usable position, and {were} left out"] * (skipped > 0)
    if has_track and found["rte"]:
        notes.append(f"{name} has tracks and routes; only the tracks were read")
    return gpd.GeoDataFrame({"name": names}, ids, geometry=list(lines), crs=WGS84), notes


def _points(segment: Element) -> np.ndarray:
    """Return longitudes and latitudes, which are NaN where they cannot be used."""
    points = [*segment.findall("trkpt"), *segment.findall("rtept")]
    lat, lon = (
        pd.Series([point.get(axis, "").strip() for point in points], dtype="str")
        for axis in ("lat", "lon")
    )
    read = parse_coordinates(lat, lon)
    return np.asarray(read[["lon", "lat"]].where(read["reason"] == ""), float)
