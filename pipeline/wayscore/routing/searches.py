"""The algorithms by name. Each starts from the shortest path and a budget."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.routing import msr
from wayscore.routing.least_risk import Bounds, least_risk_path
from wayscore.routing.network import Marks, Network, make_marks, make_network
from wayscore.routing.shortest import shortest_path

log = logging.getLogger(__name__)

# Added to the risk, it makes the shorter route win among those of equal risk, such as none.
TIE_BREAK_PER_METRE = 1e-13


@dataclass(frozen=True)
class Problem:
    network: Network
    marks: Sequence[Marks]
    shortest: Ints
    budget_m: float
    score: Floats
    risk: Floats


@dataclass(frozen=True)
class Answer:
    path: Ints
    notes: tuple[str, ...] = ()


def _shortest(problem: Problem) -> Answer:
    return Answer(problem.shortest)


def _least_risk(problem: Problem) -> Answer:
    settled, *bounds = problem.marks
    path, is_exact = least_risk_path(
        problem.network, problem.risk, Bounds(*bounds), settled, problem.shortest, problem.budget_m
    )
    if is_exact:
        return Answer(path)
    return Answer(path, ("The search reached its limit; a slightly less risky route may exist.",))


def _msr(problem: Problem) -> Answer:
    seed, (on_path, walks, *_) = problem.shortest, problem.marks
    path = msr.improve_path(problem.network, problem.score, on_path, walks, seed, problem.budget_m)
    if (span := msr.max_span(len(seed))) < len(seed):
        return Answer(path, (f"The trip is long, so only parts of up to {span} edges were tried.",))
    return Answer(path)


SEARCHES: dict[str, Callable[[Problem], Answer]] = {
    "shortest": _shortest,
    "least-risk": _least_risk,
    "msr": _msr,
}


@cache
def prepare(algorithm: str) -> None:
    """Load or compile an algorithm's kernels on a toy, so that no query's time includes that."""
    notice = threading.Timer(3, log.info, ["Compiling the route search; this happens once"])
    notice.start()
    try:
        # Three parallel edges, each longer and better than the last; the third is over budget.
        ends, length_m = (np.zeros(3, np.int64), np.ones(3, np.int64)), np.array([1.0, 2.0, 3.0])
        network = make_network(*ends, length_m, np.array([0.0, 1.0]), np.zeros(2))
        marks = [make_marks(network) for _ in range(4)]
        _, path = shortest_path(network, marks[0], 0, 1)
        SEARCHES[algorithm](Problem(network, marks, path, 2.0, length_m, 4 - length_m))
    finally:
        notice.cancel()
