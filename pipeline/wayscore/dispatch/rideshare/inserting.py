"""Write a request into a schedule, at the places that an operator has chosen."""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.rideshare.schedule import STOP, TIE_S, Position, Request, Schedule, locate
from wayscore.dispatch.roads import STEP
from wayscore.routing.network import NONE
from wayscore.runtime.arrays import Ints
from wayscore.runtime.kernels import kernel


class Draft(NamedTuple):
    """The stops from `here` on. Until the one before the pickup, the old trail holds."""

    here: Position
    stops: np.ndarray
    was: Ints  # each stop's number in the old schedule
    pickup: int
    node: int  # where the new way begins
    second: float


@kernel
def make_draft(old: Schedule, request: Request, i: int, j: int) -> Draft:
    """Put the pickup before the old stop `i`, and the drop-off before `j`."""
    here = locate(old, request.release_s)
    count = len(old.stops) - here.next_stop + 3
    pickup, dropoff = i - here.next_stop + 1, j - here.next_stop + 2
    stops, was = np.empty(count, STOP), np.empty(count, np.int64)
    for stop in range(count):
        number = here.next_stop - 1 + stop - (stop > pickup) - (stop > dropoff)
        was[stop] = NONE if stop in (pickup, dropoff) else number
        stops[stop] = old.stops[was[stop]]
        stops[stop].step -= here.step
    start, on, off = stops[0], stops[pickup], stops[dropoff]
    start.request, start.boarding, start.step = NONE, 0, 0
    on.request = off.request = request.number
    on.junction, off.junction = request.pickup, request.dropoff
    on.boarding, off.boarding = request.passengers, -request.passengers
    on.due_s, off.due_s = request.pickup_due_s, request.dropoff_due_s
    for stop in range(1, count):
        stops[stop].load = stops[stop - 1].load + stops[stop].boarding
    kept = stops[pickup - 1].step
    last = old.trail[here.step + kept]
    return Draft(here, stops, was, pickup, last.node, last.second if kept else here.second)


@kernel
def time_draft(draft: Draft, old: np.ndarray, new: np.ndarray, steps: Ints) -> np.ndarray:
    """Join the old trail and the new way, and time the stops. It is empty if one is then late."""
    stops, kept = draft.stops, draft.stops[draft.pickup - 1].step
    trail = np.empty(kept + len(new), STEP)
    for step in range(len(trail)):
        trail[step] = old[draft.here.step + step] if step <= kept else new[step - kept]
    trail[0].second = stops[0].arrival_s = draft.here.second
    for number in range(1, len(stops)):
        stop, is_new = stops[number], number >= draft.pickup
        if is_new:
            stop.step = kept + steps[number - draft.pickup]
        stop.arrival_s, stop.risk = trail[stop.step].second, 0.0
        if is_new and stop.arrival_s > stop.due_s + TIE_S:
            return trail[:0]
        for step in range(stops[number - 1].step + 1, stop.step + 1):
            stop.risk += trail[step].risk
    return trail
