"""Of more jobs than the exact search takes, those that the best choice is likeliest to have.

With a price on travel in place of the budget, and the legs at their bounds, the best choice that
has a certain job is quickly found. What it earns is that job's ceiling: no true choice with the job
earns more. This needs no table of all legs, so memory grows only with the jobs.
"""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.jobs.bounds import LegBounds
from wayscore.dispatch.jobs.exact import chain_from, close_in_on_price
from wayscore.dispatch.jobs.legs import PUNCTUAL_S, START, Jobs
from wayscore.routing.network import NONE
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined
from wayscore.runtime.progress import track

_PERIODS = 100


class Shortlist(NamedTuple):
    jobs: Ints  # in order, from START on
    ceiling: float  # No choice with another job earns more.


class _Timeline(NamedTuple):
    """Jobs in the order of their starts, with their figures by landmark."""

    start_s: Floats
    end_s: Floats
    utility: Floats
    km: Floats
    seconds: Floats
    first_later: Ints  # the first job that starts once this one has ended


class _Onward(NamedTuple):
    """For each job: the most utility less priced cost after it, the next job and the way there."""

    gain: Floats
    following: Ints
    step_km: Floats


def make_shortlist(jobs: Jobs, bounds: LegBounds, budget_km: float, most: int) -> Shortlist:
    """Keep at most so many jobs: those of the highest ceilings, in all and in each period.

    A ceiling may rest on a leg that cannot be made, so no period is left without jobs for its sake.
    """
    in_reach = np.flatnonzero(np.isfinite(bounds.home_km) & (bounds.home_km <= budget_km))
    in_reach = in_reach[in_reach != START]
    if len(in_reach) <= most:
        return Shortlist(np.append(START, in_reach), -np.inf)
    ceilings = _ceilings(jobs, bounds, in_reach, budget_km)
    # Jobs of equal ceilings are drawn at random, or the early ones would fill the list.
    ranked = np.lexsort((np.random.default_rng(0).random(len(ceilings)), -ceilings.round(6)))
    period = ranked * _PERIODS // len(ranked)
    by_period, in_period = period.argsort(kind="stable"), np.empty(len(ranked), np.int64)
    in_period[by_period] = np.arange(len(ranked)) - period[by_period].searchsorted(
        period[by_period]
    )
    ranked = ranked[np.minimum(np.arange(len(ranked)), in_period * _PERIODS).argsort(kind="stable")]
    kept = np.append(START, np.sort(in_reach[ranked[:most]]))
    return Shortlist(kept, float(ceilings[ranked[most:]].max()))


def _ceilings(jobs: Jobs, bounds: LegBounds, own: Ints, budget_km: float) -> Floats:
    start_s, end_s, utility = jobs.start_s[own], jobs.end_s[own], jobs.utility[own]
    km, seconds, first_km = bounds.km.T[own], bounds.seconds.T[own], bounds.first_km[own]
    forward = _timeline(start_s, end_s, utility, km, seconds)
    aheads: dict[float, Floats] = {}

    def best_at(price: float) -> tuple[float, float]:
        onward = _best_onward(forward, price, np.zeros(len(own)))
        aheads[price] = onward.gain
        worth = utility + onward.gain + _priced(first_km, price)
        chosen = chain_from(onward.following, int(worth.argmax()) if worth.max() > 0 else NONE)
        return utility[chosen].sum(), first_km[chosen[:1]].sum() + onward.step_km[chosen].sum()

    prices = close_in_on_price(best_at, budget_km)
    # What comes before a job is what follows it when time runs backward.
    back = end_s.argsort(kind="stable")[::-1]
    backward = _timeline(-end_s[back], -start_s[back], utility[back], -km[back], -seconds[back])
    ceilings, behind = np.full(len(own), np.inf), np.empty(len(own))
    for price in track(prices, "Ranking the jobs"):
        behind[back] = _best_onward(backward, price, _priced(first_km[back], price)).gain
        total = behind + utility + aheads[price] + (price * budget_km if price else 0.0)
        ceilings = np.minimum(ceilings, total)
    return ceilings


def _priced(first_km: Floats, price: float) -> Floats:
    return -price * first_km if price else np.where(np.isinf(first_km), -np.inf, 0.0)


def _timeline(
    start_s: Floats, end_s: Floats, utility: Floats, km: Floats, seconds: Floats
) -> _Timeline:
    later = np.maximum(start_s.searchsorted(end_s - PUNCTUAL_S), np.arange(1, len(start_s) + 1))
    km, seconds = np.ascontiguousarray(km), np.ascontiguousarray(seconds)
    return _Timeline(start_s, end_s, utility, km, seconds, later)


def _best_onward(timeline: _Timeline, price: float, at_the_end: Floats) -> _Onward:
    """`at_the_end` is the gain of a choice that stops at each job."""
    count = len(at_the_end)
    onward = _Onward(at_the_end, np.full(count, NONE), np.zeros(count))
    _fill(timeline, float(price), onward, *np.full((2, count + 1), -np.inf))
    return onward


@bare
def _fill(timeline: _Timeline, price: float, onward: _Onward, worth: Floats, most: Floats) -> None:
    """A job's `worth` is its utility and gain; `most` is the highest of it and all later jobs."""
    for job in range(len(onward.gain) - 1, -1, -1):
        best, other = onward.gain[job], timeline.first_later[job]
        while most[other] > best:
            if worth[other] > best:
                most_km = (worth[other] - best) / price if price else np.inf
                spare_s = timeline.start_s[other] + PUNCTUAL_S - timeline.end_s[job]
                step_km = _widest_gap(timeline.km, job, other, most_km)
                if (
                    step_km < most_km
                    and _widest_gap(timeline.seconds, job, other, spare_s) <= spare_s
                ):
                    best = worth[other] - price * step_km
                    onward.following[job], onward.step_km[job] = other, step_km
            other += 1
        onward.gain[job], worth[job] = best, best + timeline.utility[job]
        most[job] = max(worth[job], most[job + 1])


@bare_inlined
def _widest_gap(landmarks: Floats, job: int, other: int, enough: float) -> float:
    """Return the bound on a leg, or any figure above `enough` that it is known to reach."""
    gap = 0.0
    for landmark in range(landmarks.shape[1]):
        gap = max(gap, landmarks[other, landmark] - landmarks[job, landmark])
        if gap > enough:
            break
    return gap
