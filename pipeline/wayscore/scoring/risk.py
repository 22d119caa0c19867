"""Graded risk: the sum of its factors, and the 0-15 scale that shows it.

Unadjusted risk is in weighted incidents a year within 50 m of the way, so it adds up along a route.
A walker's risk is the same, scaled to what it would be among 100 walkers an hour, with the
dangers of lonely places added.
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from wayscore.config.factors import Factor
from wayscore.config.scoring import MAX_SCORE
from wayscore.evidence.matching.spreading import local_mean
from wayscore.runtime.arrays import Floats, per_metre
from wayscore.schema.conditions import Condition
from wayscore.scoring.crime import CORRIDOR_M
from wayscore.scoring.dangers import DANGERS, Danger
from wayscore.scoring.hooks import PartlyAssumedDanger
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.measuring import measure_factor, observations_of
from wayscore.scoring.priors import PRIORS, Prior

# The scale is the same for every city and night: this many incidents a year per km² score this.
UNKNOWN_PER_KM2 = 5.0
UNKNOWN_SAFETY = 9.0

_RISK_PER_POINT = 3.0
_KM2_PER_METRE = CORRIDOR_M / 1e6
_USUAL_FOOTFALL = np.array([100.0, 20.0])  # walkers an hour, by day and by night
# Added to both sides of a comparison, as a map cannot tell a few walkers from fewer.
_LEAST_FOOTFALL = 50.0
_SHARING_M = 400.0
_PATH_WEIGHT = 0.05
_PRIORS_OF_UNKNOWN_STREET = np.array([1.0, 2.25])  # with the default weights, by day and by night

Factors = dict[str, Floats]  # each with a column for the day and one for the night


class RiskFactors(NamedTuple):
    """Each factor's share of each street's risk, as `risk.<f>` and `risk_night.<f>`."""

    own: pd.DataFrame  # of one traveller
    unadjusted: pd.DataFrame  # By car they are the same.


class RiskBasis:
    """What crime and footfall make of each street. They are slow to weigh, and all else is not."""

    def __init__(
        self, inputs: ScoringInputs, by_source: Iterable[Floats], share: Floats | None = None
    ) -> None:
        """`by_source` is each source's exposure to crime. `share` is `walker_share`, if known."""
        risk, self._inputs = inputs.scoring.risk, inputs
        per_metre_by_day = risk.prior_per_km2 * _KM2_PER_METRE
        self.prior = np.outer(per_metre_by_day * inputs.length_m, [1, risk.night_prior])
        self.crime = sum(by_source, np.zeros_like(self.prior))
        if share is None:
            share = np.ones_like(self.prior) if inputs.mode == "drive" else walker_share(inputs)
        self.share = share
        self._usual: dict[float, Floats] = {}

    def usual(self, width_m: float) -> Floats:
        """Return what each way would carry if it were like the streets around it.

        Paths hardly count among those, or a park would be measured against its own emptiness.
        """
        if width_m not in self._usual:
            inputs = self._inputs
            expected = inputs.scoring.risk.weights.crime * (self.crime * self.share)
            expected += self.prior * self.share * _PRIORS_OF_UNKNOWN_STREET
            counted = 1 - (1 - _PATH_WEIGHT) * inputs.share_with(Condition.OFF_STREET)
            amounts = np.column_stack([expected, inputs.length_m]) * counted[:, None]
            means = local_mean(inputs.samples, amounts, width_m)
            self._usual[width_m] = means[:, :2] * per_metre(inputs.length_m, means[:, 2])[:, None]
        return self._usual[width_m]


def risk_factors(inputs: ScoringInputs, basis: RiskBasis) -> RiskFactors:
    own, unadjusted = _unweighted_factors(inputs, basis)
    table = _weighted_table(own, inputs)
    return RiskFactors(table, table if own is unadjusted else _weighted_table(unadjusted, inputs))


def total_risk(inputs: ScoringInputs, basis: RiskBasis) -> Floats:
    """Return the sum of one traveller's `risk_factors`, by day and by night."""
    own, weights = _unweighted_factors(inputs, basis)[0], inputs.factors.weights(inputs.scoring)
    return np.asarray(sum(weights[name] * amount for name, amount in own.items()))


def _unweighted_factors(inputs: ScoringInputs, basis: RiskBasis) -> tuple[Factors, Factors]:
    unadjusted = {"crime": basis.crime}
    priors = PRIORS | {factor.name: _as_prior(factor) for factor in inputs.factors.of(Factor)}
    rates = {factor.name for factor in inputs.factors.of(Factor) if factor.is_rate}
    for name, (measure, by_day, by_car) in priors.items():
        if by_car or inputs.mode != "drive":
            measured = _overridden(inputs, name, measure(inputs)) * [by_day, 1]
            unadjusted[name] = measured if name in rates else basis.prior * measured
    if inputs.mode == "drive":
        added = {f.name: _as_danger(f) for _, f in inputs.factors.added if f.is_danger}
        own = unadjusted | _weigh_dangers(inputs, basis, added)
        return own, own
    shared = {name: amount * basis.share for name, amount in unadjusted.items()}
    dangers = DANGERS | {f.name: _as_danger(f) for f in inputs.factors.of(Factor) if f.is_danger}
    return shared | _weigh_dangers(inputs, basis, dangers), unadjusted


def walker_share(inputs: ScoringInputs) -> Floats:
    """Return what each street's incidents count for one walker, against in a usual place.

    Incidents are spread over a neighbourhood, so they are shared by the people in it: an alley is
    not charged with the crimes of the high street behind it as if nobody else were there. The mean
    is over walkers and not over ways, which a map may draw few or many of.
    """
    footfall = inputs.footfall[["footfall", "footfall_night"]].to_numpy()
    walked = footfall * inputs.length_m[:, None]
    means = local_mean(inputs.samples, np.hstack([walked * footfall, walked]), _SHARING_M)
    nearby = np.divide(means[:, :2], means[:, 2:], out=footfall.copy(), where=means[:, 2:] > 0)
    relative = (nearby + _LEAST_FOOTFALL) / (_USUAL_FOOTFALL + _LEAST_FOOTFALL)
    relative *= _USUAL_FOOTFALL / _USUAL_FOOTFALL[0]
    return np.asarray(relative**-inputs.scoring.risk.footfall_exponent)


def safety_of(risk: Floats, length_m: Floats) -> Floats:
    """Each tripling of the risk per metre costs one point."""
    relative = per_metre(risk, length_m) / (UNKNOWN_PER_KM2 * _KM2_PER_METRE)
    relative[length_m == 0] = 1.0
    points = np.log(np.maximum(relative, 1e-9)) / np.log(_RISK_PER_POINT)
    return np.asarray(np.clip(UNKNOWN_SAFETY - points, 0, MAX_SCORE))


def _as_prior(factor: Factor) -> Prior:
    return Prior(partial(measure_factor, name=factor.name), factor.by_day, factor.by_car)


def _as_danger(factor: Factor) -> Danger:
    measure = partial(measure_factor, name=factor.name)
    if not isinstance(factor, PartlyAssumedDanger):
        return Danger(measure, factor.by_day)
    return Danger(
        lambda inputs: np.maximum(measure(inputs) - factor.assumed_up_to, 0),
        factor.by_day,
        doubt=lambda inputs: np.minimum(measure(inputs), factor.assumed_up_to),
    )


def _weigh_dangers(inputs: ScoringInputs, basis: RiskBasis, dangers: dict[str, Danger]) -> Factors:
    """Each danger takes the place of any prior of its name."""
    factors = {}
    for name, (measure, by_day, doubt, level_m) in dangers.items():
        measured = _overridden(inputs, name, measure(inputs))
        factors[name] = basis.usual(level_m) * measured * [by_day, 1]
        if doubt:
            left = _overridden(inputs, name, doubt(inputs), is_doubt=True)
            factors[name] += basis.prior * basis.share * left * [by_day, 1]
    return factors


def _overridden(
    inputs: ScoringInputs, name: str, measured: Floats, *, is_doubt: bool = False
) -> Floats:
    """Return a column for the day and one for the night, or one for both.

    What was seen leaves no doubt.
    """
    measured = measured.reshape(len(measured), -1)
    for _, seen, weight, _ in observations_of(inputs, name):
        measured = (1 - weight) * measured + (0 if is_doubt else weight * seen)
    return measured


def _weighted_table(factors: Factors, inputs: ScoringInputs) -> pd.DataFrame:
    weights = inputs.factors.weights(inputs.scoring)
    nothing = np.zeros_like(factors["crime"])
    return pd.DataFrame(
        {
            f"{score}.{name}": weights[name] * factors.get(name, nothing)[:, period]
            for period, score in enumerate(("risk", "risk_night"))
            for name in weights
        }
    )
