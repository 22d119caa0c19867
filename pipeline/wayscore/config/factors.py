"""What a kind, or another package, adds to scoring.

docs/how-to/applications/add-a-factor.md has examples.
"""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal, get_args

from wayscore.config.scoring import MAX_WEIGHT

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from wayscore.scoring.inputs import ScoringInputs

Measure = Callable[["ScoringInputs"], "ArrayLike"]
Adjustable = Literal["footfall", "lighting"]
Overridable = Literal[
    "base", "shop_fronts", "transit", "footway", "underpass",
    "few_people", "seclusion", "isolation", "fast_road",
]  # fmt: skip


@dataclass(frozen=True)
class Factor:
    """A drawback of streets that adds to the risk.

    It appears in the graph's factors as the columns `risk.<name>` and `risk_night.<name>`.

    Args:
        name: The factor's name, in small letters, digits, `-` and `_`. No other factor of the city
            may have the same name.
        meaning: The words that `explain` and the report show, such as "noise was reported nearby".
        measure: A function that gets the `ScoringInputs` and returns a number for each street. The
            number is 0 where the street has none of the drawback, 1 where the street has it all
            along, and more where it is worse than that. The function may return two columns
            instead, for the day and the night.
        weight: The factor's weight, unless `scoring.risk.weights` gives another. At a weight of 1,
            a measure of 1 adds as much risk as the prior, which is the risk by day of a street
            about which nothing is known.
        by_day: How much the factor counts by day, as a share of how much it counts at night. With
            0, it counts only at night.
        by_car: Whether the factor counts in the drive graph.
        is_danger: Whether to weigh the factor by the usual risk of the streets around, so that it
            matters as much where incidents are many as where they are few. Otherwise the factor is
            part of the prior.
        is_rate: Whether the measure is in the unit of risk itself, weighted incidents a year. On
            foot it is then shared among walkers, as crime is.
        navigability: A function that returns points of navigability for each street, negative for a
            drawback. The points become the column `navigability.<name>`.
    """

    name: str
    meaning: str
    measure: Measure
    weight: float = 1.0
    _: KW_ONLY
    by_day: float = 1.0
    by_car: bool = True
    is_danger: bool = False
    is_rate: bool = False
    navigability: Measure | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch("[a-z][a-z0-9_-]{0,63}", self.name):
            raise ValueError(f"name a factor with a-z, digits, '-' and '_', not {self.name!r}")
        if not (isinstance(self.meaning, str) and self.meaning.strip()):
            raise ValueError(f"the meaning of {self.name} must be given in words")
        for setting, number in (("weight", self.weight), ("by_day", self.by_day)):
            if not 0 <= number <= MAX_WEIGHT:
                raise ValueError(f"the {setting} of {self.name} must be from 0 to {MAX_WEIGHT:g}")
        if self.is_danger and self.is_rate:
            raise ValueError(f"{self.name} cannot be both a danger and a rate")


@dataclass(frozen=True)
class Adjustment:
    """A correction to the footfall or the lighting, which is made before any factor is measured.

    Args:
        changes: The table to correct, "footfall" or "lighting".
        adjust: A function that gets the `ScoringInputs` and returns that table, with the same rows
            and columns and with better values.
        meaning: The words that `explain` shows, such as "lighting follows the city's register".
        order: Adjustments with a lower order run first. Those of equal order run in the order of
            their kinds' names.
    """

    changes: Adjustable
    adjust: Callable[["ScoringInputs"], "pd.DataFrame"]
    meaning: str = ""
    order: int = 0

    def __post_init__(self) -> None:
        if self.changes not in get_args(Adjustable):
            choices = " or ".join(get_args(Adjustable))
            raise ValueError(f"an adjustment changes {choices}, not {self.changes!r}")


@dataclass(frozen=True)
class Override:
    """What was seen on the spot, in place of what the map suggests for one built-in factor.

    Args:
        factor: The factor to overrule: "base", "shop_fronts", "transit", "footway", "underpass",
            "few_people", "seclusion", "isolation" or "fast_road".
        observe: A function that gets the `ScoringInputs` and returns a measure and a weight from 0
            to 1. Each has a number for each street, or two columns for the day and the night. The
            factor then has `weight` times your measure, plus `1 - weight` times its own.
        meaning: The words that `explain` shows.
    """

    factor: Overridable
    observe: Callable[["ScoringInputs"], "tuple[ArrayLike, ArrayLike]"]
    meaning: str = ""

    def __post_init__(self) -> None:
        if self.factor not in get_args(Overridable):
            choices = ", ".join(get_args(Overridable))
            raise ValueError(f"an override is of one of {choices}; not of {self.factor!r}")


@dataclass(frozen=True)
class ConfidenceHint:
    """Raises the `confidence` of the streets that a kind's evidence covers.

    Args:
        measure: A function that gets the `ScoringInputs` and returns how much of each street the
            evidence covers, from 0 to 1.
        weight: The share of a street's doubt that is removed where the evidence covers all of it.
    """

    measure: Measure
    weight: float = 0.1

    def __post_init__(self) -> None:
        if not 0 <= self.weight <= 1:
            raise ValueError("the weight of a confidence hint must be from 0 to 1")


Part = Factor | Adjustment | Override | ConfidenceHint
