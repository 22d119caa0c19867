"""Copy arrays of records as bytes. NumPy compares their types and goes field by field."""

from collections.abc import Sequence
from functools import cache

import numpy as np


def as_bytes(array: np.ndarray) -> np.ndarray:
    return array.view(_bytes_of(array.itemsize)) if array.dtype.names else array


def joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    return np.concatenate([*map(as_bytes, parts)]).view(parts[0].dtype)


@cache
def _bytes_of(size: int) -> np.dtype:
    return np.dtype((np.void, size))
