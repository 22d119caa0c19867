"""The fastest times between one junction and all others, without the paths.

The search takes nodes in rounds, each of all that lie within a step of the nearest, and takes one
again if it is then reached sooner (delta-stepping). It ends with the same times as Dijkstra's, and
is several times as quick, because it needs no heap and hardly a branch. In traffic it goes an hour
at a time, because within one each edge's time is linear in the moment.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayscore.dispatch.roads import Roads
from wayscore.dispatch.traffic import HOUR_S, SLOT_BY_HOUR, edge_seconds, hour_at
from wayscore.routing.network import NONE, Adjacency
from wayscore.runtime.arrays import Floats, offsets_of
from wayscore.runtime.kernels import bare

_STEP_EDGES = 1.5  # A round is as wide as so many typical edges.
_KEPT_HOURS = 8
_ONE = np.uint64(1)  # Unsigned counts spare the check for an index that counts from the end.


class _Period(NamedTuple):
    """A time in which an edge takes `first_s` at `begins_s`, and `rate` more each second.

    Edges are in the adjacency's order. In free flow there is one period, without rates.
    """

    first_s: Floats
    rate: Floats
    moment: float  # at the hub
    begins_s: float
    until_s: float  # It holds for the nodes that lie at most so far from the hub.
    is_inward: bool
    free_s: Floats
    slowdowns: np.ndarray


class _Scratch(NamedTuple):
    waiting: NDArray[np.uint32]
    ready: NDArray[np.uint32]
    is_waiting: NDArray[np.uint8]


class FastestTimes:
    """For roads that `are_plain`, in one direction. Their closures must not change."""

    def __init__(self, roads: Roads, *, is_inward: bool) -> None:
        self._roads, self._is_inward = roads, is_inward
        self._side = _open_part(roads.entering if is_inward else roads.leaving, roads)
        self._free_s = roads.free_s[self._side.edge]
        self._step_s = _STEP_EDGES * float(np.median(self._free_s)) if len(self._free_s) else 0.0
        self._copies = np.arange(roads.junctions, len(roads.place))
        self._copied = roads.place[self._copies]
        waiting, ready = np.zeros((2, len(roads.place) + 1), np.uint32)
        self._scratch = _Scratch(waiting, ready, np.zeros(len(waiting), np.uint8))
        self._lines = lru_cache(_KEPT_HOURS)(self._find_lines)

    def around(self, hub: int, moment: float, limit_s: float) -> Floats:
        """Return the `seconds` of `roads.search`, but none above the limit."""
        seconds, roots = np.full(len(self._roads.place), limit_s), [hub]
        if len(self._copies) and self._is_inward:
            roots += self._copies[self._copied == hub].tolist()
        size = len(roots)
        for place, root in enumerate(roots):
            seconds[root], self._scratch.waiting[place] = 0.0, root
        for period in self._periods(float(moment)):
            size = _spread(self._side, period, self._step_s, self._scratch, size, seconds)
            if not size:
                break
        if len(self._copies) and not self._is_inward:
            np.minimum.at(seconds, self._copied, seconds[self._copies])
        return seconds

    def _periods(self, moment: float) -> Iterator[_Period]:
        slowdowns, is_inward = self._roads.slowdowns, self._is_inward
        if not slowdowns.size:
            yield _Period(
                self._free_s, self._free_s[:0], 0.0, 0.0, np.inf, False, self._free_s, slowdowns
            )
            return
        for hour in count(math.floor(moment / HOUR_S - 0.5), -1 if is_inward else 1):
            begins_s, lines = (hour + 0.5) * HOUR_S, self._lines(hour % len(SLOT_BY_HOUR))
            until_s = moment - begins_s if is_inward else begins_s + HOUR_S - moment
            yield _Period(*lines, moment, begins_s, until_s, is_inward, self._free_s, slowdowns)

    def _find_lines(self, hour: int) -> tuple[Floats, Floats]:
        slots = SLOT_BY_HOUR.take([hour, hour + 1], mode="wrap")
        before, after = (self._roads.slowdowns[slot, self._side.edge] for slot in slots)
        early_s, late_s = self._free_s * before, self._free_s * after
        if not self._is_inward:
            return early_s, self._free_s * (after - before) / HOUR_S
        rate = (late_s - early_s) / (HOUR_S + late_s - early_s)
        return early_s * (1 - rate), rate


def are_plain(roads: Roads) -> bool:
    """Whether the best path is the fastest, and where it may go does not depend on its past."""
    return not (len(roads.weight) or len(roads.closures.is_aside))


def _open_part(side: Adjacency, roads: Roads) -> Adjacency:
    if not len(roads.closures.column):
        return side
    column = roads.closures.column[side.edge]
    is_open = column == NONE
    is_open[column != NONE] = ~roads.closures.is_closed[0, column[column != NONE]]
    first = offsets_of(is_open.astype(np.int64))[side.first].astype(np.uint32)
    return Adjacency(first, side.edge[is_open], side.neighbour[is_open])


@bare
def _spread(
    side: Adjacency, period: _Period, step_s: float, scratch: _Scratch, waits: int, seconds: Floats
) -> int:
    """Lower `seconds` from so many waiting nodes, and return how many wait for a later period."""
    waiting, ready, is_waiting = scratch
    size = np.uint64(waits)
    while True:
        nearest_s = np.inf
        for place in range(size):
            nearest_s = min(nearest_s, seconds[waiting[place]])
        if not size or nearest_s > period.until_s:
            return int(np.int64(size))
        within_s = min(nearest_s + step_s, period.until_s)
        kept = taken = np.uint64(0)
        for place in range(size):
            node = waiting[place]
            is_ready = np.uint64(seconds[node] <= within_s)
            waiting[kept] = ready[taken] = node
            kept, taken = kept + (_ONE - is_ready), taken + is_ready
        size = kept
        for place in range(taken):
            node = ready[place]
            so_far_s, is_waiting[node] = seconds[node], 0
            now = period.moment - so_far_s if period.is_inward else period.moment + so_far_s
            passed_s = now - period.begins_s
            most_s = passed_s if period.is_inward else np.inf
            for slot in range(side.first[node], side.first[node + _ONE]):
                other, took_s = side.neighbour[slot], period.first_s[slot]
                if len(period.rate):
                    took_s += period.rate[slot] * passed_s
                    if took_s > most_s:
                        took_s = _entered_earlier(
                            period.slowdowns, side.edge[slot], period.free_s[slot], now
                        )
                known_s, was_waiting = seconds[other], is_waiting[other]
                is_sooner = np.uint8(so_far_s + took_s < known_s)
                seconds[other] = min(known_s, so_far_s + took_s)
                waiting[size], is_waiting[other] = other, was_waiting | is_sooner
                size += np.uint64(is_sooner > was_waiting)


@bare
def _entered_earlier(slowdowns: np.ndarray, edge: int, free_s: float, left_s: float) -> float:
    """Return the time of an edge that is entered before the hour in which it is left."""
    return edge_seconds(slowdowns, edge, free_s, hour_at(left_s), True)
