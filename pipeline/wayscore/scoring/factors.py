"""The table of factors, whose columns are named `<score>.<factor>`, and weighing it anew."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

from wayscore.config.scoring import FACTORS, MAX_WEIGHT, Scoring
from wayscore.errors import WayscoreError, blame, suggest

if TYPE_CHECKING:
    import pandas as pd


class Emphasis(NamedTuple):
    """Which risk a request means: that of the day or the night, with some factors multiplied."""

    is_night: bool = False
    multipliers: tuple[tuple[str, float], ...] = ()

    @property
    def column(self) -> str:
        return "risk_night" if self.is_night else "risk"

    def weigh(self, factors: "pd.DataFrame") -> "pd.DataFrame":
        """Return each factor's share of this risk, given the table of factors."""
        shares = factors_of(factors, self.column)
        return shares * self.weights(shares)

    def weights(self, factors: Iterable[str]) -> list[float]:
        given = dict(self.multipliers)
        return [given.get(name, 1.0) for name in factors]


def factors_of(factors: "pd.DataFrame", score: str) -> "pd.DataFrame":
    """Return the columns of one score, named by factor alone."""
    columns = [column for column in factors if column.startswith(f"{score}.")]
    return factors[columns].rename(columns=lambda column: column.partition(".")[2])


def choose_multipliers(
    scoring: Scoring, profile: str | None, weights: Mapping[str, float] | None
) -> tuple[tuple[str, float], ...]:
    """Check a request's profile and weights. The weights override the profile."""
    if profile is not None and profile not in scoring.profiles:
        message = f"unknown profile {profile!r}; {suggest(profile, scoring.profiles)}"
        raise blame("profile", WayscoreError(message))
    chosen = {**(scoring.profiles[profile] if profile else {}), **(weights or {})}
    for factor, weight in chosen.items():
        if factor not in FACTORS:
            message = f"unknown factor {factor!r}; {suggest(factor, FACTORS)}"
            raise blame("weight", WayscoreError(message))
        if not (isinstance(weight, Real) and 0 <= float(weight) <= MAX_WEIGHT):
            message = f"the weight of {factor} must be a number from 0 to {MAX_WEIGHT:g}"
            raise blame("weight", WayscoreError(f"{message}, not {weight!r}"))
    return tuple(sorted((factor, float(weight)) for factor, weight in chosen.items()))
