"""Every score of one mode's streets."""

from typing import NamedTuple

import pandas as pd

from wayscore.config.scoring import MAX_SCORE
from wayscore.runtime.arrays import Floats
from wayscore.scoring.classic import classic_matches, score_classic
from wayscore.scoring.confidence import guessed_share, score_confidence
from wayscore.scoring.crime import Crimes, exposure_by_source, incident_rate, weigh_crimes
from wayscore.scoring.factors import factors_of
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.measuring import apply_adjustments, cited_evidence
from wayscore.scoring.navigability import navigability_factors
from wayscore.scoring.risk import RiskBasis, risk_factors, safety_of
from wayscore.store.source_fit import SourceFit


class Workings(NamedTuple):
    """What the scores were made from, so that scoring again without a source can start there."""

    inputs: ScoringInputs  # after the adjustments
    crimes: Crimes
    exposure: dict[str, Floats]  # to each source's crimes
    basis: RiskBasis


class Scored(NamedTuple):
    scores: pd.DataFrame  # indexed by `street_id`
    factors: pd.DataFrame
    unadjusted: pd.DataFrame  # the factors of risk before footfall and seclusion
    matches: pd.DataFrame  # behind `safety_classic`
    fits: dict[str, SourceFit]
    guessed_footfall_share: float
    cited: pd.DataFrame | None  # the evidence behind added factors and adjustments, if any
    adjusted_lighting: pd.DataFrame | None
    workings: Workings


def score_all(inputs: ScoringInputs) -> Scored:
    inputs, cited = apply_adjustments(inputs)
    crimes = weigh_crimes(inputs)
    exposure = exposure_by_source(crimes, inputs.samples)
    basis = RiskBasis(inputs, exposure.values())
    own, unadjusted = risk_factors(inputs, basis)
    factors = own.join(navigability_factors(inputs))
    risk, risk_night, navigability = (
        factors_of(factors, score).sum(axis=1).to_numpy()
        for score in ("risk", "risk_night", "navigability")
    )
    scores = {
        "safety_classic": score_classic(inputs, classic_matches(inputs)),
        "risk": risk,
        "risk_night": risk_night,
        "safety": safety_of(risk, inputs.length_m),
        "safety_night": safety_of(risk_night, inputs.length_m),
        "navigability": navigability.clip(0, MAX_SCORE),
        "confidence": score_confidence(inputs, crimes),
        "incident_rate": incident_rate(inputs, crimes),
        "footfall": inputs.footfall["footfall"],
        "footfall_night": inputs.footfall["footfall_night"],
    }
    return Scored(
        pd.DataFrame(scores),
        factors.assign(street_id=factors.index),
        unadjusted.assign(street_id=factors.index),
        classic_matches(inputs),
        crimes.fits,
        guessed_share(inputs),
        cited_evidence(inputs, cited),
        inputs.adjusted_lighting,
        Workings(inputs, crimes, exposure, basis),
    )
