"""`safety_classic`: the rule of Kaur (2022), section 4.4.3."""

import numpy as np
import pandas as pd

from wayscore.config.scoring import MAX_SCORE
from wayscore.evidence.matching.evidence import match_evidence
from wayscore.evidence.table import EvidenceKind
from wayscore.runtime.arrays import Floats
from wayscore.scoring.hooks import Matches
from wayscore.scoring.inputs import ScoringInputs, derived

LIGHTS = ("street_light",)  # the labels of hazards that leave a street dark
UNDERFOOT = ("open_drain", "road_damage", "waterlogging")

# The rule knows only yes and no. A vaguer report counts for the graded scores alone.
_MIN_WEIGHT = 0.2
_COUNTED = {
    EvidenceKind.HAZARD: f"sureness >= {_MIN_WEIGHT} and label in {[*LIGHTS, *UNDERFOOT]}",
    EvidenceKind.TRAFFIC: f"disruption >= {_MIN_WEIGHT}",
    EvidenceKind.DEAD_ZONE: None,
    EvidenceKind.NIGHT_BUSES: f"weight >= {_MIN_WEIGHT}",
    EvidenceKind.SCENE: "safety != 0",
}


@derived
def classic_matches(inputs: ScoringInputs) -> pd.DataFrame:
    """Return `street_id`, `evidence_id`, `kind` and `distance_m` of all that the rule counts."""
    matches = [match_evidence(inputs.evidence, inputs.index, inputs.reach, inputs.scoring)]
    for kind in _COUNTED:
        pairs = _counted(inputs, kind)
        category = pd.Categorical([kind], categories=list(EvidenceKind)).repeat(len(pairs))
        matches.append(pairs[["street_id", "evidence_id"]].assign(kind=category, distance_m=0.0))
    return pd.concat(matches).sort_values(["street_id", "evidence_id"], ignore_index=True)


def score_classic(inputs: ScoringInputs, matches: pd.DataFrame) -> Floats:
    """Start from the base, add and take points, and give 0 where a crime was."""
    score = np.sum(list(classic_points(inputs, matches).values()), axis=0)
    score[matches.loc[matches["kind"] == EvidenceKind.CRIME, "street_id"]] = 0.0
    return np.asarray(np.clip(score, 0.0, MAX_SCORE))


def classic_points(inputs: ScoringInputs, matches: pd.DataFrame) -> dict[str, Floats]:
    """Return what each part of the rule gives each street, apart from crime."""
    rule, count = inputs.scoring.classic, len(inputs.streets)
    points = {"base": np.full(count, rule.base)}
    for kind, amount in (
        (EvidenceKind.POLICE_STATION, rule.police_bonus),
        (EvidenceKind.TRAFFIC, -rule.traffic_penalty),
        (EvidenceKind.DEAD_ZONE, -rule.dead_zone_penalty),
        (EvidenceKind.NIGHT_BUSES, rule.night_bus_bonus),
    ):
        points[kind.value] = np.zeros(count)
        points[kind.value][matches.loc[matches["kind"] == kind, "street_id"]] = amount
    points["scene"] = inputs.mean_by_street(_pairs(inputs, EvidenceKind.SCENE), "safety")
    points["hazard"] = np.zeros(count)
    for label, street in _counted(inputs, EvidenceKind.HAZARD).groupby("label")["street_id"]:
        points["hazard"][street] -= rule.dark_penalty if label in LIGHTS else rule.hazard_penalty
    return points


def _counted(inputs: ScoringInputs, kind: EvidenceKind) -> pd.DataFrame:
    pairs, condition = _pairs(inputs, kind), _COUNTED[kind]
    return pairs.query(condition) if condition else pairs


def _pairs(inputs: ScoringInputs, kind: EvidenceKind) -> pd.DataFrame:
    (matches,) = (one for one in inputs.factors.of(Matches) if one.kind == kind)
    return matches.find(inputs)
