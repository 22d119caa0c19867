"""What one vehicle is to do, and the functions of time that the operators keep for it."""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.hub_times import HubTimes
from wayscore.dispatch.rideshare.curves import (
    ARRIVE,
    LEAVE,
    Curves,
    compose,
    curve_of,
    look_up,
    pack,
)
from wayscore.runtime.arrays import Floats
from wayscore.runtime.kernels import bare_inlined, kernel

LINEAR, QUADRATIC, CUBIC = range(3)
TIE_S = 1e-6

STOP = np.dtype(
    [
        ("junction", "i8"),
        ("request", "i8"),
        ("boarding", "i8"),  # negative where passengers leave
        ("load", "i8"),  # after the stop
        ("step", "i8"),  # of the trail
        ("due_s", "f8"),
        ("arrival_s", "f8"),
        ("latest_s", "f8"),  # the last arrival that keeps this and every later deadline
        ("risk", "f8"),  # of the leg that leads here
    ]
)


class Schedule(NamedTuple):
    """Stop 0 is where the vehicle was when it got these orders.

    Curve `k` is the leg into stop `k`. The operator's compound functions follow the legs.
    """

    stops: np.ndarray
    trail: np.ndarray
    curves: Curves


class Position(NamedTuple):
    """The next junction at which a vehicle can change its way, and when it gets there."""

    step: int
    node: int
    second: float
    next_stop: int


class Request(NamedTuple):
    number: int
    pickup: int
    dropoff: int
    passengers: int
    release_s: float
    pickup_due_s: float
    dropoff_due_s: float
    to_pickup: HubTimes
    from_pickup: HubTimes
    to_dropoff: HubTimes
    from_dropoff: HubTimes


@bare_inlined
def locate(plan: Schedule, now: float) -> Position:
    trail, stops = plan.trail, plan.stops
    stop = 1
    while stop < len(stops) and stops[stop].arrival_s < now:
        stop += 1
    step, high = stops[stop - 1].step, stops[min(stop, len(stops) - 1)].step
    while step < high:
        middle = (step + high) >> 1
        step, high = (middle + 1, high) if trail[middle].second < now else (step, middle)
    while stop < len(stops) and stops[stop].step <= step:
        stop += 1
    return Position(step, trail[step].node, max(trail[step].second, now), stop)


@bare_inlined
def tail_curve(stops: np.ndarray, stop: int) -> int:
    """For the linear operator: from a stop to the last."""
    return len(stops) + stop


@bare_inlined
def pair_curve(stops: np.ndarray, stop: int, later: int) -> int:
    """For the quadratic operator."""
    return len(stops) * (stop + 1) + later


@kernel
def equip(
    stops: np.ndarray, old: Curves, was: np.ndarray, request: Request, operator: int
) -> tuple[Curves, int]:
    """Return the functions that an operator needs, and how many legs were read to compound them.

    `was` is each stop's number in the old schedule, whose legs are kept where they still hold.
    """
    count, same = len(stops), np.zeros((1, 2))
    legs = [same]
    for stop in range(1, count):
        legs.append(_leg(stops, old, was, request, stop) if stop > 1 else same)
    if operator == CUBIC:
        return pack(legs), 0

    stops[-1].latest_s = stops[-1].due_s
    for stop in range(count - 2, 0, -1):
        leg = legs[stop + 1]
        in_time = look_up(leg, 0, len(leg), ARRIVE, stops[stop + 1].latest_s)
        stops[stop].latest_s = min(stops[stop].due_s, in_time)
    # A compound function is needed only from the earliest arrival at its stop to the latest.
    earliest = np.full(count, stops[1].arrival_s)
    for stop in range(2, count):
        by_legs = look_up(legs[stop], 0, len(legs[stop]), LEAVE, earliest[stop - 1])
        earliest[stop] = min(stops[stop].arrival_s, by_legs)
    for _ in range(count if operator == LINEAR else count * count):
        legs.append(same)
    queries = count - 2
    for stop in range(count - 2, 0, -1):
        start, due_s = earliest[stop], stops[stop].latest_s
        if operator == LINEAR:
            rest = legs[tail_curve(stops, stop + 1)]
            legs[tail_curve(stops, stop)] = compose(legs[stop + 1], rest, start, due_s)
            queries += 1
        for later in range(stop + 1, count if operator == QUADRATIC else 0):
            rest = legs[pair_curve(stops, stop + 1, later)]
            legs[pair_curve(stops, stop, later)] = compose(legs[stop + 1], rest, start, due_s)
            queries += 1
    return pack(legs), queries


@kernel
def _leg(stops: np.ndarray, old: Curves, was: np.ndarray, request: Request, stop: int) -> Floats:
    before, here = stops[stop - 1], stops[stop]
    if before.request == request.number:
        hub_times = request.from_pickup if before.boarding > 0 else request.from_dropoff
        return curve_of(hub_times, here.junction)
    if here.request == request.number:
        hub_times = request.to_pickup if here.boarding > 0 else request.to_dropoff
        return curve_of(hub_times, before.junction)
    return old.points[old.first[was[stop]] : old.first[was[stop] + 1]]
