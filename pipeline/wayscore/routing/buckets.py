"""A bucket queue: quicker than a heap, but keys that are nearly equal leave it in any order.

A search that uses it must therefore be ready to improve a label that it has already extended.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayscore.routing.network import unsigned
from wayscore.runtime.arrays import Floats
from wayscore.runtime.kernels import bare_inlined

BUCKETS = 2048


class Buckets(NamedTuple):
    """Each bucket is a linked list of entries. These count from 1, and 0 ends a list.

    Its owner keeps the number of entries, and the bucket that it is emptying.
    """

    per_key: float
    first: NDArray[np.uint32]  # by bucket
    later: NDArray[np.uint32]
    item: NDArray[np.uint32]
    key: Floats


def make_buckets(most_key: float, room: int) -> Buckets:
    later, item = np.empty(room + 1, np.uint32), np.empty(room + 1, np.uint32)
    return Buckets(
        BUCKETS / most_key, np.zeros(BUCKETS + 1, np.uint32), later, item, np.empty(room + 1)
    )


@bare_inlined
def add(queue: Buckets, size: int, bucket: int, key: float, item: int) -> int:
    """Add to the bucket in hand or a later one. Returns the new size, and needs room for it."""
    entry, own = unsigned(size + 1), unsigned(max(bucket, int(min(key * queue.per_key, BUCKETS))))
    queue.later[entry], queue.item[entry], queue.key[entry] = queue.first[own], item, key
    queue.first[own] = entry
    return size + 1


@bare_inlined
def take(queue: Buckets, bucket: int) -> tuple[int, float]:
    """Remove an item from a bucket that has one, and return it with its key."""
    entry = queue.first[unsigned(bucket)]
    queue.first[unsigned(bucket)] = queue.later[entry]
    return queue.item[entry], queue.key[entry]
