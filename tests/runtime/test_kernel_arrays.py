import numpy as np

from wayscore.runtime.kernel_arrays import last_up_to


def test_last_up_to_agrees_with_numpy():
    random = np.random.default_rng(0)
    for size in range(12):
        ascending = np.sort(random.integers(0, 8, size))
        for value in range(-1, 9):
            assert last_up_to(ascending, value) == ascending.searchsorted(value, "right") - 1
