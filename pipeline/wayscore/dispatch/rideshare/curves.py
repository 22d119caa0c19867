"""Arrival functions: rising, piecewise linear, and of slope 1 beyond their ends.

One is an array of points, each a moment of leaving and the moment of arriving.
"""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.hub_times import HubTimes, departure
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare_inlined, kernel

LEAVE, ARRIVE = 0, 1


class Curves(NamedTuple):
    """Function `n` has the points `first[n]:first[n + 1]`."""

    first: Ints
    points: Floats


@bare_inlined
def look_up(points: Floats, low: int, end: int, given: int, moment: float) -> float:
    """Evaluate the function in `points[low:end]`, or if `given` is ARRIVE its inverse."""
    high, wanted = end - 1, 1 - given
    if moment <= points[low, given] or moment >= points[high, given]:
        edge = low if moment <= points[low, given] else high
        return float(moment + points[edge, wanted] - points[edge, given])
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if points[middle, given] <= moment else (low, middle)
    share = (moment - points[low, given]) / (points[high, given] - points[low, given])
    return float(points[low, wanted] + share * (points[high, wanted] - points[low, wanted]))


@bare_inlined
def arrive(curves: Curves, number: int, leaving: float) -> float:
    return look_up(curves.points, curves.first[number], curves.first[number + 1], LEAVE, leaving)


@kernel
def curve_of(hub_times: HubTimes, node: int) -> Floats:
    points = np.empty((len(hub_times.knots), 2))
    for knot in range(len(points)):
        points[knot, LEAVE] = departure(hub_times, node, knot)
        points[knot, ARRIVE] = points[knot, LEAVE] + hub_times.seconds[knot, node]
    return points


@kernel
def compose(first: Floats, then: Floats, from_s: float, until_s: float) -> Floats:
    """Return `then` after `first`, exact for departures from `from_s` to `until_s`."""
    points, count = np.empty((len(first) + len(then) + 2, 2)), 1
    points[0, LEAVE] = from_s
    if len(first) > 1 or len(then) > 1:
        # The bends of both rise, so they are merged in order.
        own = other = 0
        while own < len(first) or other < len(then):
            bend = np.inf
            if other < len(then):
                bend = look_up(first, 0, len(first), ARRIVE, then[other, LEAVE])
            if own < len(first) and first[own, LEAVE] <= bend:
                bend, own = first[own, LEAVE], own + 1
            else:
                other += 1
            if points[count - 1, LEAVE] <= bend < until_s and bend > from_s:
                points[count, LEAVE], count = bend, count + 1
        points[count, LEAVE], count = max(from_s, until_s), count + 1
    for point in range(count):
        between = look_up(first, 0, len(first), LEAVE, points[point, LEAVE])
        points[point, ARRIVE] = look_up(then, 0, len(then), LEAVE, between)
    return points[:count]


@kernel
def pack(functions: list[Floats]) -> Curves:
    first = np.zeros(len(functions) + 1, np.int64)
    for number, points in enumerate(functions):
        first[number + 1] = first[number] + len(points)
    packed = np.empty((first[-1], 2))
    for number, points in enumerate(functions):
        for point in range(len(points)):
            for axis in (LEAVE, ARRIVE):
                packed[first[number] + point, axis] = points[point, axis]
    return Curves(first, packed)
