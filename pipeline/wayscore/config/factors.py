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
    """A drawback that adds to the risk, in the columns `risk.<name>` and `risk_night.<name>`.

    `measure(inputs)` returns a number for each row of `inputs.streets`: 0 where the street has
    none of the drawback, 1 where it has it all along, and more where it is worse than that. It may
    return two columns instead, for the day and the night. At a `weight` of 1, a measure of 1 adds
    as much as a street of which nothing is known carries by day.
    """

    name: str
    meaning: str  # as `explain` shows it, such as "noise was reported nearby"
    measure: Measure
    weight: float = 1.0  # unless `scoring.risk.weights` gives another
    _: KW_ONLY
    by_day: float = 1.0  # what it counts for by day, against by night; 0 for the night alone
    by_car: bool = True
    # A danger is weighed by the usual risk of the streets around, and so matters as much
    # where incidents are many as where they are few. Any other factor is part of the prior.
    is_danger: bool = False
    # The measure is in the unit of risk itself, and on foot is shared among walkers as crime is.
    is_rate: bool = False
    navigability: Measure | None = None  # points for each street; negative for a drawback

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
    """A correction to `inputs.footfall` or `inputs.lighting`, made before any factor is measured.

    `adjust(inputs)` returns the table that `changes` names, with the same rows and columns and
    better values. Those of a lower `order` run first.
    """

    changes: Adjustable
    adjust: Callable[["ScoringInputs"], "pd.DataFrame"]
    meaning: str = ""  # as `explain` shows it, such as "lighting follows the city's register"
    order: int = 0

    def __post_init__(self) -> None:
        if self.changes not in get_args(Adjustable):
            choices = " or ".join(get_args(Adjustable))
            raise ValueError(f"an adjustment changes {choices}, not {self.changes!r}")


@dataclass(frozen=True)
class Override:
    """What was seen on the spot, in place of what the map suggests for one built-in factor.

    `observe(inputs)` returns a measure, and a weight from 0 to 1 with which it replaces the
    factor's own. Each has a number for each street, or two columns for the day and the night.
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
    """`measure(inputs)` says how much of each street, from 0 to 1, the kind's evidence speaks of.

    Where it speaks of all, `weight` is the share of the street's doubt that goes.
    """

    measure: Measure
    weight: float = 0.1

    def __post_init__(self) -> None:
        if not 0 <= self.weight <= 1:
            raise ValueError("the weight of a confidence hint must be from 0 to 1")


Part = Factor | Adjustment | Override | ConfidenceHint
