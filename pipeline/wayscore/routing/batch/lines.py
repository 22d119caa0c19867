"""The lines of many routes at once, and the turns that are counted on them."""

import numpy as np
import shapely

from wayscore.routing.batch.paths import Paths
from wayscore.routing.shapes import Shapes, draw
from wayscore.runtime.arrays import Floats, Ints, Objects
from wayscore.runtime.kernels import kernel
from wayscore.turns.bends import CUE_M, JUNCTION_M, LEAST_DEGREES, TOLERANCE_M, TurnPlaces

# A power of two loses no digit, and keeps metres within the range of longitudes.
_SHRUNK = 2.0**-20


def in_plane(shapes: Shapes) -> Shapes:
    """Return the shapes for `count_turns`, whose lines then need not be projected."""
    return shapes._replace(lon_lat=np.column_stack([shapes.x, shapes.y]) * _SHRUNK)


def draw_lines(shapes: Shapes, paths: Paths) -> Objects:
    """A trip without steps gets None."""
    room = int((shapes.first[paths.edge + 1] - shapes.first[paths.edge]).sum())
    corners, trip, lines = np.empty((room, 2)), np.empty(room, np.int64), np.full(len(paths), None)
    count = _draw_each(shapes, paths.first, paths.edge, paths.share, paths.enters, corners, trip)
    if count:
        shapely.linestrings(corners[:count], indices=trip[:count], out=lines)
    return lines


def count_turns(shapes: Shapes, paths: Paths, places: TurnPlaces) -> tuple[Ints, Ints]:
    """Return each trip's turns and blind turns, as `turns.bends` defines them."""
    simple = shapely.simplify(
        draw_lines(shapes, paths), TOLERANCE_M * _SHRUNK, preserve_topology=False
    )
    kept, trip = shapely.get_coordinates(simple, return_index=True)
    kept /= _SHRUNK
    heading = np.degrees(np.arctan2(*np.diff(kept, axis=0).T))
    is_sharp = np.abs((np.diff(heading) + 180) % 360 - 180) >= LEAST_DEGREES
    bends = np.flatnonzero(is_sharp & (trip[:-2] == trip[2:])) + 1
    turns = bends[places.junctions.any_within(kept[bends], JUNCTION_M)]
    blind = turns[~places.cues.any_within(kept[turns], CUE_M)]
    count = len(paths)
    return np.bincount(trip[turns], minlength=count), np.bincount(trip[blind], minlength=count)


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
