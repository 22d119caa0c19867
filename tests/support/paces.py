"""Simulated wards, on which to count how often a trend marks a change."""

import numpy as np
from scipy import sparse

from wayscore.analysis.trend.noise import LEVEL, Incidents, compare_paces, pool_paces
from wayscore.scoring.coverage import DAY_S, YEAR_S, find_coverage

HALF_LIFE_DAYS = 180.0
_MONTH_S = YEAR_S / 12
_PAST_S = 2 * YEAR_S


def share_marked(per_year, months, *, ratio=1.0, by_month=False, burst=1, wards=400, seed=0):
    """Two years pass, then `months` at `ratio` times the pace. Return what share fell, and rose.

    Incidents come `burst` at a time, and their severities range from 0.1 to 3.
    """
    rng, end_s = np.random.default_rng(seed), _PAST_S + months * _MONTH_S
    count = rng.poisson(per_year / burst * wards * end_s / YEAR_S)
    start_s, ward = rng.uniform(0, end_s, count), rng.integers(0, wards, count)
    is_kept = (start_s < _PAST_S) | (rng.random(count) < ratio)
    start_s, ward = start_s[is_kept].repeat(burst), ward[is_kept].repeat(burst)
    weight = rng.choice([0.1, 0.3, 1.0, 3.0], len(ward), p=[0.3, 0.3, 0.35, 0.05])
    span_s = np.full(len(ward), _MONTH_S * by_month)
    start_s = start_s // _MONTH_S * _MONTH_S if by_month else start_s
    zones = sparse.csr_array((np.ones(len(ward)), (ward, np.arange(len(ward)))))

    def as_of(time_s):
        rows = np.flatnonzero(start_s + span_s <= time_s + by_month * DAY_S)
        coverage = find_coverage(start_s[rows], span_s[rows], time_s)
        return Incidents(start_s[rows], span_s[rows], weight[rows], coverage, zones[:, rows])

    test = pool_paces([compare_paces(as_of(_PAST_S), as_of(end_s), HALF_LIFE_DAYS)], wards)
    is_marked = test.p_value < LEVEL
    return (is_marked & ~test.has_risen).mean(), (is_marked & test.has_risen).mean()
