"""Where a street's score stands among those of its city."""

import numpy as np

from wayscore.runtime.arrays import Floats, Ints

RANK_CUTS = 0.05, 0.2, 0.5, 0.8  # the shares of the city's length at which a class ends


def rank_classes(scores: Floats, known_m: Floats) -> Ints:
    """Number the classes from 0, the lowest scores. `known_m` is 0 for an unknown street.

    Equal scores share the rank of their middle, so a city of like streets has no riskiest ones.
    """
    _, place = np.unique(scores, return_inverse=True)
    length_m = np.bincount(place, known_m)
    if not (total_m := length_m.sum()):
        return np.full(len(scores), len(RANK_CUTS))
    share = (np.cumsum(length_m) - length_m / 2) / total_m
    return np.asarray(np.searchsorted(RANK_CUTS, share, side="right")[place])
