"""The algorithms by name. Each starts from the shortest path and a budget."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.routing import msr
from wayscore.routing.network import Network, make_marks, make_network
from wayscore.routing.shortest import shortest_path

log = logging.getLogger(__name__)


class Scratch(threading.local):
    """Working arrays of one network. Each thread that searches gets its own."""

    def __init__(self, network: Network) -> None:
        self.first = make_marks(network)
        self.second = make_marks(network)


@dataclass(frozen=True)
class Problem:
    network: Network
    scratch: Scratch
    shortest: Ints
    budget_m: float
    score: Floats


@dataclass(frozen=True)
class Answer:
    path: Ints
    notes: tuple[str, ...] = ()


def _shortest(problem: Problem) -> Answer:
    return Answer(problem.shortest)


def _msr(problem: Problem) -> Answer:
    seed, scratch = problem.shortest, problem.scratch
    path = msr.improve_path(
        problem.network, problem.score, scratch.first, scratch.second, seed, problem.budget_m
    )
    if (span := msr.max_span(len(seed))) < len(seed):
        return Answer(path, (f"The trip is long, so only parts of up to {span} edges were tried.",))
    return Answer(path)


SEARCHES: dict[str, Callable[[Problem], Answer]] = {"shortest": _shortest, "msr": _msr}


@cache
def prepare(algorithm: str) -> None:
    """Load or compile an algorithm's kernels on a toy, so that no query's time includes that."""
    notice = threading.Timer(3, log.info, ["Compiling the route search; this happens once"])
    notice.start()
    try:
        ends = np.zeros(2, np.int64), np.ones(2, np.int64)
        network = make_network(*ends, np.array([1.0, 2.0]), np.array([0.0, 1.0]), np.zeros(2))
        scratch = Scratch(network)
        _, path = shortest_path(network, scratch.first, 0, 1)
        SEARCHES[algorithm](Problem(network, scratch, path, 2.0, np.array([0.0, 1.0])))
    finally:
        notice.cancel()
