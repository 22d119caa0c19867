"""The algorithms by name. Each starts from the shortest path and a corridor."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from wayscore.routing import msr
from wayscore.routing.bends import TurnCount
from wayscore.routing.best import SMALL_EDGES, best
from wayscore.routing.corridor import Corridor
from wayscore.routing.easiest import easiest
from wayscore.routing.edge_scores import EdgeScores
from wayscore.routing.exploring import EdgeCosts, Endpoint, Scratch, explore, make_corridor
from wayscore.routing.least_risk import least_risk
from wayscore.routing.network import NONE, NodePositions, make_network
from wayscore.routing.problem import Effort, Problem, SearchResult, Trouble
from wayscore.routing.topology import Topology
from wayscore.routing.turn_network import TurnRows
from wayscore.runtime.kernels import is_yet_to_be_stored
from wayscore.runtime.second_compiler import SecondCompiler

SEARCHES: dict[str, Callable[[Problem], SearchResult]] = {
    "shortest": lambda problem: SearchResult(problem.shortest, is_exact=True),
    "least-risk": least_risk,
    "easiest": easiest,
    **{name: partial(msr.improve, variant=variant) for name, variant in msr.VARIANTS.items()},
    "best": best,
}


_compilers: dict[str, SecondCompiler | None] = {}


def start_preparing(algorithm: str) -> None:
    """Before the first route, compile a search elsewhere while this process compiles the rest."""
    if algorithm != "shortest" and not _compilers:
        is_first = is_yet_to_be_stored(explore)
        _compilers[algorithm] = SecondCompiler(prepare, algorithm) if is_first else None


@cache
def prepare(algorithm: str) -> None:
    """Load or compile an algorithm's kernels on toys, so that no query's time includes that."""
    if compiler := _compilers.get(algorithm):
        compiler.wait()
    _make_empty_corridor()
    SEARCHES[algorithm](_toy(3))
    if algorithm == "best":
        best(_toy(SMALL_EDGES + 1))


def _make_empty_corridor() -> None:
    """Make the corridor of a search that has seen nothing but its two ends."""
    none, nowhere = np.empty(0, np.int64), np.empty(0)
    topology = Topology(none, none, none, none, nowhere, nowhere, none, none)
    seen, end = Scratch(topology).seen, Endpoint(NONE, NONE, NONE, 0.0, 0.0, 0.0)
    seen.counts[0] = 2
    make_corridor(topology, EdgeCosts(nowhere, 1.0), end, end, 1.0, seen)


def _toy(edges: int) -> Problem:
    """Parallel edges, each longer and better than the last; the later ones are over budget."""
    tail, cost = np.zeros(edges, np.int64), np.linspace(1, 3, edges)
    spots = NodePositions(np.array([0.0, 1.0]), np.zeros(2), np.arange(2))
    network = make_network(tail, tail + 1, cost, spots)
    corridor = Corridor(network, np.arange(edges), spots.x, 1 - spots.x, 2.0)
    rows, trouble = TurnRows(tail, tail), Trouble(np.zeros(1), 10.0, cost)
    effort = Effort(cost, cost, *np.ones((3, 1)))
    return Problem(
        *(corridor, tail[:1], EdgeScores(cost), 4 - cost, None, rows, trouble, None, effort),
        count_turns=lambda paths: [TurnCount(1, 1)] * len(paths),
    )
