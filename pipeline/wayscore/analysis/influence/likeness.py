"""Whether nearly all streets have nearly the same safety."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from wayscore.config.city import Mode
from wayscore.runtime.arrays import Floats
from wayscore.store.influence import BAND_POINTS, Period, SafetyBand
from wayscore.store.manifest import ModeSummary

_COLUMNS: dict[Period, str] = {"day": "safety", "night": "safety_night"}
_TRAVEL = {"walk": "on foot", "drive": "by car"}


def safety_bands(scores: pd.DataFrame, length_m: Floats) -> dict[Period, SafetyBand]:
    """`scores` has a row for each street."""
    if not length_m.sum():
        return {}
    return {
        period: _fullest_band(scores[column].to_numpy(), length_m)
        for period, column in _COLUMNS.items()
    }


def likeness_warnings(modes: Mapping[Mode, ModeSummary]) -> list[str]:
    """Return one warning for all the modes and periods whose scores are nearly alike, or none."""
    alike = {
        mode: bands
        for mode, summary in modes.items()
        if (bands := {when: band for when, band in summary.safety_bands.items() if band.is_alike})
    }
    if not alike:
        return []
    where = ", and ".join(f"{_TRAVEL[mode]} by {' and '.join(alike[mode])}" for mode in alike)
    mode, bands = next(iter(alike.items()))
    period, band = next(iter(bands.items()))
    which = f"{_TRAVEL[mode]} by {period}, " * (len(alike) > 1 or len(bands) > 1)
    low, high = f"{band.low:.2f}", f"{band.high:.2f}"
    score = low if low == high else f"between {low} and {high}"
    return [
        f"The safety scores are nearly all alike {where}: {which}{int(100 * band.share)}% of the "
        f"streets' length scores {score}. That does not show the streets to be equally safe, "
        "and a least risky route may be no safer than the shortest. Evidence that tells streets "
        "apart would help, such as incidents with exact places, audits or a register of lamps."
    ]


def _fullest_band(safety: Floats, length_m: Floats) -> SafetyBand:
    order = np.argsort(safety)
    safety, before_m = safety[order], np.append(0.0, np.cumsum(length_m[order]))
    end = np.searchsorted(safety, safety + BAND_POINTS, side="right")
    within_m = before_m[end] - before_m[:-1]
    start = int(np.argmax(within_m))
    return SafetyBand(
        low=round(safety[start], 2),
        high=round(safety[end[start] - 1], 2),
        share=round(within_m[start] / before_m[-1], 4),
    )
