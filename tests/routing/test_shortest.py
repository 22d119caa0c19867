import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.graphs import assert_simple_path, random_network, simple_paths
from wayscore.routing.network import make_marks
from wayscore.routing.shortest import shortest_path


@given(st.integers(0, 10**6))
def test_it_equals_brute_force_also_when_its_scratch_space_is_reused(seed):
    network, _ = random_network(seed)
    marks = make_marks(network)
    for target in range(4):
        lengths = [network.length_m[path].sum() for path in simple_paths(network, 0, target)]
        is_found, path = shortest_path(network, marks, 0, target)
        assert is_found == bool(lengths)
        if is_found:
            assert_simple_path(network.tail[path], network.head[path], 0, target)
            assert network.length_m[path].sum() == pytest.approx(min(lengths))
