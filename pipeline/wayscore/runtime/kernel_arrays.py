"""Stand-ins for parts of numpy that take numba long to compile."""

from wayscore.runtime.arrays import Ints
from wayscore.runtime.kernels import bare


@bare
def last_up_to(ascending: Ints, value: int) -> int:
    """Return `np.searchsorted(ascending, value, "right") - 1`."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low - 1
