import numpy as np
from hypothesis import given, settings

from tests.support.graphs import (
    SEEDS,
    STRETCHES,
    corridor_of,
    network_of,
    random_network,
    simple_paths,
)
from wayscore.routing.corridor import narrow
from wayscore.routing.network import SOURCE, TARGET


@settings(max_examples=200)
@given(SEEDS, STRETCHES)
def test_it_keeps_every_loop_free_path_within_the_budget(seed, stretch):
    network = random_network(seed)
    corridor = corridor_of(network, stretch)
    kept = simple_paths(corridor.network, budget=corridor.budget)
    wanted = simple_paths(network, budget=corridor.budget)
    assert [corridor.origin[path].tolist() for path in kept] == list(wanted)


def test_it_drops_dead_ends_loops_and_what_is_too_far():
    direct, dead_end = [(0, 2, 10), (2, 1, 10)], [(2, 3, 1), (3, 2, 1), (3, 4, 1), (4, 3, 1)]
    tail, head, cost = np.array([*direct, *dead_end, (2, 2, 1), (0, 5, 20), (5, 1, 20)]).T.copy()
    network = network_of(tail, head, cost * 1.0, np.zeros(6), np.zeros(6))
    assert corridor_of(network, 1.5).origin.tolist() == [0, 1]


def test_edges_that_lie_behind_the_target_keep_their_ends():
    tail, head = np.array([(0, 1), (1, 2), (2, 3), (2, 4), (3, 1), (4, 1)]).T.copy()
    network = network_of(tail, head, np.array([10.0, 1, 1, 1, 1, 1]), np.arange(5.0), np.zeros(5))
    reached = np.array([0.0, 10, 11, 12, 12])
    cut, origin, *_ = narrow(network, network.cost, SOURCE, TARGET, reached, 20.0)
    assert cut.spots.x[cut.tail].tolist() == tail[origin].tolist()
