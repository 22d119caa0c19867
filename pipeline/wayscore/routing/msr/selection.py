"""Choose which parts of a seed to replace (Kaur 2022, 3.2.2). No two of them share an edge.

Each recurrence is needed only for the seed's suffixes, which makes it quadratic.
"""

from typing import NamedTuple

import numpy as np

from wayscore.routing.msr.potentials import Potential
from wayscore.routing.network import NONE, SLACK
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, kernel

MAX_SETS = 2000  # for each suffix

_GAIN, _EXTRA, _SPAN, _REST = range(4)  # A set: its first part's span or 0, and its rest's row.


class Selection(NamedTuple):
    spans: Ints  # for each edge of the seed, the span of the chosen part that starts there, or 0
    is_optimal: bool = True


def single(potential: Potential) -> Selection:
    """SSR: the one part that gains the most."""
    first, last = np.unravel_index(potential.gain.argmax(), potential.gain.shape)
    spans = np.zeros(len(potential.gain), np.int64)
    spans[first] = (last + 1) * (potential.gain[first, last] > 0)
    return Selection(spans)


def disjoint(potential: Potential) -> Selection:
    """OPTD: the parts that gain the most together, whatever they cost (equation 3.5)."""
    return Selection(_best_by_suffix(potential.gain, potential.extra, np.inf))


def nearly_feasible(potential: Potential) -> Selection:
    """SUBOPTF: keep one set within the budget for each suffix (equation 3.3)."""
    return Selection(_best_by_suffix(potential.gain, potential.extra, potential.spare + SLACK))


def feasible(potential: Potential, max_sets: int = MAX_SETS) -> Selection:
    """OPTF: the parts that gain the most within the budget (equation 3.1)."""
    return Selection(
        *_best_of_all(potential.gain, potential.extra, potential.spare + SLACK, max_sets)
    )


@kernel
def _best_by_suffix(gain: Floats, extra: Floats, spare: float) -> Ints:
    """The higher gain wins, and then the lower cost."""
    count, max_span = gain.shape
    sets = np.zeros((count + 1, 4))
    for first in range(count - 1, -1, -1):
        best = sets[first + 1, _GAIN], -sets[first + 1, _EXTRA], 0, first + 1
        for span in range(1, min(max_span, count - first) + 1):
            for rest in (first + span, count):  # with the best of what follows, or alone
                gained = gain[first, span - 1] + sets[rest, _GAIN]
                spent = extra[first, span - 1] + sets[rest, _EXTRA]
                if gain[first, span - 1] > 0 and spent <= spare and (gained, -spent) > best[:2]:
                    best = gained, -spent, span, rest
        sets[first, _GAIN], sets[first, _EXTRA] = best[0], -best[1]
        sets[first, _SPAN], sets[first, _REST] = best[2], best[3]

    spans, first = np.zeros(count, np.int64), 0
    while first < count:
        spans[first], first = int(sets[first, _SPAN]), int(sets[first, _REST])
    return spans


@kernel
def _best_of_all(gain: Floats, extra: Floats, spare: float, max_sets: int) -> tuple[Ints, bool]:
    """For each suffix, keep every set that no cheaper one matches, in order of cost."""
    count, max_span = gain.shape
    limits = spare - _greatest_savings(gain, extra)
    fronts = [np.zeros((1, 4))]  # from the empty suffix to the whole seed
    front, merged = np.empty((2 * max_sets, 4)), np.empty((2 * max_sets, 4))
    is_optimal = True
    for first in range(count - 1, -1, -1):
        size = _merge(front, 0, fronts[-1], 0.0, 0.0, 0, limits[first], merged)
        for span in range(1, min(max_span, count - first) + 1):
            if gain[first, span - 1] > 0:
                front, merged = merged, front
                own, cost = gain[first, span - 1], extra[first, span - 1]
                size = _merge(front, size, fronts[-span], own, cost, span, limits[first], merged)
                if size > max_sets:
                    _thin(merged, size, max_sets)
                    size, is_optimal = max_sets, False
        fronts.append(merged[:size].copy())

    spans, first, row = np.zeros(count, np.int64), 0, len(fronts[-1]) - 1
    while first < count and row != NONE:
        spans[first], row = (
            int(fronts[count - first][row, _SPAN]),
            int(fronts[count - first][row, _REST]),
        )
        first += max(spans[first], 1)
    return spans, is_optimal


@bare
def _thin(sets: Floats, size: int, count: int) -> None:
    """Keep so many of the sets, evenly spread from the first to the last."""
    for row in range(1, count):
        for column in range(4):
            sets[row, column] = sets[row * (size - 1) // (count - 1), column]


@kernel
def _greatest_savings(gain: Floats, extra: Floats) -> Floats:
    """Return the least cost that short cuts before each edge can add, which is 0 or negative."""
    count, max_span = gain.shape
    least = np.zeros(count + 1)
    for first in range(count):
        least[first + 1] = min(least[first + 1], least[first])
        for span in range(1, min(max_span, count - first) + 1):
            if gain[first, span - 1] > 0:
                least[first + span] = min(
                    least[first + span], least[first] + extra[first, span - 1]
                )
    return least


@bare
def _merge(
    front: Floats,
    size: int,
    rests: Floats,
    gain: float,
    extra: float,
    span: int,
    limit: float,
    merged: Floats,
) -> int:
    """Merge a front with the sets of one part and each of the rests. Returns how many are left."""
    old, rest, count, most = 0, 0, 0, -np.inf
    while old < size or rest < len(rests):
        spent = rests[rest, _EXTRA] + extra if rest < len(rests) else np.inf
        if old < size and front[old, _EXTRA] <= spent:
            entry = front[old, _GAIN], front[old, _EXTRA], front[old, _SPAN], front[old, _REST]
            old += 1
        else:
            entry = rests[rest, _GAIN] + gain, spent, float(span), float(rest)
            rest += 1
        if entry[_EXTRA] > limit:
            break
        if entry[_GAIN] > most:
            most = entry[_GAIN]
            for column in range(4):
                merged[count, column] = entry[column]
            count += 1
    return count
