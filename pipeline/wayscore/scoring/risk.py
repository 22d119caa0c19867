"""Graded risk: the sum of its factors, and the 0-15 scale that shows it.

Risk is in weighted incidents a year within 50 m of the way, so it adds up along a route.
"""

import numpy as np
import pandas as pd

from wayscore.arrays import Floats, per_metre
from wayscore.config.scoring import MAX_SCORE
from wayscore.scoring.crime import CORRIDOR_M, Crimes, crime_exposure
from wayscore.scoring.priors import PRIORS
from wayscore.scoring.surroundings import Surroundings

# The scale is the same for every city and night: this many incidents a year per km² score this.
UNKNOWN_PER_KM2 = 5.0
UNKNOWN_SAFETY = 9.0

_KM2_PER_METRE = CORRIDOR_M / 1e6


def risk_factors(around: Surroundings, crimes: Crimes) -> pd.DataFrame:
    """Return each factor's share of each street's risk, as `risk.<f>` and `risk_night.<f>`."""
    risk = around.scoring.risk
    weights = risk.weights.model_dump()
    by_day, by_night = crime_exposure(crimes, around.samples, risk).by_street.T * weights["crime"]
    day, night = {"crime": by_day}, {"crime": by_night}

    expected = risk.prior_per_km2 * _KM2_PER_METRE * around.length_m
    for name, prior in PRIORS.items():
        applies = prior.by_car or around.mode != "drive"
        amount = expected * weights[name] * (prior.measure(around) if applies else 0.0)
        day[name], night[name] = amount * prior.by_day, amount * risk.night_prior
    return pd.concat(
        [pd.DataFrame(day).add_prefix("risk."), pd.DataFrame(night).add_prefix("risk_night.")],
        axis=1,
    )


def safety_of(risk: Floats, length_m: Floats) -> Floats:
    """Each doubling of the risk per metre costs one point."""
    relative = per_metre(risk, length_m) / (UNKNOWN_PER_KM2 * _KM2_PER_METRE)
    relative[length_m == 0] = 1.0
    return np.asarray(np.clip(UNKNOWN_SAFETY - np.log2(np.maximum(relative, 1e-9)), 0, MAX_SCORE))
