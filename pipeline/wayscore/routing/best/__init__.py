"""`best`: the highest-scoring loop-free path that several searches can find.

1. A small corridor is searched in full. If that ends, it proves the answer.
2. Otherwise every other algorithm runs, so that none of them can be better.
3. A dynamic programme sweeps the corridor.
4. Random stretches of the best path are solved again: in full if small, or by a finer sweep.
"""

import time
from itertools import count

import numpy as np

from wayscore.routing import msr
from wayscore.routing.best.exhaustive import try_all
from wayscore.routing.best.sweep import sweep
from wayscore.routing.best.windows import redo_window
from wayscore.routing.edge_scores import worth
from wayscore.routing.least_risk import least_risk
from wayscore.routing.network import count_revisits
from wayscore.routing.problem import Problem, SearchResult
from wayscore.runtime.arrays import Ints
from wayscore.runtime.cancelling import stop_if_cancelled

ROUNDS = 30
MAX_STEPS = 1_500_000  # of the full search
SMALL_EDGES = 1000  # the most for which that is tried

_BANDS = 64
_MAX_LABELS = 2_000_000
_WINDOW_LABELS = 12_000
_WINDOW_SHARES = (0.1, 0.5)
_CUT_SHORT = "The time limit ended the search before every other algorithm had been tried."


def best(problem: Problem) -> SearchResult:
    """The same problem gives the same answer, unless it has a deadline."""
    record = _Incumbent(problem)
    if len(problem.corridor.origin) <= SMALL_EDGES:
        path, is_complete = try_all(problem.corridor, problem.scores, MAX_STEPS)
        record.offer(path)
        # Where every way passes some junction twice, there is no loop-free path to prove best.
        if is_complete and not record.revisits:
            return SearchResult(record.path, is_exact=True)
    for answer in msr.answers(problem, msr.VARIANTS.values()):
        record.offer(answer.path)
        if _is_late(problem):
            return SearchResult(record.path, notes=(_CUT_SHORT,))
    record.offer(least_risk(problem).path)

    bands = min(_BANDS, max(_MAX_LABELS // len(problem.corridor.to_go), 4))
    record.offer(sweep(problem.corridor, problem.scores, bands))
    random = np.random.default_rng(0)
    for _ in range(ROUNDS) if problem.deadline is None else count():
        if _is_late(problem):
            break
        first, last = _random_window(len(record.path), random)
        labels = int(_WINDOW_LABELS * random.uniform(0.5, 1.5))  # Other bands keep other paths.
        record.offer(
            redo_window(problem.corridor, problem.scores, record.path, first, last, labels)
        )
    return SearchResult(record.path)


class _Incumbent:
    """The best path so far: the most worth, and then the least cost."""

    def __init__(self, problem: Problem) -> None:
        self._network, self._scores = problem.corridor.network, problem.scores
        self.path, self.revisits = problem.shortest, count_revisits(self._network, problem.shortest)
        self._rank = self._rank_of(self.path)

    def _rank_of(self, path: Ints) -> tuple[float, float]:
        return worth(self._scores, path), -self._network.cost[path].sum()

    def offer(self, path: Ints) -> None:
        is_better = len(path) and (rank := self._rank_of(path)) > self._rank
        if is_better and count_revisits(self._network, path) <= self.revisits:
            self.path, self._rank = path, rank


def _random_window(edges: int, random: np.random.Generator) -> tuple[int, int]:
    """The ends of the path are as likely to be in it as the middle."""
    size = max(round(edges * random.uniform(*_WINDOW_SHARES)), 2)
    first = int(random.integers(edges)) - size // 2
    return max(first, 0), min(first + size, edges)


def _is_late(problem: Problem) -> bool:
    stop_if_cancelled()
    return problem.deadline is not None and time.perf_counter() > problem.deadline
