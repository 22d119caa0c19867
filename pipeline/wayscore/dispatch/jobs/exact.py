"""The jobs that pay most within a budget: a longest path with one limit, in a graph without cycles.

A price on cost turns the limit into a penalty, which bounds what any beginning can still earn. Only
the beginnings that might beat the best known choice are followed.
"""

from collections.abc import Callable

import numpy as np

from wayscore.dispatch.jobs.legs import START
from wayscore.routing.network import NONE
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import kernel

MAX_JOBS = 5000
MAX_LABELS = 5_000_000
SLACK = 1e-9

_PRICES = 12
_COARSE_LABELS = 256  # at each job


def most_utility(
    cost: Floats, utility: Floats, budget: float, to_beat: float, *, is_coarse: bool = False
) -> tuple[list[int], bool]:
    """Return a choice that earns more than `to_beat`, or none, and whether there is no better.

    `cost` is by job and following job. Of choices that pay the same, any may be returned. A coarse
    search, which also follows one that has too many labels, drops those that earn little more than
    a cheaper one.
    """
    prices, gains, known = try_prices(cost, utility, budget)
    earned = utility[known].sum()
    if earned <= to_beat:
        known, earned = [], to_beat
    if budget == np.inf or earned >= gains[START, 0]:
        return known, True
    problem = cost, utility, budget, prices, gains
    if not is_coarse:
        better, is_exact = _search(*problem, earned, 0.0, MAX_LABELS)
        if is_exact:
            return better.tolist() or known, True
        if len(better):
            known, earned = better.tolist(), utility[better].sum()
    grain = (gains[START] + prices * budget).min() / _COARSE_LABELS
    better, _ = _search(*problem, earned, grain, (_COARSE_LABELS + 2) * len(utility))
    return better.tolist() or known, False


def try_prices(cost: Floats, utility: Floats, budget: float) -> tuple[Floats, Floats, list[int]]:
    """Return some prices, what can follow each job at each, and the best choice met on the way."""
    gains: list[Floats] = []
    within: list[list[int]] = [[]]

    def best_at(price: float) -> tuple[float, float]:
        gain, following = _best_ahead(cost, utility, price)
        gains.append(gain)
        chosen = chain_from(following, following[START])
        if (spent := sum(cost[[START, *chosen][:-1], chosen].tolist())) <= budget:
            within.append(chosen)
        return utility[chosen].sum(), spent

    prices = close_in_on_price(best_at, budget)
    return np.array(prices), np.column_stack(gains), max(within, key=lambda one: utility[one].sum())


def close_in_on_price(
    best_at: Callable[[float], tuple[float, float]], budget: float
) -> list[float]:
    """Go from 0 toward the price that bounds best, and return those tried.

    `best_at` gives the utility and the cost of the best choice at a price.
    """
    prices, price, over, within = [], 0.0, None, (0.0, 0.0)
    for _ in range(_PRICES):
        prices.append(price)
        if (found := best_at(price))[1] > budget:
            over = found
        else:
            within = found
        if over is None:
            break
        if (price := (over[0] - within[0]) / (over[1] - within[1])) in prices or price < 0:
            break
    return prices


def chain_from(following: Ints, job: int) -> list[int]:
    chain = []
    while job != NONE:
        chain.append(int(job))
        job = following[job]
    return chain


@kernel
def _best_ahead(cost: Floats, utility: Floats, price: float) -> tuple[Floats, Ints]:
    """Return the most utility less priced cost that can follow each job, and the job next."""
    gain, following = np.zeros(len(utility)), np.full(len(utility), NONE)
    for job in range(len(utility) - 1, -1, -1):
        for other in range(job + 1, len(utility)):
            if cost[job, other] < np.inf:
                ahead = utility[other] + gain[other] - price * cost[job, other]
                # A job that pays nothing is passed over, unless the way by it is cheaper.
                if ahead > gain[job] or (ahead == gain[job] > 0 and not utility[following[job]]):
                    gain[job], following[job] = ahead, other
    return gain, following


@kernel
def _search(
    cost: Floats,
    utility: Floats,
    budget: float,
    prices: Floats,
    gains: Floats,
    to_beat: float,
    grain: float,
    most: int,
) -> tuple[Ints, bool]:
    """A label is a choice up to some job: its cost, its utility, that job and the label before."""
    labels, first, best = [(0.0, 0.0, START, NONE)], [0, 1], NONE
    for job in range(1, len(utility)):
        offered = labels[:0]
        for before in range(job):
            step = cost[before, job]
            for label in range(first[before], first[before + 1] if step < np.inf else 0):
                spent, earned = labels[label][0] + step, labels[label][1] + utility[job]
                if spent > budget:
                    break
                if _may_beat(prices, gains, job, budget - spent, to_beat - earned):
                    offered.append((spent, -earned, job, label))
        offered.sort()
        richest = -np.inf
        for spent, lost, _, label in offered:
            if -lost > richest + grain:
                richest = -lost
                labels.append((spent, richest, job, label))
        if richest > to_beat:
            to_beat, best = richest, len(labels) - 1
        first.append(len(labels))
        if len(labels) > most:
            break

    chosen = [0][:0]
    while best > 0:
        chosen.append(labels[best][2])
        best = labels[best][3]
    return np.array(chosen[::-1]), len(first) > len(utility)


@kernel
def _may_beat(prices: Floats, gains: Floats, job: int, spare: float, lacking: float) -> bool:
    for number in range(len(prices) - 1, -1, -1):
        if gains[job, number] + prices[number] * spare <= lacking + SLACK:
            return False
    return True
