from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.graphs import (
    SEEDS,
    STRETCHES,
    assert_allowed,
    pose,
    street_grid,
    with_effort,
)
from wayscore.routing.bends import TurnCount
from wayscore.routing.corridor import Corridor
from wayscore.routing.easiest import easiest
from wayscore.routing.edge_scores import EdgeScores
from wayscore.routing.network import NodePositions, make_network
from wayscore.routing.problem import Effort, Problem
from wayscore.routing.turn_network import TurnRows


@settings(max_examples=200)
@given(SEEDS, STRETCHES)
def test_the_answer_is_the_least_effort_or_has_fewer_turns_or_is_shorter(seed, stretch):
    problem = with_effort(pose(street_grid(seed, 4), stretch, seed), seed)

    def count(path):
        return TurnCount(*sorted(divmod(hash(tuple(path)) % 25, 5), reverse=True))

    least, cost = easiest(problem).path, problem.corridor.network.cost
    path, is_exact, notes = easiest(replace(problem, count_turns=lambda ps: list(map(count, ps))))
    assert_allowed(problem, path)
    assert count(path) <= min(count(problem.shortest), count(least))
    assert is_exact == np.array_equal(path, least)
    assert is_exact or count(path) < count(least) or cost[path].sum() < cost[least].sum()
    assert not notes  # A traveller could do nothing with one.


def takes_the_rival(line=(2, 2), length_m=1010.0, drawbacks=0.0, junction=0.1, is_turn=0.0):
    """Two ways of two edges. The first has the least effort, 1,000 m and three blind turns."""
    tail, head = np.array([0, 2, 0, 3]), np.array([2, 1, 3, 1])
    cost, zeros = np.repeat([500.0, length_m / 2], 2), np.zeros(4)
    network = make_network(tail, head, cost, NodePositions(zeros, zeros, np.arange(4)))
    reached, to_go = (np.array([*ends, *cost[1:3]]) for ends in ((0, 1000.0), (1000.0, 0)))
    extra = np.array([0, 0, drawbacks, 0.0])
    columns = np.array([[0, junction], [0, is_turn], [1, 1.0]])
    counts = {0: TurnCount(3, 3), 2: TurnCount(*line)}
    problem = Problem(
        Corridor(network, np.arange(4), reached, to_go, 1200.0),
        np.array([0, 1]),
        EdgeScores(zeros),
        zeros,
        turn_rows=TurnRows(np.zeros(4, np.int64), np.array([0, 0, 1, 1])),
        effort=Effort(cost / 100 + extra, extra, *columns),
        count_turns=lambda paths: [counts[path[0]] for path in paths],
    )
    return easiest(problem).path[0] == 2


@pytest.mark.parametrize("line", [(2, 2), (3, 2)])
def test_a_little_effort_is_paid_for_a_turn_or_a_blind_turn_less(line):
    assert takes_the_rival(line)


@pytest.mark.parametrize(
    "rival",
    [
        pytest.param({"line": (3, 3)}, id="as many turns"),
        pytest.param({"line": (4, 0)}, id="more turns, though none is blind"),
        pytest.param({"length_m": 1100.0}, id="a long detour"),
        pytest.param({"drawbacks": 0.5}, id="side streets"),
        pytest.param({"is_turn": 1.0}, id="a junction turn that the line hides"),
        pytest.param({"junction": 1.5}, id="harder junctions"),
    ],
)
def test_the_least_effort_is_kept_against(rival):
    assert not takes_the_rival(**rival)
