from itertools import combinations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.graphs import SEEDS, STRETCHES, assert_allowed, pose, random_network, street_grid
from wayscore.routing.alternatives import MAX_SHARED, find_alternatives
from wayscore.routing.searches import SEARCHES


@st.composite
def offers(draw):
    """A problem, a route and its alternatives."""
    seed = draw(SEEDS)
    network = street_grid(seed, 7) if seed % 2 else random_network(seed, nodes=25, edges=90)
    problem = pose(network, draw(STRETCHES), seed)
    route = SEARCHES[draw(st.sampled_from(["shortest", "least-risk", "msr"]))](problem).path
    return problem, route, find_alternatives(problem, route, 3)


def totals(problem, path):
    return np.array([problem.corridor.network.cost[path].sum(), problem.risk[path].sum()])


@settings(max_examples=60)
@given(offers())
def test_each_is_loop_free_within_budget_and_really_different(offer):
    problem, route, others = offer
    cost = problem.corridor.network.cost
    for path in others:
        assert_allowed(problem, path)
    for one, other in combinations([route, *others], 2):
        shared = cost[np.intersect1d(one, other)].sum()
        assert shared < MAX_SHARED * min(cost[one].sum(), cost[other].sum())


@settings(max_examples=60)
@given(offers())
def test_they_trade_length_against_risk_from_the_shortest_on(offer):
    problem, route, others = offer
    for one, other in combinations(others, 2):
        assert np.sign(totals(problem, other) - totals(problem, one)).tolist() == [1, -1]
    for path in others:
        assert any(totals(problem, path) < totals(problem, route))


@given(offers())
def test_none_is_longer_than_the_shortest_route_without_being_safer(offer):
    problem, _, others = offer
    least, usual = totals(problem, problem.shortest)
    for cost, risk in (totals(problem, path) for path in others):
        assert cost == least or risk < usual


def test_there_are_as_many_as_asked_for_where_the_streets_allow():
    problems = [pose(street_grid(seed, 10), 1.3, seed) for seed in range(8)]
    for count in (1, 2, 3):
        found = (find_alternatives(p, SEARCHES["msr"](p).path, count) for p in problems)
        assert max(map(len, found)) == count
