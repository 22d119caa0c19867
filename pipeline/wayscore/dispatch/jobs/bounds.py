"""What the legs between jobs cost at least, known from a few searches for all of them.

A way from one job to another is no shorter than the difference of their distances from a landmark,
or of those to it.
"""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.jobs.legs import PUNCTUAL_S, START, Jobs, LegFinder
from wayscore.routing.network import Adjacency, grow_tree, make_adjacency
from wayscore.routing.topology import Topology
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare_inlined, kernel

_MOST_LANDMARKS = 8
_JOBS_PER_LANDMARK = 16  # One takes four searches, which fewer jobs would not repay.
_ROUNDING = 1 - 1e-9


class LegBounds(NamedTuple):
    """A leg takes at least as much as any row of `km` or `seconds` rises between its jobs."""

    first_km: Floats  # the true cost of going to each job first
    home_km: Floats  # the least that is spent on getting to each job, by way of any others
    km: Floats  # by landmark and job
    seconds: Floats


def find_bounds(legs: LegFinder) -> LegBounds:
    jobs, sides = legs.jobs, _without_turn_rules(legs.area.streets.topology)
    count = min(len(jobs.junction) // _JOBS_PER_LANDMARK, _MOST_LANDMARKS)
    landmarks = np.zeros((2, count, len(sides), len(jobs.junction)))
    weights = legs.least_by_edge() if count else ()
    first = legs.after(START)
    remoteness = np.append(0.0, first.seconds[START + 1 :])
    for landmark in range(count):
        root = jobs.junction[remoteness.argmax()]
        for own, weight in zip(landmarks, weights, strict=True):
            away, back = (grow_tree(side, weight, root, np.inf).weight for side in sides)
            own[landmark] = away[jobs.junction], -back[jobs.junction]
        remoteness = np.minimum(remoteness if landmark else np.inf, landmarks[1, landmark, 0])
    landmarks_km, landmarks_s = (
        landmarks.reshape(2, count * len(sides), len(jobs.junction)) * _ROUNDING
    )
    home_km = np.zeros(len(jobs.junction))
    if weights:
        from_home = grow_tree(sides[0], weights[0], jobs.junction[START], np.inf)
        home_km = from_home.weight[jobs.junction] * _ROUNDING
    return LegBounds(first.cost_km, home_km, landmarks_km, landmarks_s)


def least_costs(jobs: Jobs, bounds: LegBounds, among: Ints, budget_km: float) -> Floats:
    """Return a bound by job and following job. It is infinite only where no choice has that leg."""
    km, seconds = bounds.km.take(among, axis=1), bounds.seconds.take(among, axis=1)
    some = Jobs._make(column[among] for column in jobs)
    return _fill(some, bounds.first_km[among], km, seconds, budget_km)


def _without_turn_rules(topology: Topology) -> tuple[Adjacency, Adjacency]:
    """A stop lifts them, so with them a way by a job could be shorter than the direct one."""
    count = topology.place.max() + 1
    tail = np.repeat(np.arange(count), np.diff(topology.first[: count + 1]))
    head = topology.place[topology.head[: len(tail)]]
    return make_adjacency(tail, head, count), make_adjacency(head, tail, count)


@kernel
def _fill(
    jobs: Jobs, first_km: Floats, landmarks_km: Floats, landmarks_s: Floats, budget_km: float
) -> Floats:
    count = len(first_km)
    cost_km, spent_km = np.full((count, count), np.inf), np.full(count, np.inf)
    least_km, least_s = first_km.copy(), np.zeros(count)
    spent_km[START] = 0.0
    for job in range(count):
        if spent_km[job] == np.inf:
            continue
        if job != START:
            _widest_gaps(landmarks_km, job, least_km)
            _widest_gaps(landmarks_s, job, least_s)
        for other in range(job + 1, count):
            total_km = spent_km[job] + least_km[other]
            is_in_time = jobs.end_s[job] + least_s[other] <= jobs.start_s[other] + PUNCTUAL_S
            if is_in_time and total_km * _ROUNDING <= budget_km:
                cost_km[job, other] = least_km[other]
                spent_km[other] = min(spent_km[other], total_km)
    return cost_km


@bare_inlined
def _widest_gaps(landmarks: Floats, job: int, gaps: Floats) -> None:
    """Write the bound from a job to each later one."""
    later = gaps[job:]
    for other in range(len(later)):
        later[other] = 0.0
    for landmark in range(len(landmarks)):
        own, theirs = landmarks[landmark, job], landmarks[landmark, job:]
        for other in range(len(later)):
            later[other] = max(later[other], theirs[other] - own)
