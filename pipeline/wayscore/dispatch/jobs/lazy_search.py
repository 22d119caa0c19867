"""The best choice of jobs, with the streets searched only for the legs that it might have.

Bounds on the legs' costs give a ceiling for what any choice with a certain leg earns. The legs of
the highest ceilings are measured, and the best choice among them is found. That is the best of all
once no other leg's ceiling is above it.
"""

from collections.abc import Callable

import numpy as np

from wayscore.dispatch.jobs import exact
from wayscore.dispatch.jobs.legs import START
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import kernel
from wayscore.runtime.progress import track

# Gives the true costs from a job to some later ones.
Measure = Callable[[int, Ints], Floats]

_FIRST_JOBS = 32
_GROWTH = 3


def search_lazily(
    least: Floats, measure: Measure, utility: Floats, budget: float
) -> tuple[list[int], bool]:
    """Return a choice, and whether it is the best. True costs are written over those in `least`."""
    prices, gains, _ = exact.try_prices(least, utility, budget)
    worth = prices * budget if prices.any() else prices
    tightest = (gains[START] + worth).argmin()
    price, ahead = prices[tightest], gains[:, tightest]
    behind = _best_behind(least, utility, price) + worth[tightest]
    ceilings = behind + ahead
    ranked = np.sort(ceilings)[::-1]

    is_measured, count = np.zeros(least.shape, bool), _FIRST_JOBS
    chosen: list[int] = []
    is_coarse = False
    while True:
        to_beat = utility[chosen].sum() + exact.SLACK
        floor = max(ranked[count], to_beat) if count < len(ranked) else to_beat
        jobs = np.union1d(np.flatnonzero(ceilings >= floor), START)
        cost, onward = np.full((len(jobs), len(jobs)), np.inf), (utility + ahead)[jobs]
        for row, job in enumerate(track(jobs, "Jobs")):
            open_ = np.flatnonzero(least[job, jobs] < np.inf)
            open_ = open_[behind[job] - price * least[job, jobs[open_]] + onward[open_] >= floor]
            if len(new := jobs[open_][~is_measured[job, jobs[open_]]]):
                least[job, new], is_measured[job, new] = measure(job, new), True
            cost[row, open_] = least[job, jobs[open_]]
        better, is_exact = exact.most_utility(
            cost, utility[jobs], budget, to_beat, is_coarse=is_coarse
        )
        chosen, is_coarse = jobs[better].tolist() or chosen, not is_exact
        if floor <= utility[chosen].sum() + exact.SLACK:
            return chosen, is_exact
        count *= _GROWTH


@kernel
def _best_behind(cost: Floats, utility: Floats, price: float) -> Floats:
    """Return the most utility less priced cost of a choice that ends with each job."""
    gain = np.full(len(utility), -np.inf)
    gain[START] = 0.0
    for job in range(len(utility)):
        gain[job] += utility[job]
        for other in range(job + 1, len(utility)):
            if cost[job, other] < np.inf:
                gain[other] = max(gain[other], gain[job] - price * cost[job, other])
    return gain
