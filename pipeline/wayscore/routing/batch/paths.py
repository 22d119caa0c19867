"""The edges of many routes, one route after another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from wayscore.runtime.arrays import Floats, Ints, offsets_of


class Path(NamedTuple):
    edges: Ints
    share: Floats  # of each edge
    enters: float  # the share of its first edge that lies before its start


NO_PATH = Path(np.empty(0, np.int64), np.empty(0), 0.0)


@dataclass(frozen=True)
class Paths:
    """Trip `n` has the steps `first[n]:first[n + 1]`, and none if it has no route."""

    first: Ints
    edge: Ints  # of each step
    share: Floats
    enters: Floats  # of each trip

    @classmethod
    def of(cls, paths: Sequence[Path]) -> Self:
        return cls(
            offsets_of(np.array([len(path.edges) for path in paths], np.int64)),
            np.concatenate([NO_PATH.edges, *(path.edges for path in paths)]),
            np.concatenate([NO_PATH.share, *(path.share for path in paths)]),
            np.array([path.enters for path in paths], float),
        )

    def __len__(self) -> int:
        return len(self.enters)

    def __iter__(self) -> Iterator[Path]:
        first = self.first.tolist()
        for steps, enters in zip(map(slice, first, first[1:]), self.enters.tolist(), strict=True):
            yield Path(self.edge[steps], self.share[steps], enters)

    @cached_property
    def trip(self) -> Ints:
        """The trip of each step."""
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    def total(self, by_step: Floats) -> Floats:
        """Add up a number for each step to one for each trip."""
        totals, has_steps = np.zeros(len(self)), np.diff(self.first) > 0
        totals[has_steps] = np.add.reduceat(by_step, self.first[:-1][has_steps])
        return totals
