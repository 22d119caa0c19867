"""Every vehicle's schedule in a few large arrays, which a kernel can go through quickly."""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.records import as_bytes, joined
from wayscore.dispatch.rideshare.curves import Curves
from wayscore.dispatch.rideshare.schedule import Schedule
from wayscore.runtime.arrays import Ints, offsets_of, ranges
from wayscore.runtime.kernels import bare_inlined

_GROWTH = 3


class PackedSchedules(NamedTuple):
    """A vehicle has the rows `spans[vehicle, n, 0]:spans[vehicle, n, 1]` of the nth array."""

    stops: np.ndarray
    trail: np.ndarray
    first: Ints
    points: np.ndarray
    spans: Ints


class ScheduleStore:
    """A new schedule goes behind all others. An array that is full is packed anew, with room."""

    def __init__(self, plans: list[Schedule]) -> None:
        by_array = list(zip(*map(_parts, plans), strict=True))
        offsets = np.array([offsets_of(np.array([*map(len, parts)])) for parts in by_array]).T
        spans = np.ascontiguousarray(np.stack([offsets[:-1], offsets[1:]], axis=2))
        self.packed = PackedSchedules._make([*map(joined, by_array), spans])
        self._used: list[int] = offsets[-1].tolist()

    def replace(self, vehicle: int, plan: Schedule) -> None:
        spans = []
        for number, part in enumerate(_parts(plan)):
            if self._used[number] + len(part) > len(self.packed[number]):
                self._repack(number, len(part))
            start, end = self._used[number], self._used[number] + len(part)
            as_bytes(self.packed[number])[start:end] = as_bytes(part)
            self._used[number] = end
            spans.append((start, end))
        self.packed.spans[vehicle] = spans

    def _repack(self, number: int, wanted: int) -> None:
        old, (starts, ends) = self.packed[number], self.packed.spans[:, number].T
        rows, offsets = ranges(starts, ends - starts), offsets_of(ends - starts)
        array = np.empty((_GROWTH * (len(rows) + wanted), *old.shape[1:]), old.dtype)
        as_bytes(array)[: len(rows)] = as_bytes(old)[rows]
        starts[:], ends[:], self._used[number] = offsets[:-1], offsets[1:], len(rows)
        self.packed = self.packed._replace(**{PackedSchedules._fields[number]: array})


@bare_inlined
def schedule_of(packed: PackedSchedules, vehicle: int) -> Schedule:
    at = packed.spans[vehicle]
    curves = Curves(packed.first[at[2, 0] : at[2, 1]], packed.points[at[3, 0] : at[3, 1]])
    return Schedule(packed.stops[at[0, 0] : at[0, 1]], packed.trail[at[1, 0] : at[1, 1]], curves)


def _parts(plan: Schedule) -> tuple[np.ndarray, ...]:
    return plan.stops, plan.trail, *plan.curves
