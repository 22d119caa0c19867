"""What a source changes besides the risk that the report compares."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wayscore.analysis.influence.rescoring import Rescoring, Without
from wayscore.config.scoring import MAX_SCORE
from wayscore.runtime.arrays import Floats
from wayscore.scoring.classic import score_classic
from wayscore.scoring.confidence import score_confidence
from wayscore.scoring.factors import factors_of
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.measuring import navigability_points
from wayscore.scoring.travel_times import reported_slowdowns
from wayscore.store.influence import NOTICEABLE


def differs_by_share(own: ArrayLike, other: ArrayLike) -> bool:
    return bool((np.abs(np.subtract(own, other)) > NOTICEABLE * np.abs(own)).any())


def changed_scores(
    rescoring: Rescoring, group: str, without: Without, edges: pd.DataFrame
) -> list[str]:
    """Return the scores that a source changes noticeably on some street, as `<mode>.<score>`."""
    return [f"{without.inputs.mode}.{name}" for name in _changed(rescoring, group, without, edges)]


def _changed(
    rescoring: Rescoring, group: str, without: Without, edges: pd.DataFrame
) -> Iterator[str]:
    before, after, scored = rescoring.inputs, without.inputs, rescoring.scored
    crimes, evidence = scored.workings.crimes, before.all_evidence
    own = evidence.loc[evidence["source"] == group, "evidence_id"]
    matches = scored.matches[~scored.matches["evidence_id"].isin(own)]
    points = _points(after) - _points(before)
    points += factors_of(scored.factors, "navigability").to_numpy().sum(axis=1)
    scores = {
        "safety_classic": score_classic(after, matches),
        "navigability": points.clip(0, MAX_SCORE),
        "confidence": score_confidence(after, crimes.of_sources(crimes.fits.keys() - {group})),
    }
    if differs_by_share(rescoring.risk, without.risk):
        yield "risk"
    yield from (name for name in scores if _differs(scored.scores[name], scores[name]))
    if group in crimes.fits:
        yield "incident_rate"
    if differs_by_share(before.footfall.to_numpy(), after.footfall.to_numpy()):
        yield "footfall"
    if _differs(before.lighting.to_numpy(), after.lighting.to_numpy()):
        yield "lighting"
    if before.mode == "drive" and (
        rescoring.has_paces(group)
        or differs_by_share(reported_slowdowns(before, edges), reported_slowdowns(after, edges))
    ):
        yield "travel_times"


def _points(inputs: ScoringInputs) -> Floats:
    return sum(navigability_points(inputs).values(), np.zeros(len(inputs.streets)))


def _differs(own: ArrayLike, other: ArrayLike) -> bool:
    return bool((np.abs(np.subtract(own, other)) > NOTICEABLE).any())
