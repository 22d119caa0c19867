"""The city's place names, from the map and from the config's lists."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from wayscore.geo import WGS84, Plane
from wayscore.network.features import Feature, names_of
from wayscore.network.osm_data import OsmData
from wayscore.runtime.arrays import Ints
from wayscore.runtime.plurals import agreeing, counted
from wayscore.store import parquet
from wayscore.tables import Layout, parse_coordinates, read_table

log = logging.getLogger(__name__)

SCHEMA = pa.schema(
    [
        ("name", pa.string()),
        ("kind", pa.string()),
        ("radius_m", pa.float64()),  # how far from the point the name still applies
        parquet.GEOMETRY,
    ]
)

# The whole line of each street, by its row among the places.
COURSES = pa.schema([("place", pa.int64()), parquet.GEOMETRY])


class Row(NamedTuple):
    name: str
    kind: str
    radius_m: float
    lon: float
    lat: float
    course: shapely.MultiLineString | None = None


class Places(NamedTuple):
    points: gpd.GeoDataFrame
    courses: gpd.GeoDataFrame


_MIN_RADIUS_M = 50.0
_LISTED_RADIUS_M = 300.0
# The usual reach of a place that is mapped as a single point.
_PLACE_RADIUS_M = {
    "place=city": 10_000.0, "place=town": 3000.0, "place=borough": 3000.0, "place=suburb": 1000.0,
    "place=village": 700.0, "place=quarter": 600.0, "place=neighbourhood": 400.0,
    "place=hamlet": 300.0, "place=locality": 300.0,
}  # fmt: skip
_STREET_GAP_M = 500.0  # Ways of one name that are further apart are namesakes.
_MARGIN_M = 8000.0  # A name just off the map must not be taken for its namesake on it.
_MAX_NAMES_AT_A_POINT = 8
# Nothing in a GTFS stops.txt says what stops there, but its path may: "metro/stops.txt".
_LIST_OF_STATIONS = re.compile(
    r"(?i)(?<![a-z])((?P<metro>metro|subway)|rail|railway|train)[\W_](stops|stations)\.[\w.]+$"
)


def read_place_list(content: bytes, name: str) -> list[Row]:
    table = read_table(content, name, Layout(("name", "lat", "lon")))
    points = parse_coordinates(table["lat"], table["lon"]).assign(name=table["name"])
    usable = points[(points["reason"] == "") & (points["name"] != "")]
    if left_out := len(points) - len(usable):
        log.warning(
            "%s: %s a name or coordinates, and %s left out",
            *(name, counted(left_out, "row lacks", "rows lack"), agreeing(left_out, "is", "are")),
        )
    names_at = usable.groupby(["lat", "lon"])["name"].transform("nunique")
    if (is_dumped := names_at > _MAX_NAMES_AT_A_POINT).any():
        log.warning(
            "%s: %d names are left out, because so many share their point that it is probably "
            "where a geocoder puts what it cannot find",
            name,
            is_dumped.sum(),
        )
    usable = usable[~is_dumped]
    rows = [Row(p.name, "listed", _LISTED_RADIUS_M, p.lon, p.lat) for p in usable.itertuples()]
    if match := _LIST_OF_STATIONS.search(name):
        word = "metro station" if match["metro"] else "station"
        bare = (row for row in rows if not re.search("(?i)metro|station", row.name))
        rows += [row._replace(name=f"{row.name} {word}") for row in bare]
    return rows


def place_tables(osm: OsmData, listed: Iterable[Row], plane: Plane) -> Places:
    """Return a row for every name of every place that is on or near the streets."""
    xy = np.column_stack(plane.xy(osm.lon, osm.lat))
    rows = [*_named_features(osm.features), *_named_streets(osm, xy), *listed]
    places = pd.DataFrame(rows, columns=list(Row._fields))
    if len(places):
        at = np.nan_to_num(np.column_stack(plane.xy(places["lon"], places["lat"])), posinf=1e9)
        distance_m, _ = KDTree(xy[np.isfinite(xy[:, 0])]).query(at)
        key = list(Row._fields[:-1])
        places = places[distance_m <= _MARGIN_M].drop_duplicates(key)
        places = places.sort_values(key, ignore_index=True)
    places["geometry"] = gpd.points_from_xy(places["lon"], places["lat"], crs=WGS84)
    courses = places["course"].dropna().rename("geometry").rename_axis("place").reset_index()
    return Places(parquet.conform(places, SCHEMA), parquet.conform(courses, COURSES))


def _named_features(features: Iterable[Feature]) -> Iterator[Row]:
    for feature in features:
        radius_m = max(feature.radius_m or _PLACE_RADIUS_M.get(feature.tag, 0.0), _MIN_RADIUS_M)
        for name in feature.names:
            yield Row(name, feature.kind, radius_m, feature.lon, feature.lat)


def _named_streets(osm: OsmData, xy: np.ndarray) -> Iterator[Row]:
    """Yield each street's middle node, how far the street reaches from it, and its course."""
    ways_by_name: dict[str, list[int]] = defaultdict(list)
    for way in np.argsort(osm.way_ids):
        for name in names_of(osm.way_tags[way]):
            ways_by_name[name].append(way)
    for name, ways in ways_by_name.items():
        points = [np.arange(osm.offsets[way], osm.offsets[way + 1]) for way in ways]
        points = [of_way[np.isfinite(xy[of_way, 0])] for of_way in points]
        for parts in _group_nearby([of_way for of_way in points if len(of_way) > 1], xy):
            group = np.concatenate(parts)
            centre = (xy[group].min(axis=0) + xy[group].max(axis=0)) / 2
            middle = group[np.argmin(np.hypot(*(xy[group] - centre).T))]
            radius_m = max(np.hypot(*(xy[group] - xy[middle]).T).max(), _MIN_RADIUS_M)
            lines = [shapely.linestrings(osm.lon[part], osm.lat[part]) for part in parts]
            course = shapely.multilinestrings(lines)
            yield Row(name, "street", radius_m, osm.lon[middle], osm.lat[middle], course)


def _group_nearby(ways: list[Ints], xy: np.ndarray) -> list[list[Ints]]:
    if len(ways) < 2:
        return [[way] for way in ways]
    points = np.concatenate(ways)
    way = np.repeat(np.arange(len(ways)), [len(of_way) for of_way in ways])
    pairs = way[KDTree(xy[points]).query_pairs(_STREET_GAP_M, output_type="ndarray")]
    links = coo_array((np.ones(len(pairs), bool), pairs.T), (len(ways), len(ways)))
    count, group = connected_components(links, directed=False)
    return [[ways[n] for n in np.flatnonzero(group == number)] for number in range(count)]
