"""The edges' lines as arrays, for snapping to them and for drawing a route."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wayscore.geo import Plane
from wayscore.runtime.arrays import Floats, Ints, offsets_of
from wayscore.runtime.arrow_buffers import view_bytes
from wayscore.runtime.kernels import bare_inlined, kernel

_WKB_HEADER = 9  # bytes: their order, the type and the number of points


class Shapes(NamedTuple):
    """Edge `e` has the corners `first[e]:first[e + 1]`."""

    first: Ints
    lon_lat: Floats
    x: Floats
    y: Floats
    along_m: Floats  # from the start of its edge


def read_shapes(wkb: pa.ChunkedArray, plane: Plane) -> Shapes:
    """Read little-endian LineStrings where they lie, with no object for each."""
    offsets, content = view_bytes(wkb)
    starts = offsets - offsets[0]
    is_point = np.ones(starts[-1], bool)
    is_point[starts[:-1, None] + np.arange(_WKB_HEADER)] = False
    lon_lat = content[offsets[0] : offsets[-1]][is_point].view("<f8").reshape(-1, 2)
    first = offsets_of((np.diff(starts) - _WKB_HEADER) // 16)
    x, y = plane.xy(*lon_lat.T)
    travelled_m = np.append(0, np.hypot(np.diff(x), np.diff(y)))
    travelled_m[first[:-1]] = 0
    travelled_m = travelled_m.cumsum()
    along_m = travelled_m - np.repeat(travelled_m[first[:-1]], np.diff(first))
    return Shapes(first, lon_lat, x, y, along_m)


@kernel
def draw(shapes: Shapes, edges: Ints, first_share: float, last_share: float) -> Floats:
    """Return the points of a chain of edges that is entered and left at these shares."""
    room = 2
    for edge in edges:
        room += shapes.first[edge + 1] - shapes.first[edge]
    points, count = np.empty((room, 2)), 0
    for step, edge in enumerate(edges):
        length_m = shapes.along_m[shapes.first[edge + 1] - 1]
        from_m = first_share * length_m if step == 0 else 0.0
        to_m = last_share * length_m if step == len(edges) - 1 else length_m
        if step == 0:
            count = _add_point(shapes, edge, from_m, points, count)
        for corner in range(shapes.first[edge] + 1, shapes.first[edge + 1] - 1):
            if from_m < shapes.along_m[corner] < to_m:
                points[count, 0], points[count, 1] = (
                    shapes.lon_lat[corner, 0],
                    shapes.lon_lat[corner, 1],
                )
                count += 1
        count = _add_point(shapes, edge, to_m, points, count)
    return points[:count]


@bare_inlined
def _add_point(shapes: Shapes, edge: int, along_m: float, points: Floats, count: int) -> int:
    corner = last = shapes.first[edge + 1] - 1
    while shapes.along_m[corner] > along_m:
        corner -= 1
    after, beyond_m = min(corner + 1, last), along_m - shapes.along_m[corner]
    share = beyond_m / (shapes.along_m[after] - shapes.along_m[corner]) if after > corner else 0.0
    lon, lat = shapes.lon_lat[corner, 0], shapes.lon_lat[corner, 1]
    points[count, 0] = _wrap(lon + share * _wrap(shapes.lon_lat[after, 0] - lon))
    points[count, 1] = lat + share * (shapes.lon_lat[after, 1] - lat)
    return count + 1


@bare_inlined
def _wrap(degrees: float) -> float:
    """Bring a longitude, or a step across the antimeridian, into the range from -180 to 180."""
    if degrees > 180:
        return degrees - 360
    return degrees + 360 if degrees < -180 else degrees
