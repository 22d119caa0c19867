"""Put a point on the nearest street that someone who stands there can reach."""

import math
from typing import NamedTuple

import numpy as np

from wayscore.errors import BadEndError
from wayscore.geo import Box, great_circle_m
from wayscore.geo.segment_grid import Dividers, SegmentGrid, crossing_m, make_grid, segments_near
from wayscore.routing.exploring import Endpoint
from wayscore.routing.network import NONE
from wayscore.routing.shapes import Shapes, read_shapes
from wayscore.runtime.arrays import Flags, Floats, Ints, ranges
from wayscore.runtime.kernel_arrays import last_up_to
from wayscore.runtime.kernels import bare, bare_inlined, kernel
from wayscore.schema.conditions import has_any
from wayscore.schema.separation import APART, DIVIDERS_M, ON_IT_M
from wayscore.scored.graph_tables import GraphTables

MAX_SNAP_M = 500.0

_AT_JUNCTION_M = 1.0
_EXACT_M = 0.05  # Whoever gives a junction's own coordinates means that one, on whatever level.
_ALONG_M = 40.0
_DIVIDERS = "dividers"


class Snap(NamedTuple):
    stop: Endpoint
    edge: int  # the one that was nearest, also where the stop is a junction
    distance_m: float
    extra_m: float  # for what lies between, as in `schema.separation`

    @property
    def effort_m(self) -> float:
        return self.distance_m + self.extra_m


class SnapIndex(NamedTuple):
    """The arrays have an entry for the segment that starts at each corner."""

    grid: SegmentGrid
    shapes: Shapes
    on_it_m: np.ndarray
    beside_it_m: np.ndarray
    is_never_open: Flags
    dividers: Dividers


class Snapper:
    """`among_all` takes in the streets that no route uses, such as a road between pavements."""

    def __init__(
        self, tables: GraphTables, shapes: Shapes, ends: Ints, twin: Ints, is_never_open: Flags
    ) -> None:
        """`ends` are the tails and the heads of the edges."""
        self._shapes, self._plane, self._ends, self._twin = (
            shapes,
            tables.manifest.plane,
            ends,
            twin,
        )
        is_listed = (twin == NONE) | (twin > np.arange(len(twin)))
        on_it_m, beside_it_m = _extra_by_corner(shapes, tables.arrays("conditions"))
        self.index = SnapIndex(
            make_grid(shapes.x, shapes.y, _segment_starts(shapes, is_listed)),
            shapes,
            on_it_m,
            beside_it_m,
            np.repeat(is_never_open, np.diff(shapes.first)),
            _read_dividers(tables),
        )

    def nearest(self, lat: float, lon: float, *, among_all: bool = False) -> Snap:
        x, y = self._plane.xy(lon, lat)
        corner, share, extra_m = nearest_segment(self.index, x, y, among_all)
        if corner == NONE:
            raise BadEndError(self._explain_far(lat, lon))
        return self._onto(corner, share, x, y, extra_m)

    def within(
        self, lat: float, lon: float, radius_m: float, *, among_all: bool = False
    ) -> list[Snap]:
        """Return a snap onto each street that is near, the easiest to reach first."""
        x, y = self._plane.xy(lon, lat)
        rated = rate_segments(self.index, x, y, radius_m, among_all)
        rated = rated[np.lexsort((rated[:, 1], rated[:, 0]))]
        edge = self._shapes.first.searchsorted(rated[:, 1].astype(np.int64), "right")
        best = rated[np.sort(np.unique(edge, return_index=True)[1]), 1:].tolist()
        return [self._onto(int(corner), share, x, y, extra_m) for corner, share, extra_m in best]

    def _onto(self, corner: int, share: float, x: float, y: float, extra_m: float) -> Snap:
        edge, share, foot_x, foot_y = foot_of(self._shapes, corner, share)
        if share in (0, 1):
            stop = Endpoint(int(self._ends[int(share), edge]), NONE, NONE, 0.0, foot_x, foot_y)
        else:
            stop = Endpoint(NONE, edge, int(self._twin[edge]), share, foot_x, foot_y)
        return Snap(stop, edge, math.hypot(foot_x - x, foot_y - y), extra_m)

    def _explain_far(self, lat: float, lon: float) -> str:
        lons, lats = self._shapes.lon_lat.T
        distance_km = great_circle_m(lon, lat, lons, lats).min() / 1000
        if nearest_segment(self.index, *self._plane.xy(lat, lon), False)[0] != NONE:
            cause = "latitude and longitude seem to be swapped: give lat,lon, or Point(lon, lat)"
        else:
            west, south, east, north = Box.of_points(lons, lats)
            cause = (
                "choose a place on or beside a street; "
                f"the map covers latitudes {south:.3f} to {north:.3f} "
                f"and longitudes {west:.3f} to {east:.3f}"
            )
        return f"{lat:g},{lon:g} is {distance_km:,.1f} km from the nearest street; {cause}"


def _segment_starts(shapes: Shapes, is_listed: Flags) -> Ints:
    is_start = np.repeat(is_listed, np.diff(shapes.first))
    is_start[shapes.first[1:] - 1] = False
    return np.flatnonzero(is_start & np.isfinite(shapes.x + np.roll(shapes.x, -1)))


def _extra_by_corner(shapes: Shapes, conditions: dict[str, np.ndarray]) -> np.ndarray:
    """Return `on_it_m` and `beside_it_m`, going by the middle of each segment."""
    extra_m = np.zeros((2, len(shapes.x)), np.float32)
    for condition, apart in APART.items():
        rows = np.flatnonzero(has_any(conditions, condition))
        edge, from_m, to_m = (conditions[name][rows] for name in ("edge_id", "from_m", "to_m"))
        counts = shapes.first[edge + 1] - shapes.first[edge] - 1
        corner = ranges(shapes.first[edge], counts)
        middle_m = (shapes.along_m[corner] + shapes.along_m[corner + 1]) / 2
        corner = corner[(middle_m >= from_m.repeat(counts)) & (middle_m <= to_m.repeat(counts))]
        extra_m[:, corner] = np.maximum(extra_m[:, corner], np.array(apart)[:, None])
    return extra_m


def _read_dividers(tables: GraphTables) -> Dividers:
    """A graph of format version 1 has none."""
    x, starts, extra_m = np.empty(0), np.empty(0, np.int64), np.empty(0)
    has_file = f"{_DIVIDERS}.parquet" in tables.manifest.files
    if not (has_file and len(table := tables.version.arrow(_DIVIDERS, "kind", "geometry"))):
        return Dividers(make_grid(x, x, starts), extra_m)
    lines = read_shapes(table["geometry"], tables.manifest.plane)
    by_line = [DIVIDERS_M.get(kind, 0.0) for kind in table["kind"].to_pylist()]
    starts = _segment_starts(lines, np.ones(len(by_line), bool))
    return Dividers(make_grid(lines.x, lines.y, starts), np.repeat(by_line, np.diff(lines.first)))


@kernel
def nearest_segment(
    index: SnapIndex, x: float, y: float, among_all: bool
) -> tuple[int, float, float]:
    """Return the corner that starts the best segment, the share of it, and the extra metres."""
    least_m, best, closest = np.inf, (NONE, 0.0, 0.0), (np.inf, NONE, 0.0)
    for radius_m in (MAX_SNAP_M / 16, MAX_SNAP_M / 4, MAX_SNAP_M):
        for distance_m, corner, share in segments_near(index.grid, x, y, min(radius_m, least_m)):
            if distance_m <= least_m and (among_all or not index.is_never_open[corner]):
                extra_m = _extra_m(index, x, y, distance_m, corner, share)
                if distance_m < closest[0]:
                    closest = distance_m, corner, share
                if (distance_m + extra_m, corner) < (least_m, best[0]):
                    least_m, best = distance_m + extra_m, (corner, share, extra_m)
        if least_m <= radius_m:
            break
    distance_m, corner, share = closest
    # Whoever is on a bridge or in a tunnel, near its end, is not moved along it to the ground.
    is_on_it = distance_m <= ON_IT_M and corner != best[0] and least_m <= _ALONG_M
    if is_on_it and _leads_onto(index.shapes, best[0], best[1], corner):
        return corner, share, 0.0
    return best


@bare
def _leads_onto(shapes: Shapes, corner: int, share: float, other_corner: int) -> bool:
    """Tell whether a point of a segment lies on the edge of another segment, or by its end."""
    edge, _, x, y = foot_of(shapes, corner, share)
    other = last_up_to(shapes.first, other_corner)
    for end in (shapes.first[other], shapes.first[other + 1] - 1):
        if np.hypot(shapes.x[end] - x, shapes.y[end] - y) <= ON_IT_M:
            return True
    return edge == other


@kernel
def rate_segments(index: SnapIndex, x: float, y: float, radius_m: float, among_all: bool) -> Floats:
    """Return a row for each segment within a radius: its effort, and as `nearest_segment`."""
    near = segments_near(index.grid, x, y, radius_m)
    rated, count = np.empty((len(near), 4)), 0
    for distance_m, corner, share in near:
        if among_all or not index.is_never_open[corner]:
            extra_m = _extra_m(index, x, y, distance_m, corner, share)
            rated[count, 0], rated[count, 1] = distance_m + extra_m, corner
            rated[count, 2], rated[count, 3] = share, extra_m
            count += 1
    return rated[:count]


@bare_inlined
def _extra_m(
    index: SnapIndex, x: float, y: float, distance_m: float, corner: int, share: float
) -> float:
    shapes = index.shapes
    if distance_m <= _EXACT_M and _is_at_junction(shapes, corner, share):
        return 0.0
    if distance_m <= ON_IT_M:
        return float(index.on_it_m[corner])
    foot_x = shapes.x[corner] + share * (shapes.x[corner + 1] - shapes.x[corner])
    foot_y = shapes.y[corner] + share * (shapes.y[corner + 1] - shapes.y[corner])
    return float(index.beside_it_m[corner] + crossing_m(index.dividers, x, y, foot_x, foot_y))


@bare_inlined
def _is_at_junction(shapes: Shapes, corner: int, share: float) -> bool:
    before_m, after_m = shapes.along_m[corner], shapes.along_m[corner + 1]
    is_last = corner + 2 == len(shapes.x) or shapes.along_m[corner + 2] == 0
    along_m = before_m + share * (after_m - before_m)
    return bool(along_m <= _EXACT_M or (is_last and after_m - along_m <= _EXACT_M))


@kernel
def foot_of(shapes: Shapes, corner: int, share: float) -> tuple[int, float, float, float]:
    """Return the edge, the share of it and the position, moved onto a junction that is close."""
    edge = last_up_to(shapes.first, corner)
    start, end = shapes.first[edge], shapes.first[edge + 1] - 1
    length_m, before_m = shapes.along_m[end], shapes.along_m[corner]
    along_m = before_m + share * (shapes.along_m[corner + 1] - before_m)
    if min(along_m, length_m - along_m) < _AT_JUNCTION_M:
        corner = start if along_m <= length_m / 2 else end
        return edge, 1.0 * (corner == end), shapes.x[corner], shapes.y[corner]
    x = shapes.x[corner] + share * (shapes.x[corner + 1] - shapes.x[corner])
    y = shapes.y[corner] + share * (shapes.y[corner + 1] - shapes.y[corner])
    return edge, along_m / length_m, x, y
