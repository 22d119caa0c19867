import numpy as np
import pytest
from hypothesis import given

from tests.support.graphs import SEEDS, STRETCHES, pose, simple_paths, street_grid
from wayscore.routing.network import SLACK
from wayscore.routing.via_paths import via_paths


@given(SEEDS, STRETCHES)
def test_they_are_the_lightest_paths_through_each_edge_that_make_a_fair_detour(seed, stretch):
    corridor = pose(street_grid(seed, 3), stretch, seed).corridor
    network = corridor.network
    weight = network.cost * np.random.default_rng(seed).uniform(1, 1.6, len(network.cost))
    every = sorted(map(tuple, simple_paths(network)), key=lambda path: weight[list(path)].sum())
    lightest, most = set(every[0]), 1.2 * weight[list(every[0])].sum()
    through = {edge: path for path in reversed(every) for edge in path}

    def fits(path):
        detour, replaced = (weight[list(part)].sum() for part in (path - lightest, lightest - path))
        within_budget = network.cost[list(path)].sum() <= corridor.budget + SLACK
        return within_budget and weight[list(path)].sum() <= most and detour <= 1.25 * replaced

    found = [tuple(path) for path in via_paths(corridor, weight, most, 100)]
    assert len(set(found)) == len(found)
    assert set(found) & set(every) == {path for path in through.values() if fits(set(path))}
    weights = [weight[list(path)].sum() for path in found]
    assert weights == pytest.approx(sorted(weights))
    assert list(map(tuple, via_paths(corridor, weight, most, 2))) == found[:2]
    assert via_paths(corridor, weight, most / 2, 100) == []
