"""Rules of thumb that pick one job after another (Singhal and Banerjee)."""

from collections.abc import Callable

import numpy as np

from wayscore.dispatch.jobs.legs import START, Jobs, LegCosts
from wayscore.runtime.arrays import Floats, Ints

# Gives the candidates' priorities, or minus infinity for one that the rule refuses. All of them
# can be reached in time and within the budget.
Rule = Callable[[Jobs, LegCosts, Ints, np.random.Generator], Floats]

_LEAST_S = 1e-9


def best_first(jobs: Jobs, ways: LegCosts, open_: Ints, _: np.random.Generator) -> Floats:
    """Of the jobs with a profit that start first, the one with the most."""
    profit, start_s = _profit(jobs, ways, open_), jobs.start_s[open_]
    return np.where(start_s == start_s[(profit > 0).argmax()], profit, -np.inf)


def nearest_neighbour(jobs: Jobs, ways: LegCosts, open_: Ints, _: np.random.Generator) -> Floats:
    """The most profit for each second of travel and work."""
    spent_s = ways.seconds[open_] + jobs.end_s[open_] - jobs.start_s[open_]
    return np.asarray(_profit(jobs, ways, open_) / np.maximum(spent_s, _LEAST_S))


def _profit(jobs: Jobs, ways: LegCosts, open_: Ints) -> Floats:
    """A kilometre costs 1 of pay. A job must pay more than the way to it costs."""
    profit = jobs.utility[open_] - ways.cost_km[open_]
    return np.where(profit > 0, profit, -np.inf)


RULES: dict[str, Rule] = {
    "best-first": best_first,
    "nearest-neighbour": nearest_neighbour,
    "utility-greedy": lambda jobs, _, open_, __: jobs.utility[open_],
    "random": lambda _, __, open_, random: random.random(len(open_)),
}


def follow_rule(
    rule: Rule, jobs: Jobs, after: Callable[[int], LegCosts], budget_km: float, seed: int = 0
) -> list[int]:
    random, chosen, spent_km = np.random.default_rng(seed), [START], 0.0
    while True:
        ways = after(chosen[-1])
        open_ = np.flatnonzero(np.isfinite(ways.cost_km) & (spent_km + ways.cost_km <= budget_km))
        if not len(open_) or (priority := rule(jobs, ways, open_, random)).max() == -np.inf:
            return chosen[1:]
        chosen.append(int(open_[priority.argmax()]))
        spent_km += ways.cost_km[chosen[-1]]
