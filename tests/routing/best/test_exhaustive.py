import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.graphs import (
    SEEDS,
    STRETCHES,
    allowed_paths,
    assert_allowed,
    pose,
    random_network,
    street_grid,
)
from wayscore.routing.best.exhaustive import try_all
from wayscore.routing.merits import worth


@settings(max_examples=200)
@given(SEEDS, STRETCHES, st.sampled_from([0.0, 8.0]))
def test_it_equals_brute_force(seed, stretch, turn_weight):
    problem = pose(random_network(seed), stretch, seed, turn_weight)
    path, is_complete = try_all(problem.corridor, problem.merits, 10**6)
    most = max(worth(problem.merits, other) for other in allowed_paths(problem))
    assert is_complete
    assert_allowed(problem, path)
    assert worth(problem.merits, path) == pytest.approx(most)


def test_it_says_so_when_it_runs_out_of_steps():
    problem = pose(street_grid(0, 8), 1.3)
    path, is_complete = try_all(problem.corridor, problem.merits, 1000)
    assert not is_complete
    assert_allowed(problem, path)
