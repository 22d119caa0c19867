"""What trips would save on each street, given their routes with a factor and without it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from wayscore.routing.batch.paths import Paths
from wayscore.runtime.arrays import Floats, Ints

_NEARLY_ALL = 0.9


class EdgeRisks(NamedTuple):
    street: Ints
    head: Ints
    risk: Floats
    removable: Floats  # the factor's part of it


class Savings(NamedTuple):
    """By street."""

    alone: Floats  # if the factor were removed on that street only
    if_all: Floats  # its part of what is saved if the factor were removed everywhere


def find_savings(edges: EdgeRisks, today: Paths, after: Paths, count: np.ndarray) -> Savings:
    """`after` are the routes with the factor removed everywhere, and `count` weighs the trips.

    Where such a route leaves today's, the trip avoids something. It would change over for the sake
    of one street if that street's factor is more than the stretch now adds to the risk. A stretch
    that adds none is avoided for its turns or its length, and then it takes all of its factor.
    """
    kept, drawn = (edges.removable[paths.edge] * paths.share for paths in (today, after))
    stretch, added = _stretches(edges, today, after)
    size = int(edges.street.max(initial=-1)) + 1

    def by_trip_and_street(paths: Paths, saved: Floats) -> pd.Series:
        return pd.Series(saved).groupby(paths.trip * size + edges.street[paths.edge]).sum()

    removed = np.bincount(stretch, drawn, len(added))
    is_decisive = (added[stretch] > 0) | (drawn >= _NEARLY_ALL * removed[stretch])
    changing = by_trip_and_street(after, (drawn - added.clip(0)[stretch]).clip(0) * is_decisive)
    best = pd.concat([by_trip_and_street(today, kept), changing]).groupby(level=0).max()
    trip, street = np.divmod(best.index.to_numpy(np.int64), size)
    alone = np.bincount(street, best.to_numpy() * count[trip], size)

    left = np.divide(removed - added, removed, out=np.zeros(len(added)), where=removed > 0).clip(0)
    if_all = np.bincount(edges.street[after.edge], drawn * left[stretch] * count[after.trip], size)
    return Savings(alone.astype(float), if_all.astype(float))


def _stretches(edges: EdgeRisks, today: Paths, after: Paths) -> tuple[Ints, Floats]:
    """Cut the routes of `after` wherever they meet today's.

    Returns the stretch of each step, and how much riskier each is than today's between its ends.
    """
    heads = [edges.head[paths.edge].tolist() for paths in (today, after)]
    old_risk, new_risk = (edges.risk[paths.edge] * paths.share for paths in (today, after))
    old_cuts, new_cuts = [0], [0]
    for old, new in zip(
        pairwise(today.first.tolist()), pairwise(after.first.tolist()), strict=True
    ):
        for old_end, new_end in _meetings(heads[0], range(*old), heads[1], range(*new)):
            old_cuts.append(old_end)
            new_cuts.append(new_end)
    old_stretch, stretch = (
        np.repeat(np.arange(len(cuts) - 1), np.diff(cuts)) for cuts in (old_cuts, new_cuts)
    )
    count = len(new_cuts) - 1
    added = np.bincount(stretch, new_risk, count) - np.bincount(old_stretch, old_risk, count)
    return stretch, added.astype(float)


def _meetings(
    old_heads: list[int], old: range, new_heads: list[int], new: range
) -> Iterator[tuple[int, int]]:
    """Yield the steps before which two routes are at one junction, and then their ends."""
    step_to, last = {old_heads[step]: step for step in old[:-1]}, -1
    for step in new[:-1]:
        if (met := step_to.get(new_heads[step], -1)) > last:
            last = met
            yield met + 1, step + 1
    yield old.stop, new.stop
