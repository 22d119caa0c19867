"""The city's place names, from the map and from the config's lists."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from wayscore import parquet
from wayscore.arrays import Ints
from wayscore.geo import WGS84, Plane
from wayscore.network.features import Feature, names_of
from wayscore.network.reading import OsmData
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

Row = tuple[str, str, float, float, float]  # name, kind, radius_m, lon, lat

_MIN_RADIUS_M = 50.0
_LISTED_RADIUS_M = 300.0
# The usual reach of a place that is mapped as a single point.
_PLACE_RADIUS_M = {
    "place=city": 10_000.0, "place=town": 3000.0, "place=borough": 3000.0, "place=suburb": 1000.0,
    "place=village": 700.0, "place=quarter": 600.0, "place=neighbourhood": 400.0,
    "place=hamlet": 300.0, "place=locality": 300.0,
}  # fmt: skip
_STREET_GAP_M = 500.0  # Ways of one name that are further apart are namesakes.
_MARGIN_M = 2000.0


def read_place_list(content: bytes, name: str) -> list[Row]:
    table = read_table(content, name, Layout(("name", "lat", "lon")))
    points = parse_coordinates(table["lat"], table["lon"]).assign(name=table["name"])
    usable = points[(points["reason"] == "") & (points["name"] != "")]
    if left_out := len(points) - len(usable):
        log.warning("%s: %d rows lack a name or coordinates, and are left out", name, left_out)
    return [(p.name, "listed", _LISTED_RADIUS_M, p.lon, p.lat) for p in usable.itertuples()]


def place_table(osm: OsmData, listed: Iterable[Row], plane: Plane) -> gpd.GeoDataFrame:
    """Return a row for every name of every place that is on or near the streets."""
    xy = np.column_stack(plane.xy(osm.lon, osm.lat))
    rows = [*_named_features(osm.features), *_named_streets(osm, xy), *listed]
    places = pd.DataFrame(rows, columns=["name", "kind", "radius_m", "lon", "lat"])
    if len(places):
        at = np.nan_to_num(np.column_stack(plane.xy(places["lon"], places["lat"])), posinf=1e9)
        distance_m, _ = KDTree(xy[np.isfinite(xy[:, 0])]).query(at)
        places = places[distance_m <= _MARGIN_M].drop_duplicates().sort_values(list(places))
    places["geometry"] = gpd.points_from_xy(places["lon"], places["lat"], crs=WGS84)
    return parquet.conform(places, SCHEMA)


def _named_features(features: Iterable[Feature]) -> Iterator[Row]:
    for feature in features:
        radius_m = max(feature.radius_m or _PLACE_RADIUS_M.get(feature.tag, 0.0), _MIN_RADIUS_M)
        for name in feature.names:
            yield name, feature.kind, radius_m, feature.lon, feature.lat


def _named_streets(osm: OsmData, xy: np.ndarray) -> Iterator[Row]:
    """Yield each street's middle node, and how far the street reaches from it."""
    ways_by_name: dict[str, list[int]] = defaultdict(list)
    for way in np.argsort(osm.way_ids):
        for name in names_of(osm.way_tags[way]):
            ways_by_name[name].append(way)
    for name, ways in ways_by_name.items():
        points = [np.arange(osm.offsets[way], osm.offsets[way + 1]) for way in ways]
        points = [known for of_way in points if len(known := of_way[np.isfinite(xy[of_way, 0])])]
        for group in _group_nearby(points, xy):
            centre = (xy[group].min(axis=0) + xy[group].max(axis=0)) / 2
            middle = group[np.argmin(np.hypot(*(xy[group] - centre).T))]
            radius_m = max(np.hypot(*(xy[group] - xy[middle]).T).max(), _MIN_RADIUS_M)
            yield name, "street", radius_m, osm.lon[middle], osm.lat[middle]


def _group_nearby(ways: list[Ints], xy: np.ndarray) -> list[Ints]:
    if len(ways) < 2:
        return ways
    points = np.concatenate(ways)
    way = np.repeat(np.arange(len(ways)), [len(of_way) for of_way in ways])
    pairs = way[KDTree(xy[points]).query_pairs(_STREET_GAP_M, output_type="ndarray")]
    links = coo_array((np.ones(len(pairs), bool), pairs.T), (len(ways), len(ways)))
    count, group = connected_components(links, directed=False)
    return [points[group[way] == number] for number in range(count)]
