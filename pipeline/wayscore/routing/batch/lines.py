"""The lines of many routes at once, and the turns that are counted on them."""

import numpy as np
import shapely

from wayscore.routing.batch.paths import Paths
from wayscore.routing.shapes import Shapes, draw
from wayscore.runtime.arrays import Floats, Ints, Objects
from wayscore.runtime.kernels import kernel
from wayscore.turns.bends import CUE_M, JUNCTION_M, LEAST_DEGREES, TOLERANCE_M, TurnPlaces


def draw_lines(shapes: Shapes, paths: Paths) -> tuple[Floats, Ints]:
    """Return the longitude and latitude of every corner, and the trip that it belongs to."""
    room = int((shapes.first[paths.edge + 1] - shapes.first[paths.edge]).sum())
    corners, trip = np.empty((room, 2)), np.empty(room, np.int64)
    count = _draw_each(shapes, paths.first, paths.edge, paths.share, paths.enters, corners, trip)
    return corners[:count], trip[:count]


def as_lines(corners: Floats, trip: Ints, count: int) -> Objects:
    """A trip without corners gets None."""
    lines = np.full(count, None)
    return np.asarray(shapely.linestrings(corners, indices=trip, out=lines)) if len(trip) else lines


def count_turns(corners: Floats, trip: Ints, count: int, places: TurnPlaces) -> tuple[Ints, Ints]:
    """Return each trip's turns and blind turns, as `turns.bends` defines them."""
    lines = as_lines(np.column_stack(places.plane.xy(*corners.T)), trip, count)
    simple = shapely.simplify(lines, TOLERANCE_M, preserve_topology=False)
    kept, trip = shapely.get_coordinates(simple, return_index=True)
    heading = np.degrees(np.arctan2(*np.diff(kept, axis=0).T))
    is_sharp = np.abs((np.diff(heading) + 180) % 360 - 180) >= LEAST_DEGREES
    bends = np.flatnonzero(is_sharp & (trip[:-2] == trip[2:])) + 1
    turns = bends[places.junctions.any_within(kept[bends], JUNCTION_M)]
    blind = turns[~places.cues.any_within(kept[turns], CUE_M)]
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
