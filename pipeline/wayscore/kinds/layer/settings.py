"""The `layer` source."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wayscore.plugins import MAX_WEIGHT, RESERVED_NAMES, TableSource

DEFAULT_RADII_M = (50.0, 20.0, 0.0)  # of a point, a line and an area
_LEAST_RADII_M = (1.0, 1.0, 0.0)  # or a point or a line would cover nothing

_OF_OTHER_KINDS = ("audits", "crashes")
_TAKEN = frozenset((*RESERVED_NAMES, *_OF_OTHER_KINDS))

Value = Annotated[float, Field(ge=0, le=MAX_WEIGHT)]


class LayerSource(TableSource):
    """Points, lines or areas that become a factor of risk, such as flood zones.
    See [Add a map layer](../../how-to/evidence/layers.md).
    """

    kind: Literal["layer"]
    columns: dict[Literal["geometry", "lat", "lon", "id"], str] = {}
    """For a table, the column of each field whose name is not recognised, as in
    `{geometry: outline}`.
    """
    layer: tuple[str, ...] = ()
    """The layer to read from a file that has several. It may be a list, or a pattern such as
    `"zone*"`.
    """
    factor: str | None = None
    """The factor's name, in lower case. Without it, the factor has the source's name, with `layer-`
    in front if that starts with a digit. A name that wayscore uses already, such as `crime`, is
    refused.
    """
    meaning: str | None = Field(default=None, min_length=1, max_length=200)
    """The words that `wayscore explain` and the report show for the factor, such as
    `the street lies in a flood zone`.
    """
    weight: float = Field(default=1.0, ge=-MAX_WEIGHT, le=MAX_WEIGHT)
    """How much the layer counts. At 1, a street that is covered all along gains the usual risk of
    the streets around it. A negative weight marks a layer that protects.
    """
    radius_m: float | None = Field(default=None, ge=0, le=10_000)
    """How far a feature reaches, in metres. Without it, a point reaches 50 m, a line 20 m, and an
    area no further than its outline. A point or a line always reaches at least 1 m.
    """
    value: str | None = Field(default=None, min_length=1)
    """The column that says how much each feature counts. Without it, each feature counts as 1."""
    values: dict[str, Value] = {}
    """How much each word in the `value` column counts, as in `{high: 1, low: 0.2}`."""
    full_value: float | None = Field(default=None, gt=0)
    """The number in the `value` column that counts as 1."""
    overlap: Literal["highest", "sum"] | None = None
    """What counts where features overlap. Without it, points add up, and among lines and areas the
    highest value counts.
    """
    period: Literal["always", "day", "night"] = "always"
    """Whether the layer holds at all hours, only by day, or only at night."""
    modes: Literal["all", "walk", "drive"] = "all"
    """The graphs that the layer concerns."""

    @property
    def factor_name(self) -> str:
        name = self.name.lower()
        return self.factor or (name if name[0].isalpha() else f"layer-{name}"[:64])

    @property
    def radii_m(self) -> list[float]:
        """How far a point, a line and an area reach."""
        if self.radius_m is None:
            return list(DEFAULT_RADII_M)
        return [max(self.radius_m, least_m) for least_m in _LEAST_RADII_M]

    @property
    def factor_settings(self) -> dict[str, Any]:
        shared = self.model_dump(include={"meaning", "weight", "overlap", "period", "modes"})
        return {"factor": self.factor_name, "radii_m": self.radii_m, **shared}

    @field_validator("layer", mode="before")
    @classmethod
    def _take_one_or_many(cls, given: Any) -> Any:
        return given if isinstance(given, list | tuple) else [given]

    @field_validator("factor")
    @classmethod
    def _check_factor(cls, given: str) -> str:
        if not re.fullmatch("[a-z][a-z0-9_-]{0,63}", given.lower()):
            raise ValueError(
                "name a factor with up to 64 letters a-z, digits, '-' and '_', starting with a "
                "letter, such as flood_zone"
            )
        return given.lower()

    @field_validator("values")
    @classmethod
    def _check_words(cls, given: dict[str, float]) -> dict[str, float]:
        words = [plain_word(word) for word in given]
        if repeated := [word for word in words if words.count(word) > 1]:
            raise ValueError(f"{repeated[0]!r} is given twice; letter case does not matter")
        return given

    @model_validator(mode="after")
    def _check_agreement(self) -> Self:
        if (name := self.factor_name) in _TAKEN:
            raise ValueError(
                f"wayscore uses the name {name!r} already; give the layer's factor another, "
                f"as in `factor: {name}_layer`"
            )
        self.check_needs("value", "values", "full_value")
        if self.values and self.full_value:
            raise ValueError("`full_value` scales numbers, and `values` says what words count")
        return self


def plain_word(word: str) -> str:
    """Drop letter case, doubled spaces, and the `.0` that a spreadsheet gives a class."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(word.casefold().split()))
