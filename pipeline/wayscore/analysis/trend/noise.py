"""Test whether the pace of incidents has changed between two versions, or only by chance.

The rates of two versions cannot be compared as if they were two samples: they share most of their
incidents. The later rate is a mean of the earlier rate and of the pace in the time between. So the
test compares those two, which share none. If nothing has changed, each incident falls in the new
time with a chance that its length gives, and their number there is binomial.

Weighted sums become numbers of incidents by their variance (Kish's effective sample size). That is
taken as at least Poisson's, and as more where the zone's own past was less even than that.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import betainc

from wayscore.runtime.arrays import Floats
from wayscore.scoring.coverage import DAY_S, YEAR_S, Coverage

# A table has many rows, so one in twenty would mark too many.
LEVEL = 0.01

_LEAST_PERIODS, _MOST_PERIODS = 12, 36
_REVISED_DEVIATIONS = 2.0


class Incidents(NamedTuple):
    """Those of one source in one version."""

    start_s: Floats
    span_s: Floats
    weight: Floats  # severity times confidence
    coverage: Coverage
    zones: sparse.csr_array  # a row for each zone, with a 1 for each incident in it

    @property
    def middle_s(self) -> Floats:
        return self.start_s + self.span_s / 2

    def total(self, values: np.ndarray) -> Floats:
        return np.asarray(self.zones @ values.astype(float))


class Paces(NamedTuple):
    """What one source says of each zone."""

    before: Floats  # weighted incidents a year
    after: Floats
    new_incidents: Floats
    count_before: Floats  # in effective incidents
    count_after: Floats
    chance: float  # that one of those is in the new time, if nothing has changed


class PaceTest(NamedTuple):
    new_incidents: Floats
    ratio: Floats  # of the new pace to the earlier rate
    p_value: Floats
    has_risen: np.ndarray


def compare_paces(earlier: Incidents, later: Incidents, half_life_days: float) -> Paces | None:
    """Return None if the later version covers no new time.

    The new time begins where the earlier one's records end, which may be months before its date.
    """
    split_s = earlier.coverage.end_s[-1]
    new_s = float(_covered_s(later.coverage, np.inf) - _covered_s(later.coverage, split_s))
    is_new = later.middle_s > split_s
    # A source is taken to go on for a while after its last record, which is no news of it.
    if new_s <= 0 or not is_new.any():
        return None
    fading = 0.5 ** ((split_s - earlier.middle_s) / DAY_S / half_life_days)
    faded_years = earlier.coverage.faded_years(half_life_days)
    effective_years = faded_years**2 / earlier.coverage.faded_years(half_life_days / 2)
    old, new = earlier.weight * fading, later.weight * is_new
    before, after = earlier.total(old) / faded_years, later.total(new) / (new_s / YEAR_S)

    squares = earlier.total(old * earlier.weight) + later.total(new * later.weight)
    poisson = _divide(squares, earlier.total(old) + later.total(new))
    unit = np.maximum(poisson, _unevenness(earlier, new_s))
    return Paces(
        *(before, after, later.total(is_new)),
        count_before=_divide(before * effective_years, unit),
        count_after=_divide(later.total(new), unit),
        chance=new_s / (new_s + effective_years * YEAR_S),
    )


def pool_paces(sources: list[Paces], zones: int) -> PaceTest:
    """Do one two-sided binomial test over all sources. Pooling their chances errs towards noise."""

    def total(values: list[Floats]) -> Floats:
        return sum(values, np.zeros(zones))

    old, new = total([s.count_before for s in sources]), total([s.count_after for s in sources])
    expected = total([(s.count_before + s.count_after) * s.chance for s in sources])
    chance = _divide(expected, old + new)
    as_many = np.where(new > 0, betainc(new, old + 1, chance), 1.0)
    as_few = np.where(old > 0, betainc(old, new + 1, 1 - chance), 1.0)
    before, after = total([s.before for s in sources]), total([s.after for s in sources])
    return PaceTest(
        new_incidents=total([s.new_incidents for s in sources]),
        ratio=np.divide(after, before, out=np.full(zones, np.nan), where=before > 0),
        p_value=np.minimum(2 * np.minimum(as_many, as_few), 1.0),
        has_risen=new > expected,
    )


def are_revised(earlier: Incidents, later: Incidents, half_life_days: float) -> np.ndarray:
    """Tell where the two disagree on the earlier one's time by more than its own uncertainty."""
    split_s = earlier.coverage.end_s[-1]
    # A source that keeps only its last months has not revised the others.
    first_s = min(later.coverage.start_s[0], split_s)
    was, now = (
        one.weight
        * ((first_s <= one.middle_s) & (one.middle_s <= split_s))
        * 0.5 ** (np.abs(split_s - one.middle_s) / DAY_S / half_life_days)
        for one in (earlier, later)
    )
    variance = np.maximum(earlier.total(was**2), later.total(now**2))
    difference = np.abs(later.total(now) - earlier.total(was))
    return np.asarray(difference > _REVISED_DEVIATIONS * np.sqrt(variance) + 1e-9)


def _unevenness(incidents: Incidents, new_s: float) -> Floats:
    """Return the variance of each zone's past, by its mean, over periods like the new time.

    It comes from the steps between successive periods, which a lasting change hardly enlarges.
    """
    coverage, zones = incidents.coverage, incidents.zones.shape[0]
    whole_s = coverage.days * DAY_S
    period_s = max(min(new_s, whole_s / _LEAST_PERIODS), np.median(incidents.span_s), DAY_S)
    if (periods := min(int(whole_s / period_s + 1e-6), _MOST_PERIODS)) < _LEAST_PERIODS // 2:
        return np.zeros(zones)
    start_s = _covered_s(coverage, incidents.start_s)
    span_s = np.maximum(incidents.span_s, 1.0)
    so_far = [
        incidents.total(incidents.weight * np.clip((edge_s - start_s) / span_s, 0, 1))
        for edge_s in whole_s - period_s * np.arange(periods, -1, -1)
    ]
    sums = np.diff(so_far, axis=0)
    return _divide((np.diff(sums, axis=0) ** 2).mean(axis=0) / 2, sums.mean(axis=0))


def _covered_s(coverage: Coverage, until_s: Floats | float) -> Floats:
    """Return how much time is covered before each moment."""
    lengths_s = coverage.end_s - coverage.start_s
    so_far_s = np.cumsum(lengths_s)
    moments = np.column_stack([coverage.start_s, coverage.end_s]).ravel()
    covered_s = np.column_stack([so_far_s - lengths_s, so_far_s]).ravel()
    return np.asarray(np.interp(until_s, moments, covered_s))


def _divide(values: Floats, by: Floats) -> Floats:
    return np.asarray(np.divide(values, by, out=np.zeros(len(values)), where=by > 0))
