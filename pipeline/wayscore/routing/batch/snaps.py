"""What `Snapper` does for one point, for many."""

from typing import NamedTuple

import numpy as np

from wayscore.errors import BadEndError
from wayscore.routing.batch.trips import Points
from wayscore.routing.exploring import Endpoint
from wayscore.routing.network import NONE
from wayscore.routing.shapes import Shapes
from wayscore.routing.snapping import Snap, SnapIndex, foot_of, nearest_segment, rate_segments
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernels import kernel

Snaps = np.ndarray  # of `_SNAP`: the fields of an `Endpoint`, and then the others of a `Snap`

_SNAP = np.dtype(
    [
        *((name, np.int64) for name in ("junction", "edge", "twin")),
        *((name, float) for name in ("share", "x", "y")),
        *(("nearest_edge", np.int64), ("distance_m", float), ("extra_m", float)),
    ]
)
# A point beside the segment that starts at a corner.
_RATED = np.dtype(
    [
        *((name, np.int64) for name in ("point", "corner")),
        *((name, float) for name in ("share", "extra_m", "effort_m")),
    ]
)
_USUAL_SEGMENTS = 32


class Snapped(NamedTuple):
    """Points in the city's plane. The snap of one that is off the map means nothing."""

    x: Floats
    y: Floats
    is_on_map: Flags
    snaps: Snaps

    def take(self, rows: Ints) -> "Snapped":
        return Snapped(self.x[rows], self.y[rows], self.is_on_map[rows], self.snaps[rows])


def snap_all(streets: StreetArrays, points: Points) -> Snapped:
    x, y = streets.tables.manifest.plane.xy(points.lon, points.lat)
    rated = np.zeros(len(points), _RATED)
    _nearest_of_each(streets.snapper.index, x, y, rated)
    is_on_map = rated["corner"] != NONE
    rated["corner"][~is_on_map] = 0
    return Snapped(x, y, is_on_map, snaps_onto(streets, x, y, rated))


def why_off_map(streets: StreetArrays, points: Points, row: int) -> str:
    try:
        if not points.errors[row]:
            streets.snapper.nearest(points.lat[row], points.lon[row])
    except BadEndError as error:
        return str(error)
    return str(points.errors[row])


def as_snaps(snaps: Snaps) -> list[Snap]:
    return [Snap(Endpoint._make(row[:6]), *row[6:]) for row in snaps.tolist()]


def rate_all(index: SnapIndex, points: Snapped, rows: Ints, radius_m: Floats) -> np.ndarray:
    """Return a row for each of some points and each segment within its own radius."""
    rated = np.empty(_USUAL_SEGMENTS * len(rows), _RATED)
    while (count := _rate_each(index, points.x, points.y, rows, radius_m, rated)) > len(rated):
        rated = np.empty(count, _RATED)
    return rated[:count]


def snaps_onto(streets: StreetArrays, x: Floats, y: Floats, rated: np.ndarray) -> Snaps:
    """Snap each point onto the segment in its row of `rated`."""
    snaps = np.empty(len(rated), _SNAP)
    _foot_of_each(streets.shapes, rated, snaps)
    edge, share = snaps["nearest_edge"], snaps["share"]
    is_junction = (share == 0) | (share == 1)
    snaps["junction"] = np.where(is_junction, streets.ends[share.astype(int), edge], NONE)
    snaps["edge"] = np.where(is_junction, NONE, edge)
    snaps["twin"] = np.where(is_junction, NONE, streets.twin[edge])
    snaps["share"][is_junction] = 0.0
    snaps["distance_m"], snaps["extra_m"] = (
        np.hypot(snaps["x"] - x, snaps["y"] - y),
        rated["extra_m"],
    )
    return snaps


@kernel
def _nearest_of_each(index: SnapIndex, x: Floats, y: Floats, rated: np.ndarray) -> None:
    for point in range(len(x)):
        row = rated[point]
        row.corner, row.share, row.extra_m = nearest_segment(index, x[point], y[point], False)


@kernel
def _rate_each(
    index: SnapIndex, x: Floats, y: Floats, points: Ints, radius_m: Floats, rated: np.ndarray
) -> int:
    """Return the number of rows, even if they do not all fit."""
    count = 0
    for point in points:
        near = rate_segments(index, x[point], y[point], radius_m[point], False)
        for number in range(min(len(near), len(rated) - count)):
            row = rated[count + number]
            row.point, row.effort_m, row.corner = point, near[number, 0], int(near[number, 1])
            row.share, row.extra_m = near[number, 2], near[number, 3]
        count += len(near)
    return count


@kernel
def _foot_of_each(shapes: Shapes, rated: np.ndarray, snaps: Snaps) -> None:
    for number in range(len(rated)):
        row, snap = rated[number], snaps[number]
        snap.nearest_edge, snap.share, snap.x, snap.y = foot_of(shapes, row.corner, row.share)
