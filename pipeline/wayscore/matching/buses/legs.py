"""What a bus was doing on each leg."""

from typing import NamedTuple

import numpy as np

from wayscore.arrays import Flags, Floats
from wayscore.evidence.traces import Gaps, Traces
from wayscore.matching.buses.matcher import Legs

_MOVING_M_S = 1.0
_SILENT_M_S = 1.5
_SILENT_M = 100.0
_SLOWED_TO = 0.5  # of its speed before and after; a slower bus has stood somewhere in the gap
_ROUNDABOUT = 2.0  # A leg this much longer than the straight line is a terminus, or a mismatch.
_NOISE_M = 60.0
_LAYOVER_S = 180.0  # longer than a red light or a stop


class Doings(NamedTuple):
    """One entry for each leg."""

    seconds: Floats
    is_silent: Flags  # travelling, in a gap that nothing else explains
    is_heard: Flags  # reporting as usual
    is_timed: Flags  # in traffic, so that its time tells of the road


def judge_legs(traces: Traces, gaps: Gaps, legs: Legs) -> Doings:
    source, target = legs.source, legs.target
    seconds = (traces.time[target] - traces.time[source]).astype(float)
    speed = legs.length_m / np.maximum(seconds, 1.0)
    straight_m = np.hypot(traces.x[target] - traces.x[source], traces.y[target] - traces.y[source])
    is_direct = legs.length_m <= _ROUNDABOUT * straight_m + _NOISE_M
    follows = source == np.roll(target, 1)

    # A leg that passes over a fix, far from any road, is neither heard nor silent.
    is_step = target == source + 1
    is_heard = is_step & ~gaps.is_gap[target]
    before = np.where(follows & np.roll(is_heard, 1), np.roll(speed, 1), np.nan)
    after = np.where(np.roll(follows & is_heard, -1), np.roll(speed, -1), before)
    before = np.where(np.isnan(before), after, before)
    is_silent = is_step & gaps.is_gap[target] & ~gaps.is_excused[target]
    is_silent &= (before >= _MOVING_M_S) & (straight_m >= _SILENT_M)
    is_silent &= speed >= np.maximum(_SILENT_M_S, _SLOWED_TO * (before + after) / 2)

    is_standing = (legs.length_m < _NOISE_M) & (speed < _MOVING_M_S) | (
        legs.length_m < _NOISE_M / 2
    )
    is_parked = _is_layover(is_standing, follows, seconds, legs.length_m)
    return Doings(seconds, is_silent, is_heard, (is_heard | is_silent) & is_direct & ~is_parked)


def _is_layover(is_standing: Flags, follows: Flags, seconds: Floats, length_m: Floats) -> Flags:
    """Mark the long halts, with the legs that end and begin in them. A jam creeps on."""
    halt = np.cumsum(~(is_standing & np.roll(is_standing, 1) & follows))
    halt_s, halt_m = np.bincount(halt, seconds)[halt], np.bincount(halt, length_m)[halt]
    is_long = is_standing & (halt_s >= _LAYOVER_S) & (halt_m <= 2 * _NOISE_M)
    return np.asarray(
        is_long | (np.roll(is_long, 1) & follows) | np.roll(is_long & follows, -1), bool
    )
