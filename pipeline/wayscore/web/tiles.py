"""Cut the scored streets into vector tiles of bounded size.

Close up, each street is a feature. Further out, streets with like scores share one. The public
tiles hold every score. Those of the page hold one, so its steps can be fine at every zoom.
"""

import gzip
import weakref
from collections.abc import Callable
from functools import lru_cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.geo import Box
from wayscore.geo.shapes import cut_at_antimeridian
from wayscore.network.edge_keys import with_edge_keys
from wayscore.network.edges import is_through_road, one_per_street
from wayscore.runtime.arrays import Floats, Ints, Objects
from wayscore.schema.cautions import LOW_CONFIDENCE
from wayscore.web.ranks import rank_classes
from wayscore.web.tile_layers import Frame, line_layer, point_layer, to_world

MAX_ZOOM = 16
MAX_BYTES = 480_000  # before compression
DETAIL_ZOOM = 14
# Each score, and into how many steps a point of it is cut where streets share a feature.
SCORES = {"safety": 1, "safety_night": 1, "safety_classic": 1, "navigability": 1, "confidence": 10}

_DETAILS = "edge_id", "edge_key", "name", "highway"
_DETAIL_EXTENT, _OVERVIEW_EXTENT = 4096, 1024
_NAMES_ZOOM = 13
_MAX_NAMES = 300
_NEAR_M = 1000  # A name further from any street, such as a county's, is not drawn.
_EQUATOR_M = 40_075_017.0
_LARGE_CITY_STREETS, _OUTSKIRTS_SHARE = 5000, 0.02
_CACHED = 256
_RANKED = "safety", "safety_night"
_PAGE_STEPS = 20  # to a point, so that a score still rounds to the right tenth
_MOST_SINGLE = 16_000  # More streets than this never fit one by one.


class Tiles:
    def __init__(self, edges: gpd.GeoDataFrame, places: gpd.GeoDataFrame) -> None:
        streets = one_per_street(with_edge_keys(edges))
        self.bounds = Box(*(round(degrees, 6) for degrees in Box.of_shapes(streets.geometry)))
        self.opening_view = _without_outskirts(self.bounds, streets)
        # What is left out of a tile that is too large is what comes last here.
        streets = streets.assign(is_minor=~is_through_road(streets))
        streets = streets.sort_values(["is_minor", "safety_night"], ignore_index=True)
        self._streets = pd.DataFrame(streets[[*_DETAILS, "is_minor", *SCORES]])
        is_unknown = streets["confidence"].to_numpy() < LOW_CONFIDENCE
        known_m = np.where(is_unknown, 0, streets["length_m"])
        self._ranks = {name: rank_classes(streets[name].to_numpy(), known_m) for name in _RANKED}
        self._lines = shapely.STRtree(to_world(cut_at_antimeridian(streets.geometry)))

        places = places[places["kind"].isin(["area", "station"])].drop_duplicates("geometry")
        near, _ = self._lines.query_nearest(to_world(places.geometry), _NEAR_M / _EQUATOR_M)
        places = places.iloc[np.unique(near)].sort_values("radius_m", ascending=False)
        self._places = pd.DataFrame(places[["name", "kind", "radius_m"]])
        self._points = shapely.STRtree(to_world(places.geometry))
        self.compressed = cached_gzip(self.encode)
        self.compressed_for_page = cached_gzip(self.encode_for_page)

    def encode(self, frame: Frame) -> bytes:
        _, streets, lines, names = self._cut(frame)
        room = MAX_BYTES - len(names)
        # The keys are long, and a tile is of more use without them than without single streets.
        for own in (streets, streets.assign(edge_key=None)) if frame.z >= DETAIL_ZOOM else ():
            if len(layer := _one_by_one(frame, own, lines)) <= room:
                return layer + names
        scores = {name: coarsen(streets[name].to_numpy(), n) for name, n in SCORES.items()}
        return _merged(frame, pd.DataFrame(scores), lines, room) + names

    def encode_for_page(self, frame: Frame, score: str) -> bytes:
        """Streets have a `score`, a `rank` if it is one of safety, and `unknown` and `minor`."""
        rows, streets, lines, names = self._cut(frame)
        room = MAX_BYTES - len(names)
        table = pd.DataFrame(
            {
                "score": coarsen(streets[score].to_numpy(), _PAGE_STEPS),
                "unknown": (streets["confidence"] < LOW_CONFIDENCE).astype(int),
                "minor": streets["is_minor"].astype(int),
            }
        )
        if score in self._ranks:
            table["rank"] = self._ranks[score][rows]
        if len(rows) <= _MOST_SINGLE:
            single, each = table.join(streets[["edge_id", "name"]]), np.arange(len(rows))
            layer = line_layer("streets", frame, _DETAIL_EXTENT, lines, each, single)
            if len(layer) <= room:
                return layer + names
        return _merged(frame, table, lines, room) + names

    def _cut(self, frame: Frame) -> tuple[Ints, pd.DataFrame, Objects, bytes]:
        """Return a tile's rows, their streets and lines, and the layers of names."""
        rows = np.sort(self._lines.query(shapely.box(*frame.box)))
        streets = self._streets.iloc[rows].reset_index(drop=True)
        lines = shapely.clip_by_rect(self._lines.geometries[rows], *frame.box)
        return rows, streets, lines, _street_names(frame, streets, lines) + self._place_names(frame)

    def _place_names(self, frame: Frame) -> bytes:
        """A place is named once it would span a twentieth of a tile."""
        rows = np.sort(self._points.query(shapely.box(*frame.box)))
        least_m = _EQUATOR_M / 2**frame.z / 40 * (frame.z < DETAIL_ZOOM)
        rows = rows[self._places["radius_m"].to_numpy()[rows] >= least_m][:_MAX_NAMES]
        points, table = self._points.geometries[rows], self._places.iloc[rows, :2]
        return point_layer("places", frame, _DETAIL_EXTENT, points, table)


def cached_gzip(encode: Callable[..., bytes]) -> Callable[..., bytes]:
    """Wrap a method, so that it gives a tile in gzip, or nothing if that is empty."""
    # With a cycle, a version that is no longer served would stay in memory.
    method = weakref.WeakMethod(encode)

    @lru_cache(_CACHED)
    def compressed(*arguments: object) -> bytes:
        content = alive(*arguments) if (alive := method()) else b""
        return gzip.compress(content, compresslevel=4, mtime=0) if content else b""

    return compressed


def _without_outskirts(bounds: Box, streets: gpd.GeoDataFrame) -> Box:
    """A few lanes far out would leave a large city tiny on a phone."""
    if len(streets) < _LARGE_CITY_STREETS or bounds.crosses_antimeridian:
        return bounds
    corners = streets.geometry.bounds.to_numpy()
    low, high = np.quantile(corners, [_OUTSKIRTS_SHARE, 1 - _OUTSKIRTS_SHARE], axis=0).tolist()
    return Box(*low[:2], *high[2:])


def coarsen(values: Floats, steps: int) -> Floats:
    """Move each value to the middle of its step, so that none changes its side of a border."""
    scaled = np.round(values * steps, 9)
    return np.asarray((np.floor(scaled) + np.ceil(scaled)) / 2 / steps)


def _one_by_one(frame: Frame, streets: pd.DataFrame, lines: Objects) -> bytes:
    scores = {name: coarsen(streets[name].to_numpy(), 10 * steps) for name, steps in SCORES.items()}
    table = streets.assign(**scores)[[*_DETAILS, *SCORES]]
    return line_layer("streets", frame, _DETAIL_EXTENT, lines, np.arange(len(lines)), table)


def _merged(frame: Frame, table: pd.DataFrame, lines: Objects, room: int) -> bytes:
    """Streets with equal rows share a feature. The last are left out until the rest fit."""
    while True:
        feature = table.groupby(list(table), sort=False).ngroup().to_numpy()
        distinct = table.drop_duplicates()
        layer = line_layer("streets", frame, _OVERVIEW_EXTENT, lines, feature, distinct)
        if len(layer) <= room:
            return layer
        count = int(len(lines) * 0.95 * room / len(layer))
        table, lines = table[:count], lines[:count]


def _street_names(frame: Frame, streets: pd.DataFrame, lines: Objects) -> bytes:
    """A name needs a longer line to lie along than one from junction to junction."""
    if frame.z < _NAMES_ZOOM:
        return b""
    names = streets["name"].where(~streets["is_minor"] | (frame.z >= DETAIL_ZOOM))
    number, distinct = pd.factorize(names)
    parts, street = shapely.get_parts(lines, return_index=True)
    order = np.argsort(number[street], kind="stable")
    order = order[(number[street][order] >= 0) & (number[street][order] < _MAX_NAMES)]
    if not len(order):
        return b""
    used, dense = np.unique(number[street][order], return_inverse=True)
    joined = shapely.line_merge(shapely.multilinestrings(parts[order], indices=dense))
    table = pd.DataFrame({"name": distinct[used]})
    return line_layer("names", frame, _OVERVIEW_EXTENT, joined, np.arange(len(used)), table)
