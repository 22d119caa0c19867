"""Place points, lines and areas on a tile's grid, as a layer of it."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.runtime.arrays import Floats, Ints, Objects
from wayscore.web.mvt import Parts, encode_layer

_MARGIN = 1 / 64  # of a tile, so that wide lines are not cut at its border


class Frame(NamedTuple):
    z: int
    x: int
    y: int

    @property
    def box(self) -> tuple[float, float, float, float]:
        """With its margin, in a world that is one unit wide."""
        side, low, high = 0.5**self.z, -_MARGIN, 1 + _MARGIN
        west, east, north, south = self.x + low, self.x + high, self.y + low, self.y + high
        return west * side, north * side, east * side, south * side

    def place(self, points: Floats, extent: int) -> Ints:
        return np.asarray(np.rint((points * 2**self.z - (self.x, self.y)) * extent), np.int64)


def point_layer(
    name: str, frame: Frame, extent: int, points: Objects, table: pd.DataFrame
) -> bytes:
    each = np.arange(len(points))
    parts = Parts(frame.place(shapely.get_coordinates(points), extent), np.ones_like(each), each)
    return encode_layer(name, extent, parts, table)


def area_layer(name: str, frame: Frame, extent: int, areas: Objects, table: pd.DataFrame) -> bytes:
    """Areas that shrink to nothing are left out."""
    scaled = shapely.transform(areas, lambda xy: (xy * 2**frame.z - (frame.x, frame.y)) * extent)
    on_grid = shapely.set_precision(shapely.buffer(scaled, 0), 1)
    polygons, area = shapely.get_parts(
        shapely.reverse(shapely.normalize(on_grid)), return_index=True
    )
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    sizes, owner = shapely.get_num_coordinates(rings), area[polygon]
    corners = np.delete(shapely.get_coordinates(rings), np.cumsum(sizes) - 1, axis=0)
    parts = Parts(corners.astype(np.int64), sizes - 1, owner, is_closed=True)
    return encode_layer(name, extent, parts, table.iloc[np.unique(owner)])


def line_layer(
    name: str, frame: Frame, extent: int, lines: Objects, feature: Ints, table: pd.DataFrame
) -> bytes:
    """`feature` is each line's row of the table. Lines that shrink to a point are left out."""
    order = np.argsort(feature, kind="stable")
    pieces, line = shapely.get_parts(lines[order], return_index=True)
    corners, piece = shapely.get_coordinates(pieces, return_index=True)
    points = frame.place(corners, extent)
    is_new = np.diff(np.column_stack([piece, points]), axis=0, prepend=-1).any(axis=1)
    sizes = np.bincount(piece[is_new], minlength=len(pieces))
    owner = feature[order][line][sizes > 1]
    parts = Parts(points[is_new & (sizes > 1)[piece]], sizes[sizes > 1], owner)
    return encode_layer(name, extent, parts, table.iloc[np.unique(owner)])


def to_world(geometries: gpd.GeoSeries | Objects) -> Objects:
    """Web Mercator, from 0 to 1 eastwards and southwards."""

    def project(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return lon / 360 + 0.5, 0.5 - np.arcsinh(np.tan(np.radians(lat))) / (2 * np.pi)

    return np.asarray(shapely.transform(np.asarray(geometries), project, interleaved=False))
