"""From the corners of a line, in metres, to the fixes that are matched."""

from itertools import pairwise
from math import sqrt

import numpy as np

from wayscore.runtime.arrays import Floats, ranges

SPACING_M = 20.0

_MOST_PIECES = 20_000  # of one segment
_LAG = 30  # Over so many fixes, the way travelled outweighs the noise.
_SMOOTHED_M, _SMOOTHED_NOISES = 30.0, 5.0  # the longer of these is averaged over
_MOST_SMOOTHED = 21  # fixes
_BREAK_STEPS, _LEAST_BREAK_M = 4.0, 30.0
_LEAST_ROUGH = 10  # With fewer corners, bends cannot be told from noise.
_REVERSING = -0.7  # the cosine of 135 degrees
_MEDIAN_OF_NORMAL = 0.6745  # of its absolute value


def steps_m(points: Floats) -> Floats:
    return np.asarray(np.hypot(*np.diff(points, axis=0).T))


def fill_long_steps(points: Floats, longest_m: float) -> Floats:
    """Take a long straight step at its word: it is matched only where it follows a street."""
    length_m = steps_m(points)
    pieces = np.where(length_m > longest_m, np.minimum(length_m // SPACING_M, _MOST_PIECES), 1)
    pieces = pieces.astype(np.int64)
    step = np.repeat(np.arange(len(pieces)), pieces)
    share = ranges(0 * pieces, pieces) / pieces[step]
    return np.vstack([points[step] + np.diff(points, axis=0)[step] * share[:, None], points[-1:]])


def repeat_reversals(points: Floats) -> Floats:
    """Give a place where the line turns back two fixes, one for each direction."""
    points = points[np.append(True, steps_m(points) > 0)]
    heading = np.diff(points, axis=0) / steps_m(points)[:, None]
    counts = np.ones(len(points), np.int64)
    counts[1:-1] += (heading[:-1] * heading[1:]).sum(axis=1) < _REVERSING
    return np.repeat(points, counts, axis=0)


def smooth(points: Floats, noise_m: float) -> Floats:
    """Average a track whose fixes are closer than their noise, and drop its lone wild fixes."""
    if (lag := min(_LAG, len(points) // 3)) < 3:
        return points
    pace_m = np.quantile(np.hypot(*(points[lag:] - points[:-lag]).T), 0.75) / lag
    break_m = max(_BREAK_STEPS * float(np.median(steps_m(points))), _LEAST_BREAK_M)
    is_long = steps_m(points) > break_m
    is_wild = is_long[:-1] & is_long[1:] & (np.hypot(*(points[2:] - points[:-2]).T) <= break_m)
    points = np.delete(points, np.flatnonzero(is_wild) + 1, axis=0)
    over_m = max(_SMOOTHED_M, _SMOOTHED_NOISES * noise_m)
    window = int(over_m / max(pace_m, over_m / _MOST_SMOOTHED))
    cuts = 0, *(np.flatnonzero(steps_m(points) > break_m) + 1), len(points)
    return np.vstack([_running_mean(points[start:end], window) for start, end in pairwise(cuts)])


def thin(points: Floats) -> Floats:
    """Keep the ends, and the fixes that are `SPACING_M` from the last that was kept."""
    kept = [complex(*points[0])]
    for point in (points[1:-1] @ [1, 1j]).tolist():
        if abs(point - kept[-1]) >= SPACING_M:
            kept.append(point)
    return np.vstack([np.column_stack([np.real(kept), np.imag(kept)]), points[-1:]])


def spread_m(distances_m: Floats) -> float:
    """Return the standard deviation of errors, from their sizes, whatever the largest are."""
    return float(np.median(distances_m)) / _MEDIAN_OF_NORMAL if len(distances_m) else 0.0


def roughness_m(points: Floats) -> float:
    """Return the noise that would put the fixes this far beside their neighbours' line."""
    if len(points) < _LEAST_ROUGH:
        return 0.0
    chord, to_middle = points[2:] - points[:-2], points[1:-1] - points[:-2]
    area = np.abs(chord[:, 0] * to_middle[:, 1] - chord[:, 1] * to_middle[:, 0])
    return spread_m(area / np.maximum(np.hypot(*chord.T), 1.0)) / sqrt(1.5)


def _running_mean(points: Floats, window: int) -> Floats:
    """The ends lie on a line that is fitted to them, so the track gets no shorter."""
    window = min(window, len(points))
    if (window := window - 1 + window % 2) < 3:
        return points
    from scipy.signal import savgol_filter  # slow to import

    return np.asarray(savgol_filter(points, window, 1, axis=0))
