"""What `snap_together` does for one pair of ends, for many."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.batch.snaps import Snapped, Snaps, rate_all, snaps_onto
from wayscore.routing.matrix.metric import Pairs
from wayscore.routing.network import NONE
from wayscore.routing.pieces import LARGEST, SHORT_LOOK, PieceMap
from wayscore.routing.snapping import MAX_SNAP_M
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Floats, Ints, ranges
from wayscore.schema.separation import UNCROSSABLE_M


class Choices(NamedTuple):
    """The best snap of each point into each piece near it, in the order of those two."""

    point: Ints
    piece: Ints
    snaps: Snaps


def look_around(
    streets: StreetArrays, points: Snapped, pieces: PieceMap, slack_m: float
) -> tuple[Choices, Choices]:
    """Return what a short look round each point finds, and what a long one does."""
    index, first = streets.snapper.index, streets.shapes.first
    everyone = np.arange(len(points.x))
    short_m, long_m = (
        np.minimum(points.snaps["distance_m"] + m, MAX_SNAP_M)
        for m in (slack_m * SHORT_LOOK, slack_m)
    )
    near = rate_all(index, points, everyone, short_m)

    # Most points have their best snap into the largest piece by now, and can pass over its edges.
    is_inside = (pieces.by_edge == LARGEST) & (pieces.by_junction[streets.ends] == LARGEST).all(0)
    is_inside = is_inside.repeat(np.diff(first))
    is_good = is_inside[near["corner"]] & (near["effort_m"] < short_m[near["point"]])
    least_m = np.full(len(everyone), np.inf)
    np.minimum.at(least_m, near["point"][is_good], near["effort_m"][is_good])
    near = near[~is_inside[near["corner"]] | (near["effort_m"] <= least_m[near["point"]])]
    is_settled = np.isfinite(least_m)
    others = index._replace(is_never_open=index.is_never_open | is_inside)
    far = [
        rate_all(others, points, everyone[is_settled], long_m),
        rate_all(index, points, everyone[~is_settled], long_m),
    ]
    short, long = (
        _best_by_piece(streets, points, pieces, rated)
        for rated in (near, np.concatenate([near, *far]))
    )
    return short, long


def move_together(
    starts: tuple[Choices, Choices], ends: tuple[Choices, Choices], start: Ints, end: Ints
) -> tuple[Ints, Pairs]:
    """Snap pairs of points into one piece. Return the positions of those that can be, and where."""
    (near_starts, far_starts), (near_ends, far_ends) = starts, ends
    chosen = np.full((2, len(start)), NONE)
    rows, a, b = _best_pairs(near_starts, near_ends, start, end)
    is_clear = (near_starts.snaps["extra_m"][a] == 0) & (near_ends.snaps["extra_m"][b] == 0)
    chosen[:, rows[is_clear]] = a[is_clear], b[is_clear]

    left = np.flatnonzero(chosen[0] == NONE)
    rows, a, b = _best_pairs(far_starts, far_ends, start[left], end[left])
    chosen[:, left[rows]] = a + len(near_starts.snaps), b + len(near_ends.snaps)
    moved = np.flatnonzero(chosen[0] != NONE)
    of_starts, of_ends = (np.concatenate([near.snaps, far.snaps]) for near, far in (starts, ends))
    return moved, Pairs(of_starts, of_ends, chosen[0, moved], chosen[1, moved])


def _best_by_piece(
    streets: StreetArrays, points: Snapped, pieces: PieceMap, rated: np.ndarray
) -> Choices:
    rated = rated[np.lexsort((rated["corner"], rated["effort_m"]))]
    edge = streets.shapes.first.searchsorted(rated["corner"], "right") - 1
    rated = rated[np.sort(_firsts(rated["point"], edge))]
    point = rated["point"]
    snaps = snaps_onto(streets, points.x[point], points.y[point], rated)
    piece = pieces.of_all(snaps["junction"], snaps["edge"])
    is_across = snaps["extra_m"] - points.snaps["extra_m"][point] >= UNCROSSABLE_M
    rows = np.flatnonzero((piece != NONE) & ~is_across)
    rows = rows[_firsts(point[rows], piece[rows])]
    return Choices(point[rows], piece[rows], snaps[rows])


def _best_pairs(starts: Choices, ends: Choices, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the pairs that share a piece, and for each its easiest choice on either side."""
    first = starts.point.searchsorted(start)
    counts = starts.point.searchsorted(start, "right") - first
    pair, a = np.arange(len(start)).repeat(counts), ranges(first, counts)
    keys, wanted = _keys(ends.point, ends.piece), _keys(end[pair], starts.piece[a])
    b = keys.searchsorted(wanted)
    is_shared = np.append(keys, NONE)[b] == wanted
    pair, a, b = pair[is_shared], a[is_shared], b[is_shared]
    order = np.lexsort((_effort_m(starts.snaps)[a] + _effort_m(ends.snaps)[b], pair))
    best = order[np.diff(pair, prepend=NONE) != 0]
    return pair[best], a[best], b[best]


def _effort_m(snaps: Snaps) -> Floats:
    return np.asarray(snaps["distance_m"] + snaps["extra_m"])


def _firsts(major: Ints, minor: Ints) -> Ints:
    """Return where each pair of numbers first occurs, in the order of the pairs."""
    return np.unique(_keys(major, minor), return_index=True)[1]


def _keys(major: Ints, minor: Ints) -> Ints:
    return major << 32 | minor
