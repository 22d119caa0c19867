"""The cheapest paths between pairs of snapped ends, under one set of costs."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.avoiding import Avoidance
from wayscore.routing.batch.hierarchy.contraction import customize
from wayscore.routing.batch.hierarchy.labels import WIDTH, make_labels
from wayscore.routing.batch.hierarchy.legs import Legs
from wayscore.routing.batch.hierarchy.prepared import prepared
from wayscore.routing.batch.hierarchy.sweeps import Labelled, sweep
from wayscore.routing.batch.snaps import Snaps
from wayscore.routing.matrix.trees import Traffic, grow_trees
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Floats, Ints


class Pairs(NamedTuple):
    """Each pair is a row of `starts` and a row of `ends`."""

    starts: Snaps
    ends: Snaps
    start: Ints
    end: Ints
    is_whole: bool = False  # every start with every end, start by start

    @classmethod
    def all_of(cls, starts: Snaps, ends: Snaps) -> "Pairs":
        start, end = np.indices((len(starts), len(ends))).reshape(2, -1)
        return cls(starts, ends, start, end, is_whole=True)

    def take(self, rows: np.ndarray) -> "Pairs":
        return Pairs(self.starts, self.ends, self.start[rows], self.end[rows])


class EdgeFigures(NamedTuple):
    """What a path adds up beside its cost, and how long each edge's access stays as it is."""

    length_m: Floats
    time_s: Floats
    risk: Floats
    steady_s: Floats


class Metric:
    """Closed edges cost infinity. Threads may share it."""

    def __init__(
        self,
        streets: StreetArrays,
        cost: Floats,
        figures: EdgeFigures,
        traffic: Traffic | None,
        avoidance: Avoidance | None = None,
    ) -> None:
        self._prepared, self._cost, self._figures = prepared(streets), cost, figures
        self._traffic, self._avoidance = traffic, avoidance
        labels = make_labels(cost + avoidance.penalty if avoidance else cost, *figures)
        if not traffic:
            by_arc = labels.take(streets.topology.edge, axis=0)
            labels = customize(self._prepared.hierarchy, by_arc).labels
        self._labels = labels

    def of_pairs(self, pairs: Pairs) -> Floats:
        """Return the label of each pair. It is wrong for two ends on one street.

        The pairs that are left over from a matrix lie in a few of its rows and a few of its
        columns, and those two blocks are much smaller than one that holds both.
        """
        if pairs.is_whole:
            return self._of_all(pairs.starts, pairs.ends)
        in_row, in_column = np.bincount(pairs.start), np.bincount(pairs.end)
        if len(pairs.start) >= np.count_nonzero(in_row) * np.count_nonzero(in_column) / 2:
            return self._of_block(pairs)
        labels, is_by_row = (
            np.empty((len(pairs.start), WIDTH)),
            in_row[pairs.start] >= in_column[pairs.end],
        )
        for rows in map(np.flatnonzero, (is_by_row, ~is_by_row)):
            labels[rows] = self._of_block(pairs.take(rows))
        return labels

    def _of_block(self, pairs: Pairs) -> Floats:
        if not len(pairs.start):
            return np.empty((0, WIDTH))
        (starts, row), (ends, column) = _used(pairs.start), _used(pairs.end)
        block = self._of_all(pairs.starts[starts], pairs.ends[ends])
        return block.take(row * len(ends) + column, axis=0)

    def _of_all(self, starts: Snaps, ends: Snaps) -> Floats:
        legs = self._prepared.legs
        leaving = self._label(legs.leaving(starts), is_start=True)
        arriving = self._label(legs.arriving(ends), is_start=False)
        if self._traffic:
            topology = self._prepared.topology
            return grow_trees(topology, self._labels, self._traffic, leaving, arriving)
        return sweep(self._prepared.hierarchy, self._labels, leaving, arriving)

    def _label(self, legs: Legs, *, is_start: bool) -> Labelled:
        edge, share, is_real = legs.edge, legs.share, legs.share > 0
        cost = np.where(is_real, self._cost[edge], 0.0)
        if self._avoidance:
            for leg in np.flatnonzero(is_real & (self._avoidance.penalty[edge] > 0)):
                part = (1 - share[leg], None) if is_start else (None, share[leg])
                cost[leg] += self._avoidance.penalty_of_part(edge[leg], *part)
        length_m, time_s, risk, steady_s = (column[edge] for column in self._figures)
        parts = cost * share, length_m * share, time_s * share, risk * share
        return legs, make_labels(*parts, np.where(is_real, steady_s, np.inf))


def _used(rows: Ints) -> tuple[Ints, Ints]:
    """Do what `np.unique` does with `return_inverse`, without sorting."""
    is_used = np.bincount(rows) > 0
    return np.flatnonzero(is_used), (is_used.cumsum() - 1)[rows]
