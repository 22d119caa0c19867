"""The fastest times between one junction and all others, without the paths.

The search takes nodes in rounds, each of all that lie within a step of the nearest, and takes one
again if it is then reached sooner (delta-stepping). It ends with the same times as Dijkstra's, and
is several times as quick, because it needs no heap and hardly a branch.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayscore.dispatch.roads import Roads
from wayscore.dispatch.traffic import edge_seconds, hour_at
from wayscore.routing.network import NONE, Adjacency
from wayscore.runtime.arrays import Floats, offsets_of
from wayscore.runtime.kernels import bare

_STEP_EDGES = 1.5  # A round is as wide as so many typical edges.
_ONE = np.uint64(1)  # Unsigned counts spare the check for an index that counts from the end.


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
        room = len(roads.place) + 1
        self._scratch = _Scratch(*np.zeros((2, room), np.uint32), np.zeros(room, np.uint8))

    def around(self, hub: int, moment: float, limit_s: float) -> Floats:
        """Return the `seconds` of `roads.search`, but none above the limit."""
        seconds, has_copies = np.full(len(self._roads.place), limit_s), len(self._copies) > 0
        seconds[hub] = 0.0
        if has_copies and self._is_inward:
            seconds[self._copies[self._copied == hub]] = 0.0
        traffic = self._roads.slowdowns, moment, self._is_inward
        _spread(self._side, self._free_s, *traffic, self._step_s, self._scratch, seconds)
        if has_copies and not self._is_inward:
            np.minimum.at(seconds, self._copied, seconds[self._copies])
        return seconds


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
    side: Adjacency,
    free_s: Floats,
    slowdowns: np.ndarray,
    moment: float,
    is_inward: bool,
    step_s: float,
    scratch: _Scratch,
    seconds: Floats,
) -> None:
    """Lower `seconds`, from the nodes at which it is 0. `free_s` is by slot of `side`."""
    waiting, ready, is_waiting = scratch
    size, nearest_s = np.uint64(0), 0.0
    for root in range(len(seconds)):
        if seconds[root] == 0:
            waiting[size], is_waiting[root], size = root, 1, size + _ONE
    while size:
        within_s, nearest_s = nearest_s + step_s, np.inf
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
            now = moment - so_far_s if is_inward else moment + so_far_s
            hour = hour_at(now if slowdowns.size else 0.0)
            for slot in range(side.first[node], side.first[node + _ONE]):
                other, edge = side.neighbour[slot], side.edge[slot]
                took_s = edge_seconds(slowdowns, edge, free_s[slot], hour, is_inward)
                known_s, was_waiting = seconds[other], is_waiting[other]
                is_sooner = np.uint8(so_far_s + took_s < known_s)
                seconds[other] = min(known_s, so_far_s + took_s)
                waiting[size], is_waiting[other] = other, was_waiting | is_sooner
                size += np.uint64(is_sooner > was_waiting)
        for place in range(size):
            nearest_s = min(nearest_s, seconds[waiting[place]])
