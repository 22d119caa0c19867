"""The parts of one street's classic score and confidence, and its rank in the city.

A graph stores only the totals. The parts are computed again by the code that scored it, and
whatever they leave of the stored total is a part too, so that they always add up.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from wayscore.config.scoring import MAX_SCORE
from wayscore.evidence.table import EvidenceKind
from wayscore.schema.cautions import LOW_CONFIDENCE
from wayscore.scoring.classic import classic_points
from wayscore.scoring.confidence import doubts
from wayscore.scoring.crime import Crimes
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.meanings import CLASSIC_CAUSES, CONFIDENCE_CAUSES

Part = dict[str, Any]  # name, meaning and points

_LEAST_POINTS = 0.005


class ScoreParts:
    def __init__(self, inputs: ScoringInputs, crimes: Crimes, matches: pd.DataFrame) -> None:
        self._inputs, self._crimes = inputs, crimes
        self._matches = matches.merge(inputs.all_evidence[["evidence_id", "kind"]])

    def of_classic(self, street: int, score: float) -> list[Part]:
        points = {name: values[street] for name, values in self._classic_points.items()}
        if street in self._streets_with_crime:
            rest = "crime"
        else:
            rest = "limit" if score in (0, MAX_SCORE) else "other"
        points[rest] = score - sum(points.values())
        return _parts(points, CLASSIC_CAUSES)

    def of_confidence(self, street: int, confidence: float) -> list[Part]:
        """Each part is the doubt that it removes, of what those before it have left."""
        points, left = {}, 1.0
        for name, doubt in self._doubts.items():
            points[name], left = left * (1 - doubt[street]), left * doubt[street]
        rest = confidence - (1 - left)
        points["footfall" if rest < 0 and self._inputs.mode == "walk" else "other"] = rest
        return _parts(points, CONFIDENCE_CAUSES)

    @cached_property
    def _classic_points(self) -> dict[str, np.ndarray]:
        return classic_points(self._inputs, self._matches)

    @cached_property
    def _streets_with_crime(self) -> set[int]:
        return set(self._matches.loc[self._matches["kind"] == EvidenceKind.CRIME, "street_id"])

    @cached_property
    def _doubts(self) -> dict[str, np.ndarray]:
        return doubts(self._inputs, self._crimes)


def _parts(points: dict[str, float], meanings: dict[str, str]) -> list[Part]:
    return [
        {"name": name, "meaning": meanings[name], "points": float(value)}
        for name, value in points.items()
        if abs(value) >= _LEAST_POINTS
    ]


def rank_in_city(edges: pd.DataFrame, edge_id: int, score: str) -> dict[str, Any]:
    """Return the shares of the streets' length that score lower, and higher. The rest tie.

    An unknown street's good score is no measure for others, so it counts only if all are unknown.
    """
    scores, street = edges[score].to_numpy(), edges["street_id"].to_numpy()
    length_m = edges["length_m"].to_numpy() / np.bincount(street)[street]
    is_known = edges["confidence"].to_numpy() >= LOW_CONFIDENCE
    if is_known.any():
        length_m = length_m * is_known
    above = scores - scores[edge_id]
    total_m = length_m.sum() or 1.0
    return {
        "among": "known" if is_known.any() else "all",
        "lower_share": float(length_m[above < -_LEAST_POINTS].sum() / total_m),
        "higher_share": float(length_m[above > _LEAST_POINTS].sum() / total_m),
    }
