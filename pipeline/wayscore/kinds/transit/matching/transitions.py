"""Classify the transitions from one matched fix to the next: heard, silent, or fit for timing."""

from typing import NamedTuple

import numpy as np

from wayscore.evidence.matching.traces.matched import Transitions
from wayscore.kinds.transit.traces import Gaps, Traces
from wayscore.runtime.arrays import Flags, Floats, Ints

_MOVING_M_S = 1.0
_SILENT_M_S = 1.5
_SILENT_M = 100.0
_SLOWED_TO = 0.5  # of its speed before and after; a slower bus has stood somewhere in the gap
_MAX_CIRCUITY = 2.0  # A drive this much longer than the straight line is a terminus, or a mismatch.
_NOISE_M = 60.0
_SPEED_WINDOW_S = 30  # Over less time, a speed is mostly noise.
_BREAK_S = 10**6


class TransitionStatus(NamedTuple):
    """One entry for each transition."""

    seconds: Floats
    is_silent: Flags  # travelling, in a gap that nothing else explains
    is_heard: Flags  # reporting as usual
    is_timed: Flags  # its time tells of the road


def classify_transitions(traces: Traces, gaps: Gaps, transitions: Transitions) -> TransitionStatus:
    source, target = transitions.source, transitions.target
    seconds = (traces.time[target] - traces.time[source]).astype(float)
    speed = transitions.length_m / np.maximum(seconds, 1.0)
    straight_m = np.hypot(traces.x[target] - traces.x[source], traces.y[target] - traces.y[source])
    is_direct = transitions.length_m <= _MAX_CIRCUITY * straight_m + _NOISE_M
    before, after = _speeds_around(traces, gaps, source, target)

    # A transition that passes over a fix, far from any road, is neither heard nor silent.
    is_step = target == source + 1
    is_heard = is_step & ~gaps.is_gap[target]
    is_silent = is_step & gaps.is_gap[target] & ~gaps.is_excused[target]
    is_silent &= (before >= _MOVING_M_S) & (straight_m >= _SILENT_M)
    is_silent &= speed >= np.maximum(_SILENT_M_S, _SLOWED_TO * (before + after) / 2)
    is_followed = is_heard | is_silent
    is_timed = is_followed & is_direct & ~_is_layover(traces, transitions, is_followed)
    return TransitionStatus(seconds, is_silent, is_heard, is_timed)


def _is_layover(traces: Traces, transitions: Transitions, is_followed: Flags) -> Flags:
    """A bus that stands where it is first or last followed is waiting, and not held up."""
    source, target = transitions.source, transitions.target
    goes_on = (source[1:] == target[:-1]) & is_followed[1:] & is_followed[:-1]
    run = np.cumsum(np.append(False, ~goes_on))[: len(source)]
    first, last = source[np.searchsorted(run, run)], target[np.searchsorted(run, run, "right") - 1]

    def stays(end: Ints) -> Flags:
        one, other = (
            np.hypot(traces.x[fix] - traces.x[end], traces.y[fix] - traces.y[end])
            for fix in (source, target)
        )
        return np.asarray(np.maximum(one, other) < _NOISE_M)

    is_waiting = stays(first) | stays(last)
    # The transition on which it leaves or arrives holds some of the wait.
    is_layover = is_waiting.copy()
    is_layover[1:] |= is_waiting[:-1] & goes_on
    is_layover[:-1] |= is_waiting[1:] & goes_on
    return np.asarray(is_layover)


def _speeds_around(traces: Traces, gaps: Gaps, source: Ints, target: Ints) -> tuple[Floats, Floats]:
    """Return the speeds before and after each. One stands in for the other, or both are NaN."""
    is_break = gaps.is_gap | (np.diff(traces.vehicle, prepend=traces.vehicle[:1]) != 0)
    clock = np.cumsum(np.where(is_break, _BREAK_S, np.diff(traces.time, prepend=traces.time[:1])))

    def speed(one: Ints, other: Ints) -> Floats:
        other = other.clip(0, len(clock) - 1)
        seconds = abs(clock[other] - clock[one])
        metres = np.hypot(traces.x[other] - traces.x[one], traces.y[other] - traces.y[one])
        return np.asarray(
            metres / np.where((seconds >= _SPEED_WINDOW_S) & (seconds < _BREAK_S), seconds, np.nan)
        )

    before = speed(source, np.searchsorted(clock, clock[source] - _SPEED_WINDOW_S, "right") - 1)
    after = speed(target, np.searchsorted(clock, clock[target] + _SPEED_WINDOW_S))
    return np.where(np.isnan(before), after, before), np.where(np.isnan(after), before, after)
