"""What it costs a worker to get from one job to another in time."""

from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.dispatch.area import Area, Clock
from wayscore.dispatch.roads import Roads, search

START = 0
_PUNCTUAL_S = 1e-6


class Jobs(NamedTuple):
    """In order of time. Job START is the worker's own beginning, and pays nothing."""

    junction: Ints
    start_s: Floats
    end_s: Floats
    utility: Floats


class Ways(NamedTuple):
    """From one job to each. The cost is infinite to a job that cannot follow it."""

    cost_km: Floats
    seconds: Floats


class Legs:
    """A job's end is fixed, so one search from it is exact. It is made only when asked for."""

    def __init__(self, jobs: Jobs, area: Area, clock: Clock) -> None:
        self.jobs, self._area = jobs, area
        self._is_night = clock.are_night(jobs.end_s)

    def roads(self, job: int) -> Roads:
        return self._area.roads(self.jobs.end_s[job], bool(self._is_night[job]))

    def after(self, job: int) -> Ways:
        jobs, leaving = self.jobs, self.jobs.end_s[job]
        limit_s = jobs.start_s[-1] - leaving + _PUNCTUAL_S
        reach = search(self.roads(job), jobs.junction[job], leaving, False, limit_s)
        seconds = reach.seconds[jobs.junction]
        can_follow = leaving + seconds <= jobs.start_s + _PUNCTUAL_S
        can_follow[: job + 1] = False
        price = self._area.price("length_m", bool(self._is_night[job]))
        cost_m = reach.length_m[jobs.junction] + price * reach.risk[jobs.junction]
        return Ways(np.where(can_follow, cost_m / 1000, np.inf), seconds)
