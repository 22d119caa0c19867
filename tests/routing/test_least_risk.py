import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.graphs import assert_simple_path, random_network, simple_paths
from wayscore.routing.least_risk import Bounds, least_risk_path
from wayscore.routing.network import make_marks, make_network
from wayscore.routing.shortest import shortest_path


def search(network, risk, target, stretch, **options):
    settled, *bounds = (make_marks(network) for _ in range(4))
    is_found, shortest = shortest_path(network, settled, 0, target)
    budget_m = network.length_m[shortest].sum() * stretch
    if not is_found:
        return None
    return budget_m, *least_risk_path(
        network, risk, Bounds(*bounds), settled, shortest, budget_m, **options
    )


def ladder(seed, rungs):
    """A choice between a short, risky edge and a longer, safer one at each step: a knapsack."""
    random = np.random.default_rng(seed)
    tail, extra_m = np.repeat(np.arange(rungs), 2), random.uniform(1, 100, rungs)
    length_m = np.column_stack([np.full(rungs, 100.0), 100 + extra_m]).ravel()
    risk = np.column_stack([extra_m * random.uniform(0.8, 1.2, rungs), np.zeros(rungs)]).ravel()
    return make_network(
        tail, tail + 1, length_m, np.arange(rungs + 1) * 100.0, np.zeros(rungs + 1)
    ), risk


def assert_equals_brute_force(network, risk, target, stretch):
    if found := search(network, risk, target, stretch):
        budget_m, path, is_exact = found
        within = [
            p
            for p in simple_paths(network, 0, target)
            if network.length_m[p].sum() <= budget_m + 1e-7
        ]
        assert is_exact
        assert_simple_path(network.tail[path], network.head[path], 0, target)
        assert network.length_m[path].sum() <= budget_m + 1e-6
        assert risk[path].sum() == pytest.approx(min(risk[p].sum() for p in within))


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.sampled_from([1.0, 1.1, 1.3, 1.6, 3.0]))
def test_it_equals_brute_force_on_random_graphs(seed, stretch):
    network, score = random_network(seed, nodes=10, edges=34)
    assert_equals_brute_force(network, (score // 3) ** 2, 1, stretch)


@given(st.integers(0, 10**6), st.sampled_from([1.1, 1.2, 1.3]))
def test_it_equals_brute_force_where_no_price_on_length_finds_the_best(seed, stretch):
    assert_equals_brute_force(*ladder(seed, 8), 8, stretch)


def test_at_its_limit_it_says_so_and_still_gives_a_good_route():
    network, risk = ladder(0, 30)
    budget_m, path, is_exact = search(network, risk, 30, 1.2, max_labels=10)
    _, best, _ = search(network, risk, 30, 1.2)
    assert not is_exact
    assert network.length_m[path].sum() <= budget_m
    assert risk[best].sum() <= risk[path].sum() < 1.2 * risk[best].sum()
