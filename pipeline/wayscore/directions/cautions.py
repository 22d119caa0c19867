"""The stretches of a route that a traveller should know of beforehand."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wayscore.directions.buffers import Columns
from wayscore.directions.street_lookup import MAX_KEPT, StreetLookup
from wayscore.directions.traversals import Traversal, locate
from wayscore.schema.cautions import KINDS, LOW_CONFIDENCE
from wayscore.schema.conditions import COLUMNS, Condition

Run = tuple[float, float, int]  # from and to in metres, and its conditions

_BREAK_M = 25.0  # Two stretches that are closer than this are one caution.
_LITTLE_EVIDENCE = Condition.LITTLE_EVIDENCE.value


@dataclass(frozen=True, slots=True)
class Caution:
    """A stretch of a route that a traveller should know of beforehand.

    Attributes:
        kind: What to expect there, such as "unlit", "underpass" or "steps".
        length_m: The length of the stretch, in metres.
        lat: The latitude at which the stretch begins.
        lon: The longitude at which the stretch begins.
        start_m: How far along the route the stretch begins, in metres.
    """

    kind: str
    length_m: float
    lat: float
    lon: float
    start_m: float


class Conditions:
    """conditions.parquet, looked up an edge at a time."""

    def __init__(self, conditions: Columns, edges: Columns) -> None:
        self._edge = conditions.ints("edge_id")
        self._from_m, self._to_m = conditions.floats("from_m"), conditions.floats("to_m")
        flags = [conditions.flags(name) * one.value for name, one in COLUMNS.items()]
        self._flags = np.sum(flags, axis=0)
        self._length_m, self._confidence = edges.floats("length_m"), edges.floats("confidence")
        self._of_edge = lru_cache(MAX_KEPT)(self._read)

    def along(self, traversals: list[Traversal]) -> list[Run]:
        """Return the runs of a route, in its own metres."""
        runs = []
        for edge, _, share, start_m, end_m in traversals:
            for from_m, to_m, flags in self._of_edge(edge):
                offset_m = start_m - share * self._length_m[edge]
                from_m, to_m = max(offset_m + from_m, start_m), min(offset_m + to_m, end_m)
                if to_m > from_m:
                    runs.append((from_m, to_m, flags))
        return runs

    def _read(self, edge: int) -> tuple[Run, ...]:
        rows = range(bisect_left(self._edge, edge), bisect_left(self._edge, edge + 1))
        runs = tuple((self._from_m[row], self._to_m[row], int(self._flags[row])) for row in rows)
        if self._confidence[edge] < LOW_CONFIDENCE:
            return (*runs, (0.0, self._length_m[edge], _LITTLE_EVIDENCE))
        return runs


def length_with(runs: list[Run], wanted: Condition) -> float:
    mask = wanted.value
    return sum((to_m - from_m for from_m, to_m, flags in runs if flags & mask), 0.0)


def find_cautions(
    lookup: StreetLookup, traversals: list[Traversal], runs: list[Run], kinds: list[str]
) -> list[Caution]:
    """Return them in the order of the route."""
    present = 0
    for _, _, flags in runs:
        present |= flags
    found = [
        Caution(kind, length_m, *locate(lookup, traversals, start_m), start_m)
        for kind in kinds
        if (mask := KINDS[kind].conditions.value) & present
        for start_m, length_m in _stretches(runs, mask)
        if length_m >= KINDS[kind].least_m
    ]
    return sorted(found, key=lambda caution: caution.start_m)


def _stretches(runs: list[Run], mask: int) -> Iterator[tuple[float, float]]:
    """Yield the start and the length of each. A short break neither ends one nor counts."""
    start_m = end_m = length_m = 0.0
    for from_m, to_m, flags in runs:
        if flags & mask:
            if length_m and from_m - end_m > _BREAK_M:
                yield start_m, length_m
                length_m = 0.0
            start_m = start_m if length_m else from_m
            end_m, length_m = to_m, length_m + to_m - from_m
    if length_m:
        yield start_m, length_m
