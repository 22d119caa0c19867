"""Join a road's bad pieces into stretches, and give them out the worst first."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.hotspots.pieces import Pieces
from wayscore.analysis.hotspots.roads import Roads
from wayscore.runtime.arrays import Floats, Ints, per_metre

# Stretches are compared over this length, so that neither a long road nor a flight of steps wins
# by its length alone.
COMPARED_M = 200.0
GAP_M = 120.0
LONGEST_M = 1500.0
# An unnamed way waits its turn as if it were only so bad, so that a named street leads a cluster.
UNNAMED_SHARE = 2 / 3

_BAD_SHARE = 0.25  # of what the worst part has above the median street
_ALIKE_SHARE = 0.9
_WINDING = 1.3  # of a road across a gap, against a straight line


class Stretch(NamedTuple):
    pieces: Ints
    road: int
    name: str
    length_m: float
    level: float  # the mean per metre over its worst `COMPARED_M`, with any missing length as 0

    @property
    def priority(self) -> float:
        return self.level * (1.0 if self.name else UNNAMED_SHARE)


class Stretches:
    """The stretches by one measure, of which `amount` has each piece's."""

    def __init__(self, pieces: Pieces, roads: Roads, amount: Floats) -> None:
        self.pieces, self.roads = pieces, roads
        self.density = per_metre(amount, pieces.length_m)
        self._mean = float(amount.sum() / (pieces.length_m.sum() or 1.0))
        self._median = float(np.median(self.density))
        self._xy = shapely.get_coordinates(pieces.middles)

    def times_average(self, which: Ints) -> float:
        """Compare the worst part of these pieces with as much of the city's average street."""
        return self._worst(which)[0] / COMPARED_M / self._mean if self._mean else 0.0

    def whole(self, bad: Ints, road: Ints) -> Stretch:
        """Add those pieces of the road that lie between the bad ones, and then those beside."""
        taken = bad
        if len(rest := self._around(road[~np.isin(road, bad)], bad[0])):
            taken = np.append(bad, self._between(bad, rest))
            own, beside = set(taken.tolist()), self.roads.beside
            taken = np.union1d(taken, rest[[bool(own & beside.get(one, set())) for one in rest]])
        length_m, level = self.roads.along_m[taken].sum(), self._worst(taken)[0] / COMPARED_M
        road_number, name = int(self.roads.number[bad[0]]), self.roads.name[bad[0]]
        return Stretch(taken, road_number, name, float(length_m), level)

    def grow(self, road: Ints) -> Ints:
        """Start at the first piece, which is the worst, and take the worst in reach while bad."""
        road = self._around(road, road[0])
        lines, density, along_m = self.pieces.lines[road], self.density[road], self.roads.along_m
        taken, gap_m, span_m = [0], np.full(len(road), np.inf), np.zeros(len(road))
        while len(taken) < len(road):
            gap_m = np.minimum(gap_m, shapely.distance(lines, lines[taken[-1]]))
            span_m = np.maximum(span_m, np.hypot(*(self._xy[road] - self._xy[road[taken[-1]]]).T))
            amount, over_m = self._worst(road[taken])
            worst = amount / over_m if over_m else density[0]
            least = min(self._median + _BAD_SHARE * (worst - self._median), _ALIKE_SHARE * worst)
            fits = np.maximum(span_m, along_m[road[taken]].sum()) + along_m[road] <= LONGEST_M
            is_next = (gap_m <= GAP_M) & (density >= least) & fits
            is_next[taken] = False
            if not is_next.any():
                break
            touches = is_next & (gap_m < 1)
            taken.append(int(np.argmax(touches if touches.any() else is_next)))
        return road[taken]

    def _between(self, bad: Ints, others: Ints) -> Ints:
        lines = self.pieces.lines[bad]
        gap_m = shapely.distance(lines[:, None], lines)
        one, another = np.nonzero(np.triu((gap_m > 1) & (gap_m <= GAP_M)))
        distance_m = shapely.distance(self.pieces.middles[others][:, None], lines)
        by_way_of_m = distance_m[:, one] + distance_m[:, another]
        return np.asarray(others[(by_way_of_m <= _WINDING * gap_m[one, another]).any(axis=1)])

    def _around(self, road: Ints, piece: int) -> Ints:
        return np.asarray(road[np.hypot(*(self._xy[road] - self._xy[piece]).T) <= LONGEST_M])

    def _worst(self, which: Ints) -> tuple[float, float]:
        """Return the amount on the worst `COMPARED_M` of these pieces, and the length it is on."""
        which = which[np.argsort(-self.density[which])]
        reached_m = self.roads.along_m[which].cumsum().clip(max=COMPARED_M)
        return float(self.density[which] @ np.diff(reached_m, prepend=0)), float(reached_m[-1])

    def at_most(self, road: Ints) -> float:
        """Return a priority that no stretch of these pieces, sorted the worst first, exceeds."""
        density = self.density[road]
        level = min(density[0], density @ self.roads.along_m[road] / COMPARED_M)
        return float(level * (1.0 if self.roads.name[road[0]] else UNNAMED_SHARE))


class StretchQueue:
    """Gives out stretches by priority. A road is split only when its turn may have come."""

    def __init__(self, stretches: Stretches, among: Ints) -> None:
        self._stretches, self._order = stretches, count()
        self._waiting: list[tuple[float, int, Stretch | Ints]] = []
        for own in pd.Series(among).groupby(stretches.roads.number[among]).indices.values():
            self.add(among[own])

    def add(self, road: Ints) -> None:
        """Take some pieces of one road."""
        if len(road):
            road = road[np.argsort(-self._stretches.density[road], kind="stable")]
            self._push(self._stretches.at_most(road), road)

    def worst_first(self, is_wanted: Callable[[Ints], bool]) -> Iterator[Stretch]:
        """What is left of a road is passed over unless `is_wanted` when its turn comes."""
        while self._waiting:
            *_, found = heapq.heappop(self._waiting)
            if isinstance(found, Stretch):
                yield found
            elif is_wanted(found):
                stretch = self._stretches.whole(self._stretches.grow(found), found)
                self._push(stretch.priority, stretch)
                self.add(found[~np.isin(found, stretch.pieces)])

    def _push(self, priority: float, entry: Stretch | Ints) -> None:
        if priority > 0:
            heapq.heappush(self._waiting, (-priority, next(self._order), entry))
