"""`safety_classic`: the rule of Kaur (2022), section 4.4.3."""

import numpy as np
import pandas as pd

from wayscore.arrays import Floats
from wayscore.config.scoring import MAX_SCORE, ClassicRule
from wayscore.evidence.table import Kind


def score_classic(street_count: int, matches: pd.DataFrame, rule: ClassicRule) -> Floats:
    """Start from the base, add a bonus near a police station, and give 0 where a crime was."""
    score = np.full(street_count, rule.base)
    score[matches.loc[matches["kind"] == Kind.POLICE_STATION, "street_id"]] += rule.police_bonus
    score[matches.loc[matches["kind"] == Kind.CRIME, "street_id"]] = 0.0
    return np.asarray(np.clip(score, 0.0, MAX_SCORE))
