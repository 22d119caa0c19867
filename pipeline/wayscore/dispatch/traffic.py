"""How long an edge takes at a moment, as in `routing.timing`, for many edges at that moment.

`slowdowns` is by slot of the week and by edge. If it is empty, traffic flows freely.
"""

from typing import NamedTuple

import numpy as np

from wayscore.runtime.kernels import bare_inlined
from wayscore.schema.week import slot_of

HOUR_S = 3600.0
SLOT_BY_HOUR = np.array([slot_of(*divmod(hour, 24)) for hour in range(7 * 24)], np.uint32)


class Hour(NamedTuple):
    """A moment's hour, from half past to half past, in which one slot gives way to the next."""

    slot: np.uint32
    next_slot: np.uint32
    begins_s: float
    share: float  # that has passed
    now_s: float


@bare_inlined
def hour_at(second: float) -> Hour:
    hours = second / HOUR_S - 0.5
    hour, week = int(np.floor(hours)), len(SLOT_BY_HOUR)
    slot, next_slot = SLOT_BY_HOUR[hour % week], SLOT_BY_HOUR[(hour + 1) % week]
    return Hour(slot, next_slot, (hour + 0.5) * HOUR_S, hours - hour, second)


@bare_inlined
def edge_seconds(
    slowdowns: np.ndarray, edge: int, free_s: float, hour: Hour, is_backward: bool
) -> float:
    """For an edge that is entered at the moment of `hour`, or if `is_backward` left at it."""
    if not slowdowns.size:
        return free_s
    if not is_backward:
        before, after = slowdowns[hour.slot, edge], slowdowns[hour.next_slot, edge]
        return float(free_s * (before + (after - before) * hour.share))
    # Within an hour, the moment of leaving an edge is linear in that of entering it.
    left_s = hour.now_s
    while hour.begins_s + free_s * slowdowns[hour.slot, edge] > left_s:
        hour = hour_at(hour.begins_s - HOUR_S / 2)
    early_s, late_s = free_s * slowdowns[hour.slot, edge], free_s * slowdowns[hour.next_slot, edge]
    share = (left_s - hour.begins_s - early_s) / (HOUR_S + late_s - early_s)
    return float(early_s + share * (late_s - early_s))
