"""One day's fixes as traces: in order, in metres, and with the gaps that need an explanation."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from wayscore.arrays import Flags, Floats, Ints
from wayscore.geo import Plane

MAX_SPEED_M_S = 35.0
MAX_GAP_S = 600  # After a longer silence, nothing tells which way the bus took.

_JITTER_M = 150.0
_GAP_INTERVALS = 1.75  # at least one fix is missing
_GAP_EXTRA_S = 15.0
_OUTAGE_BUSES = 3
_OUTAGE_SHARE = 0.8
_IN_SERVICE_S = 7200


class Traces(NamedTuple):
    """Fixes by vehicle, then time."""

    row: Ints  # in the table of fixes
    vehicle: Ints
    trip: Ints
    time: Ints  # seconds since 1970
    x: Floats
    y: Floats

    def take(self, which: slice | Flags) -> "Traces":
        columns: list[np.ndarray] = list(self)
        return Traces(*(column[which] for column in columns))


class Gaps(NamedTuple):
    """Of the step that leads to each fix."""

    interval_s: Floats  # how often its bus usually reports
    is_gap: Flags
    is_excused: Flags  # The feed was down or not polled, or the bus went on to another trip.

    def take(self, which: slice) -> "Gaps":
        return Gaps(self.interval_s[which], self.is_gap[which], self.is_excused[which])


def make_traces(fixes: pd.DataFrame, is_usable: Flags, plane: Plane) -> Traces:
    row = np.flatnonzero(is_usable)
    row = row[np.lexsort((fixes["time"].to_numpy()[row], fixes["vehicle"].to_numpy()[row]))]
    vehicle, trip, time, lon, lat = (
        fixes[name].to_numpy()[row] for name in ("vehicle", "trip", "time", "lon", "lat")
    )
    return Traces(row, vehicle, trip, time, *map(np.asarray, plane.xy(lon, lat)))


def is_teleport(traces: Traces) -> Flags:
    """Mark each fix that its bus can neither have reached nor have come back from."""
    step_m = np.hypot(np.diff(traces.x), np.diff(traces.y))
    is_jump = step_m > MAX_SPEED_M_S * np.diff(traces.time) + _JITTER_M
    is_jump &= traces.vehicle[1:] == traces.vehicle[:-1]
    is_spike = np.zeros(len(traces.time), bool)
    is_spike[1:-1] = is_jump[:-1] & is_jump[1:]
    return is_spike


def find_gaps(traces: Traces, polls: Ints) -> Gaps:
    """`polls` are the moments at which the feed was seen alive, if those are known."""
    follows = np.diff(traces.vehicle, prepend=~traces.vehicle[:1]) == 0
    step_s = np.where(follows, np.diff(traces.time, prepend=traces.time[:1]), np.nan)
    interval_s = pd.Series(step_s).groupby(traces.vehicle).transform("median").to_numpy()
    is_gap = step_s > _longest_step_s(interval_s)

    gaps = np.flatnonzero(is_gap)
    is_excused = np.zeros(len(step_s), bool)
    if len(gaps):
        start_s = traces.time.min()
        time = traces.time - start_s
        is_down = _fleet_is_silent(time, step_s, interval_s, is_gap)
        is_down |= _polling_paused(polls - start_s, len(is_down))
        down_s = np.cumsum(is_down)
        is_excused[gaps] = down_s[time[gaps]] > down_s[time[gaps - 1]]
        is_excused[gaps] |= traces.trip[gaps] != traces.trip[gaps - 1]
    return Gaps(interval_s, is_gap, is_excused)


def _longest_step_s(interval_s: Floats) -> Floats:
    return np.maximum(_GAP_INTERVALS * interval_s, interval_s + _GAP_EXTRA_S)


def _fleet_is_silent(time: Ints, step_s: Floats, interval_s: Floats, is_gap: Flags) -> Flags:
    """Mark each second in which nearly every bus in service is in a gap: an outage."""
    seconds = time.max() + 1
    step = np.flatnonzero(step_s <= np.maximum(_IN_SERVICE_S, interval_s))
    gap = step[is_gap[step]]
    in_service = _coverage(time[step - 1], time[step], seconds)
    silent = _coverage(time[gap - 1], time[gap], seconds)
    return np.asarray((silent >= _OUTAGE_BUSES) & (silent >= _OUTAGE_SHARE * in_service))


def _polling_paused(polls: Ints, seconds: int) -> Flags:
    if len(polls) < 2:
        return np.zeros(seconds, bool)
    steps_s = np.diff(polls)
    pause = np.flatnonzero(steps_s > _longest_step_s(np.median(steps_s)))
    within = polls.clip(0, seconds)
    return _coverage(within[pause], within[pause + 1], seconds) > 0


def _coverage(start: Ints, end: Ints, seconds: int) -> Ints:
    """Count, for each second, the periods that it lies in."""
    change = np.bincount(start, minlength=seconds + 1) - np.bincount(end, minlength=seconds + 1)
    return np.cumsum(change)[:seconds]
