"""The lines of many routes at once, and the turns that are counted on them."""

import numpy as np
import shapely

from wayscore.routing.batch.paths import Paths
from wayscore.routing.bends import TurnPlaces, count_each
from wayscore.routing.shapes import Shapes, draw
from wayscore.runtime.arrays import Floats, Ints, Objects
from wayscore.runtime.kernels import kernel

# A power of two loses no digit, and keeps metres within the range of longitudes.
_SHRUNK = 2.0**-20


def in_plane(shapes: Shapes) -> Shapes:
    """Return the shapes for `count_turns`, whose lines then need not be projected."""
    return shapes._replace(lon_lat=np.column_stack([shapes.x, shapes.y]) * _SHRUNK)


def draw_lines(shapes: Shapes, paths: Paths) -> Objects:
    """A trip without steps gets None."""
    (corners, trip), lines = _corners(shapes, paths), np.full(len(paths), None)
    if len(trip):
        shapely.linestrings(corners, indices=trip, out=lines)
    return lines


def count_turns(shapes: Shapes, paths: Paths, places: TurnPlaces) -> tuple[Ints, Ints]:
    """Return each trip's turns and blind turns. `shapes` are those of `in_plane`."""
    corners, trip = _corners(shapes, paths)
    x, y = np.ascontiguousarray(corners.T) / _SHRUNK
    counts = count_each(x, y, trip.searchsorted(np.arange(len(paths) + 1)), places)
    return counts[:, 0], counts[:, 1]


def _corners(shapes: Shapes, paths: Paths) -> tuple[Floats, Ints]:
    """Return the corners of all lines, and the trip of each."""
    room = int((shapes.first[paths.edge + 1] - shapes.first[paths.edge]).sum())
    corners, trip = np.empty((room, 2)), np.empty(room, np.int64)
    count = _draw_each(shapes, paths.first, paths.edge, paths.share, paths.enters, corners, trip)
    return corners[:count], trip[:count]


@kernel
def _draw_each(
    shapes: Shapes,
    first: Ints,
    edge: Ints,
    share: Floats,
    enters: Floats,
    corners: Floats,
    trip: Ints,
) -> int:
    count = 0
    for number in range(len(enters)):
        start, end = first[number], first[number + 1]
        if start == end:
            continue
        leaves = min(share[end - 1] + enters[number] * (end - start == 1), 1.0)
        line = draw(shapes, edge[start:end], enters[number], leaves)
        for corner in range(len(line)):
            corners[count, 0], corners[count, 1] = line[corner, 0], line[corner, 1]
            trip[count] = number
            count += 1
    return count
