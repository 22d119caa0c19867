from itertools import combinations, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wayscore.routing.selection import select_disjoint


def test_table_3_1_of_the_thesis_gives_30():
    gain = np.array([[7, 15, 15, 10], [7, 16, 0, 0], [5, 15, 0, 0], [0, 0, 0, 0]], float)
    parts = select_disjoint(gain)
    assert parts == [(0, 2), (2, 2)]
    assert sum(gain[first, span - 1] for first, span in parts) == 30


@given(st.integers(0, 10**6), st.integers(1, 7))
def test_it_equals_trying_every_way_to_cut_the_path(seed, count):
    gain = np.random.default_rng(seed).integers(-5, 20, (count, count)).clip(0).astype(float)
    cuttings = (cuts for size in range(count) for cuts in combinations(range(1, count), size))
    best = max(sum(gain[a, b - a - 1] for a, b in pairwise([0, *cuts, count])) for cuts in cuttings)

    parts = select_disjoint(gain)
    assert sum(gain[first, span - 1] for first, span in parts) == best
    assert all(first + span <= following for (first, span), (following, _) in pairwise(parts))
