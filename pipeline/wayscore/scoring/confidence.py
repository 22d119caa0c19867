"""`confidence`: how much evidence stands behind a street's scores."""

import numpy as np
import pandas as pd

from wayscore.evidence.matching.spreading import spread
from wayscore.runtime.arrays import Floats, per_metre
from wayscore.scoring.crime import Crimes
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.measuring import known_shares

# Wider than the kernel of risk: where records abound, a street that has none is known to be quiet.
_NEIGHBOURHOOD_M = 150.0
_CELL_M = 100.0
_RECORDS_FOR_HALF = 5.0
_KNOWN_LIGHTING = 0.1  # the share of the doubt that goes
_GUESSED_FOOTFALL = 0.25  # the share that is lost where a walker's risk rests on a guess


def score_confidence(inputs: ScoringInputs, crimes: Crimes) -> Floats:
    """Return 0 where nothing is known, nearing 1 with many recent, sure and precise records."""
    known = 1 - np.prod(list(doubts(inputs, crimes).values()), axis=0)
    if inputs.mode == "drive":
        return np.asarray(known)
    return np.asarray(known * (1 - _GUESSED_FOOTFALL * inputs.footfall["guess"].to_numpy()))


def doubts(inputs: ScoringInputs, crimes: Crimes) -> dict[str, Floats]:
    """Return the share of the doubt about each street that each sort of evidence leaves."""
    cells = pd.DataFrame({"x": crimes.points.x, "y": crimes.points.y}).div(_CELL_M).round()
    sharpness = 1 / (1 + (crimes.points.vagueness_m / _NEIGHBOURHOOD_M) ** 2)
    credit = (
        cells.assign(credit=crimes.credit * sharpness).groupby(["x", "y"], as_index=False).sum()
    )

    x, y = credit[["x", "y"]].to_numpy().T * _CELL_M
    peak_is_one = credit[["credit"]].to_numpy() * 2 * np.pi * _NEIGHBOURHOOD_M**2
    nearby = spread(inputs.samples, x, y, np.full(len(x), _NEIGHBOURHOOD_M), peak_is_one).by_street
    records = per_metre(nearby[:, 0], inputs.length_m)

    surveyed = np.ones(len(records))
    for share in known_shares(inputs):
        surveyed *= 1 - share
    return {
        "records": _RECORDS_FOR_HALF / (_RECORDS_FOR_HALF + records),
        "lighting": 1 - _KNOWN_LIGHTING * inputs.lighting.to_numpy().sum(axis=1),
        "surveys": surveyed,
    }


def guessed_share(inputs: ScoringInputs) -> float:
    """Return the share of the streets' length whose footfall is more a guess than an estimate."""
    is_guess = inputs.footfall["guess"].to_numpy() >= 0.5
    return round(float(is_guess @ inputs.length_m / (inputs.length_m.sum() or 1.0)), 4)
