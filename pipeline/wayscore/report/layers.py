"""The ways to colour the map: each sorts streets into a few named classes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wayscore.arrays import Ints
from wayscore.config.scoring import Scoring

# Orange against blue stays distinct with every common kind of colour blindness.
_WORST, _GREY, _BEST = "#c2410c", "#a8adb5", "#1d5fa8"


@dataclass(frozen=True)
class Layer:
    key: str
    title: str
    caption: str
    classes: list[tuple[str, str]]  # label and colour; earlier ones are drawn on top
    of_street: Ints


def map_layers(streets: pd.DataFrame, scoring: Scoring) -> list[Layer]:
    return [_classic(streets, scoring)]


def _classic(streets: pd.DataFrame, scoring: Scoring) -> Layer:
    rule, score = scoring.classic, streets["safety_classic"].to_numpy()
    return Layer(
        "classic",
        "Classic rule",
        f"Every street starts at {rule.base:g}, gains {rule.police_bonus:g} within "
        f"{rule.police_radius_m:g} m of a police station, and drops to 0 where any crime was "
        f"reported within {rule.crime_radius_m:g} m, whatever its kind or age.",
        [
            ("0: a crime was reported", _WORST),
            (f"above {rule.base:g}: near a police station", _BEST),
            (f"{rule.base:g}: nothing known", _GREY),
        ],
        np.select([score == 0, score > rule.base], [0, 1], default=2),
    )
