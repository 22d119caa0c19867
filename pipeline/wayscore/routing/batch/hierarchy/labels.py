"""A label is a row of five numbers that describe a path. Searches join labels and keep the best.

Which of two equally cheap paths `route` takes cannot be told here. So where their figures differ,
the label's risk becomes NaN, as does that of every path that goes on from it.
"""

import numpy as np

from wayscore.routing.network import SLACK
from wayscore.routing.open_routes import SPARE
from wayscore.runtime.arrays import Floats
from wayscore.runtime.kernels import bare_inlined

# LEEWAY is how much later a slow traveller could set off before any way's access changes.
COST, LENGTH, TIME, RISK, LEEWAY = range(5)
WIDTH = 5
SLOW = 1 + SPARE

_COST_ROUNDING, _FIGURE_ROUNDING = 1e-13, 1e-10


def make_labels(
    cost: Floats, length_m: Floats, time_s: Floats, risk: Floats, steady_s: Floats
) -> Floats:
    """Label single edges, or parts of them. `steady_s` is the time until their access changes."""
    return np.column_stack([cost, length_m, time_s, risk, steady_s - SLOW * time_s])


def unreached(count: int) -> Floats:
    return np.full((count, WIDTH), np.inf)


def standing() -> Floats:
    """Return the one label of a path without edges."""
    zero = np.zeros(1)
    return make_labels(zero, zero, zero, zero, np.array([np.inf]))


@bare_inlined
def offer(best: Floats, row: int, firsts: Floats, first: int, thens: Floats, then: int) -> bool:
    """Join two labels, and keep the result in a row of `best` if it is cheaper. Tell if it is."""
    cost = firsts[first, COST] + thens[then, COST]
    tolerance = tolerance_of(cost)
    if not cost < best[row, COST] + tolerance:
        return False
    length_m = firsts[first, LENGTH] + thens[then, LENGTH]
    time_s = firsts[first, TIME] + thens[then, TIME]
    risk = firsts[first, RISK] + thens[then, RISK]
    leeway_s = min(firsts[first, LEEWAY], thens[then, LEEWAY] - SLOW * firsts[first, TIME])
    if cost < best[row, COST] - tolerance:
        best[row, COST], best[row, LENGTH], best[row, TIME] = cost, length_m, time_s
        best[row, RISK], best[row, LEEWAY] = risk, leeway_s
        return True
    is_alike = _is_close(length_m, best[row, LENGTH]) and _is_close(time_s, best[row, TIME])
    if not (is_alike and _is_close(risk, best[row, RISK])):
        best[row, RISK] = np.nan
    best[row, LEEWAY] = min(best[row, LEEWAY], leeway_s)
    return False


@bare_inlined
def tolerance_of(cost: float) -> float:
    """Costs that differ by less may be in either order, had they been added up otherwise."""
    return SLACK + _COST_ROUNDING * cost


@bare_inlined
def _is_close(one: float, other: float) -> bool:
    return abs(one - other) <= _FIGURE_ROUNDING * one
