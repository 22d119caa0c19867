"""Where on the roads each fix could have been taken."""

from typing import NamedTuple

import numpy as np
import shapely

from wayscore.evidence.matching.traces.roads import Arcs
from wayscore.geo.segments import project
from wayscore.runtime.arrays import Floats, Ints, Objects, offsets_of, ranges
from wayscore.runtime.kernels import inlined, kernel

OFF_STREET = -1

_STREETS_PER_FIX = 16  # Among dense lanes, the right one is often not in the nearest eight.
_ROW = 2**32  # A square's key is its row times this, plus its column.


class Grid(NamedTuple):
    """Straight segments of street, each listed in every square that has a point within reach."""

    reach_m: float  # also the side of a square
    keys: Ints
    first: Ints  # Square `n` lists `listed[first[n]:first[n + 1]]`, street by street.
    listed: Ints
    ends: Floats  # of each segment: x, y, x, y
    street: Ints
    start_m: Floats  # along its street
    street_length_m: Floats
    street_edges: Ints  # the edge along a street's line, and the one against it or -1


class Candidates(NamedTuple):
    """Fix `n` has the candidates `first[n]:first[n + 1]`."""

    first: Ints
    edge: Ints  # or `OFF_STREET`
    along_m: Floats
    distance_m: Floats


def make_grid(arcs: Arcs, lines: Objects, reach_m: float) -> Grid:
    short = shapely.segmentize(lines, 2 * reach_m)
    corners, line = shapely.get_coordinates(short, return_index=True)
    is_segment = line[1:] == line[:-1]
    ends, street = np.hstack([corners[:-1], corners[1:]])[is_segment], line[1:][is_segment]
    length_m = np.hypot(*(ends[:, 2:] - ends[:, :2]).T)
    before_m = np.cumsum(length_m) - length_m
    start_m = before_m - before_m[np.searchsorted(street, street)]

    low = (np.minimum(ends[:, :2], ends[:, 2:]) // reach_m - 1).astype(np.int64)
    columns, rows = ((np.maximum(ends[:, :2], ends[:, 2:]) // reach_m + 2).astype(np.int64) - low).T
    segment = np.repeat(np.arange(len(ends)), columns * rows)
    row, column = np.divmod(ranges(0 * rows, columns * rows), columns[segment])
    key = (low[segment, 1] + row) * _ROW + low[segment, 0] + column
    keys, counts = np.unique(key, return_counts=True)
    listed = segment[np.argsort(key, kind="stable")]

    street_edges = np.full((len(lines), 2), -1)
    street_edges[arcs.street, 1 - arcs.is_forward] = np.arange(len(arcs.street))
    lengths_m = shapely.length(lines)
    return Grid(
        reach_m, keys, offsets_of(counts), listed, ends, street, start_m, lengths_m, street_edges
    )


@kernel
def find_candidates(grid: Grid, x: Floats, y: Floats) -> Candidates:
    """Return the nearest point of each of the nearest streets, once for each open direction."""
    room = 2 * _STREETS_PER_FIX * len(x)
    first = np.zeros(len(x) + 1, np.int64)
    found = Candidates(first, np.empty(room, np.int64), np.empty(room), np.empty(room))
    nearest = np.empty((_STREETS_PER_FIX, 3))  # distance, street and metres along it
    count = 0
    for fix in range(len(x)):
        for rank in range(_rank_streets(grid, x[fix], y[fix], nearest)):
            street, along_m = int(nearest[rank, 1]), nearest[rank, 2]
            for direction in range(2):
                if grid.street_edges[street, direction] >= 0:
                    found.edge[count] = grid.street_edges[street, direction]
                    found.along_m[count] = along_m
                    found.distance_m[count] = nearest[rank, 0]
                    count += 1
                along_m = max(grid.street_length_m[street] - along_m, 0.0)
        first[fix + 1] = count
    return Candidates(first, found.edge[:count], found.along_m[:count], found.distance_m[:count])


def with_off_street(candidates: Candidates, reach_m: float, off_m: float) -> Candidates:
    """Keep those within reach, and begin each fix's with one that is on no street.

    That one is as likely as a street that is `off_m` away.
    """
    is_kept = candidates.distance_m <= reach_m
    first = offsets_of(is_kept.astype(np.int64))[candidates.first]
    return Candidates(
        first + np.arange(len(first)),
        np.insert(candidates.edge[is_kept], first[:-1], OFF_STREET),
        np.insert(candidates.along_m[is_kept], first[:-1], 0.0),
        np.insert(candidates.distance_m[is_kept], first[:-1], off_m),
    )


@inlined
def _rank_streets(grid: Grid, x: float, y: float, nearest: Floats) -> int:
    """Fill the first rows of `nearest`, and return how many they are."""
    key = int(y // grid.reach_m) * _ROW + int(x // grid.reach_m)
    square = np.searchsorted(grid.keys, key)
    if square == len(grid.keys) or grid.keys[square] != key:
        return 0
    count, least_m, along_m = 0, np.inf, 0.0
    end = grid.first[square + 1]
    for slot in range(grid.first[square], end):
        segment = grid.listed[slot]
        from_x, from_y = grid.ends[segment, 0], grid.ends[segment, 1]
        to_x, to_y = grid.ends[segment, 2], grid.ends[segment, 3]
        distance_m, share = project(x, y, from_x, from_y, to_x, to_y)
        if distance_m < least_m:
            least_m = distance_m
            along_m = grid.start_m[segment] + share * np.hypot(to_x - from_x, to_y - from_y)
        street = grid.street[segment]
        if slot + 1 == end or grid.street[grid.listed[slot + 1]] != street:
            if least_m <= grid.reach_m:
                count = _insert(nearest, count, least_m, street, along_m)
            least_m = np.inf
    return count


@inlined
def _insert(nearest: Floats, count: int, distance_m: float, street: int, along_m: float) -> int:
    rank = count
    while rank > 0 and nearest[rank - 1, 0] > distance_m:
        if rank < len(nearest):
            for column in range(3):
                nearest[rank, column] = nearest[rank - 1, column]
        rank -= 1
    if rank < len(nearest):
        nearest[rank, 0], nearest[rank, 1], nearest[rank, 2] = distance_m, street, along_m
    return min(count + 1, len(nearest))
