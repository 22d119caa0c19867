from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.graphs import (
    SEEDS,
    STRETCHES,
    allowed_paths,
    assert_allowed,
    ladder,
    pose,
    random_network,
    street_grid,
)
from wayscore.routing import constrained
from wayscore.routing.capped import Cap
from wayscore.routing.edge_scores import worth
from wayscore.routing.least_risk import least_risk
from wayscore.routing.problem import Trouble
from wayscore.routing.turn_network import TurnRows


def knapsack(seed, rungs, stretch):
    """The longer edge of each rung has no risk, and saves about as much as it adds in length."""
    network = ladder(seed, rungs)
    saved = (network.cost[1::2] - 100) * np.random.default_rng(seed + 1).uniform(0.8, 1.2, rungs)
    risk = np.column_stack([saved, np.zeros(rungs)]).ravel()
    problem = pose(network, stretch)
    return replace(problem, risk=risk[problem.corridor.origin])


def assert_equals_brute_force(problem):
    path, is_exact, notes = least_risk(problem)
    assert (is_exact, notes) == (True, ())
    assert_allowed(problem, path)
    least = min(problem.risk[other].sum() for other in allowed_paths(problem))
    assert problem.risk[path].sum() == pytest.approx(least)


@settings(max_examples=250)
@given(SEEDS, STRETCHES)
def test_it_equals_brute_force_on_random_graphs(seed, stretch):
    assert_equals_brute_force(pose(random_network(seed), stretch, seed))


@settings(max_examples=50)
@given(SEEDS, st.sampled_from([1.1, 1.2, 1.3]))
def test_it_equals_brute_force_where_no_price_on_length_finds_the_best(seed, stretch):
    assert_equals_brute_force(knapsack(seed, 8, stretch))


@given(SEEDS, STRETCHES)
def test_a_point_lost_to_turns_counts_as_a_500th_of_the_shortest_paths_risk(seed, stretch):
    problem = pose(random_network(seed), stretch, seed, turn_weight=100.0)
    per_point = (problem.risk[problem.shortest].sum() or 1) / 500

    def burden(path):
        lost = problem.scores.score[path].sum() - worth(problem.scores, path)
        return problem.risk[path].sum() + per_point * lost

    answer = least_risk(problem)
    assert answer.is_exact
    assert burden(answer.path) == pytest.approx(min(map(burden, allowed_paths(problem))))


def test_where_nothing_is_risky_it_takes_the_shortest_path():
    problem = pose(ladder(0, 8), 2.0)
    path = least_risk(replace(problem, risk=problem.risk * 0)).path
    assert path.tolist() == problem.shortest.tolist()


def test_at_its_limit_it_says_so_and_still_gives_a_good_path(monkeypatch):
    problem = knapsack(0, 30, 1.2)
    least = problem.risk[least_risk(problem).path].sum()
    monkeypatch.setattr(constrained, "MAX_LABELS", 10)
    path, is_exact, notes = least_risk(problem)
    assert not is_exact
    assert "reached its limit" in notes[0]
    assert_allowed(problem, path)
    assert least <= problem.risk[path].sum() < 1.2 * least


def test_a_search_that_runs_out_of_room_starts_again_with_more(monkeypatch):
    monkeypatch.setattr(constrained, "_LEAST_ROOM", 2)
    for seed in range(10):
        assert_equals_brute_force(knapsack(seed, 8, 1.2))


def with_trouble(problem, seed):
    """Give every turn a random cost, and the edges a random secluded length with a tight cap."""
    random, cost = np.random.default_rng(seed + 3), problem.corridor.network.cost
    count = len(cost)
    turn_m = random.choice([0.0, 0.0, 40.0, 400.0], count * count)
    secluded_m = cost * (random.random(count) < 0.4)
    return replace(
        problem,
        turn_rows=TurnRows(np.arange(count) * count, np.arange(count)),
        trouble=Trouble(turn_m, 0.2, cost),
        seclusion=Cap(secluded_m, secluded_m[problem.shortest].sum() + 50),
    )


def assert_least_burden(problem):
    (turn_m, per_metre, length_m), (start, step) = problem.trouble, problem.turn_rows
    usual = problem.risk[problem.shortest].sum()

    def burden(path):
        trouble_m = (
            turn_m[start[path[:-1]] + step[path[1:]]].sum() + per_metre * length_m[path].sum()
        )
        mean = (usual or 1) / (length_m[problem.shortest].sum() or 1)
        return problem.risk[path].sum() + mean * trouble_m

    def keeps_to_the_caps(path):
        return problem.risk[path].sum() <= usual + 1e-9 and problem.seclusion.allows(path)

    path, is_exact, _ = least_risk(problem)
    assert is_exact
    assert_allowed(problem, path)
    assert keeps_to_the_caps(path)
    least = min(map(burden, filter(keeps_to_the_caps, allowed_paths(problem))))
    assert burden(path) == pytest.approx(least)


@settings(max_examples=300)
@given(SEEDS, STRETCHES)
def test_with_trouble_and_caps_it_equals_brute_force_on_random_graphs(seed, stretch):
    assert_least_burden(with_trouble(pose(random_network(seed), stretch, seed), seed))


@settings(max_examples=150)
@given(SEEDS, st.sampled_from([1.05, 1.2, 1.5]))
def test_with_trouble_and_caps_it_equals_brute_force_on_grids(seed, stretch):
    assert_least_burden(with_trouble(pose(street_grid(seed, 4), stretch, seed), seed))


@settings(max_examples=50)
@given(SEEDS, st.sampled_from([1.1, 1.2, 1.3]))
def test_with_trouble_and_caps_it_equals_brute_force_on_knapsacks(seed, stretch):
    assert_least_burden(with_trouble(knapsack(seed, 8, stretch), seed))
