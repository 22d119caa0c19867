from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.graphs import assert_simple_path, random_network
from wayscore.routing import msr
from wayscore.routing.network import make_marks
from wayscore.routing.shortest import shortest_path


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.sampled_from([1.0, 1.2, 2.0, 5.0]))
def test_routes_are_loop_free_within_budget_and_no_worse_than_the_seed(seed, stretch):
    network, score = random_network(seed, nodes=40, edges=110)
    on_path, walks = make_marks(network), make_marks(network)
    is_found, shortest = shortest_path(network, walks, 0, 1)
    if is_found:
        budget_m = network.length_m[shortest].sum() * stretch
        path = msr.improve_path(network, score, on_path, walks, shortest, budget_m)
        assert_simple_path(network.tail[path], network.head[path], 0, 1)
        assert network.length_m[path].sum() <= budget_m + 1e-9
        assert score[path].sum() >= score[shortest].sum()


def test_the_number_of_searches_is_bounded():
    assert msr.max_span(500) == 500
    assert msr.max_span(5000) * 5000 <= msr.MAX_SEARCHES
