"""A binary heap in two arrays. Its owner keeps the size, and gives it enough room."""

from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.kernels import bare_inlined, inlined


class Heap(NamedTuple):
    key: Floats
    item: Ints


@inlined
def make_heap(room: int) -> Heap:
    return Heap(np.empty(room + 1), np.empty(room + 1, np.int64))


@bare_inlined
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    slot = size
    while slot > 0 and heap.key[(slot - 1) >> 1] > key:
        above = (slot - 1) >> 1
        heap.key[slot], heap.item[slot] = heap.key[above], heap.item[above]
        slot = above
    heap.key[slot], heap.item[slot] = key, item
    return size + 1


@bare_inlined
def drop_least(heap: Heap, size: int) -> int:
    """Remove the entry in slot 0, and return the new size."""
    size -= 1
    key, item = heap.key[size], heap.item[size]
    slot, below = 0, 1
    while below < size:
        below += heap.key[below + 1] < heap.key[below]  # At the end, that is the entry in hand.
        if heap.key[below] >= key:
            break
        heap.key[slot], heap.item[slot] = heap.key[below], heap.item[below]
        slot, below = below, 2 * below + 1
    heap.key[slot], heap.item[slot] = key, item
    return size
