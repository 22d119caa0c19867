"""Find the segments of many lines that lie near a point, or across a straight way. In metres."""

import math
from typing import NamedTuple

import numpy as np

from wayscore.geo.segments import crosses, project
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined, kernel

_LEAST_SIDE_M = 50.0


class SegmentGrid(NamedTuple):
    """Square `n` lists the segments that start at the corners `listed[first[n]:first[n + 1]]`."""

    x: Floats  # of each corner
    y: Floats
    west: float
    south: float
    side_m: float
    columns: int
    rows: int
    first: Ints
    listed: Ints


class Dividers(NamedTuple):
    """Lines that are hard to cross."""

    grid: SegmentGrid
    extra_m: Floats  # for crossing the segment that starts at each corner


def make_grid(x: Floats, y: Floats, corners: Ints) -> SegmentGrid:
    """A segment runs from each of `corners` to the next. There are about as many squares."""
    (west, east), (south, north) = _extent(x), _extent(y)
    side_m = max(math.sqrt((east - west) * (north - south) / max(len(x), 1)), _LEAST_SIDE_M)
    columns, rows = int((east - west) / side_m) + 1, int((north - south) / side_m) + 1
    first = np.zeros(columns * rows + 2, np.int64)
    grid = SegmentGrid(x, y, west, south, side_m, columns, rows, first, np.empty(0, np.int64))
    _enter(grid, corners, True)
    np.cumsum(first, out=first)
    grid = grid._replace(listed=np.empty(first[-1], np.int64))
    _enter(grid, corners, False)
    return grid


def _extent(values: Floats) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)


@bare
def _enter(grid: SegmentGrid, corners: Ints, is_counting: bool) -> None:
    """One pass of a counting sort of the segments by their squares."""
    x, y, first = grid.x, grid.y, grid.first
    for corner in corners:
        left, bottom, right, top = _squares(
            grid, x[corner], y[corner], x[corner + 1], y[corner + 1]
        )
        for row in range(bottom, top + 1):
            for square in range(row * grid.columns + left, row * grid.columns + right + 1):
                if not is_counting:
                    grid.listed[first[square + 1]] = corner
                first[square + 1 + is_counting] += 1


@kernel
def segments_near(
    grid: SegmentGrid, x: float, y: float, radius_m: float
) -> list[tuple[float, int, float]]:
    """Return the distance, the corner and the share up to the foot of each; some more than once."""
    near = [(0.0, 0, 0.0)][:0]
    if not np.isfinite(x + y):
        return near
    left, bottom, right, top = _squares(
        grid, x - radius_m, y - radius_m, x + radius_m, y + radius_m
    )
    for row in range(bottom, top + 1):
        for slot in range(
            grid.first[row * grid.columns + left], grid.first[row * grid.columns + right + 1]
        ):
            corner = grid.listed[slot]
            distance_m, share = project(
                x, y, grid.x[corner], grid.y[corner], grid.x[corner + 1], grid.y[corner + 1]
            )
            if distance_m <= radius_m:
                near.append((distance_m, corner, share))
    return near


@bare
def crossing_m(dividers: Dividers, x: float, y: float, to_x: float, to_y: float) -> float:
    """Return the `extra_m` of the worst divider between two points, or 0."""
    grid, worst_m = dividers.grid, 0.0
    left, bottom, right, top = _squares(grid, x, y, to_x, to_y)
    for row in range(bottom, top + 1):
        for slot in range(
            grid.first[row * grid.columns + left], grid.first[row * grid.columns + right + 1]
        ):
            at = grid.listed[slot]
            if dividers.extra_m[at] > worst_m and crosses(
                x, y, to_x, to_y, grid.x[at], grid.y[at], grid.x[at + 1], grid.y[at + 1]
            ):
                worst_m = dividers.extra_m[at]
    return worst_m


@bare_inlined
def _squares(
    grid: SegmentGrid, x: float, y: float, other_x: float, other_y: float
) -> tuple[int, int, int, int]:
    """Return the first and the last column and row of the box between two points."""
    left, right = (
        (min(x, other_x) - grid.west) / grid.side_m,
        (max(x, other_x) - grid.west) / grid.side_m,
    )
    bottom, top = (
        (min(y, other_y) - grid.south) / grid.side_m,
        (max(y, other_y) - grid.south) / grid.side_m,
    )
    columns, rows = grid.columns - 1, grid.rows - 1
    return _clip(left, columns), _clip(bottom, rows), _clip(right, columns), _clip(top, rows)


@bare_inlined
def _clip(number: float, most: int) -> int:
    return min(max(int(number), 0), most)
