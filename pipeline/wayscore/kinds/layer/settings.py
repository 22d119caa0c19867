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
    kind: Literal["layer"]
    columns: dict[Literal["geometry", "lat", "lon", "id"], str] = {}
    layer: tuple[str, ...] = ()  # of a file with several
    factor: str | None = None
    meaning: str | None = Field(default=None, min_length=1, max_length=200)
    weight: float = Field(default=1.0, ge=-MAX_WEIGHT, le=MAX_WEIGHT)  # negative if it protects
    radius_m: float | None = Field(default=None, ge=0, le=10_000)
    value: str | None = Field(default=None, min_length=1)  # a column
    values: dict[str, Value] = {}  # what each word in that column counts
    full_value: float | None = Field(default=None, gt=0)  # the number in it that counts 1
    overlap: Literal["highest", "sum"] | None = None  # By default only points add up.
    period: Literal["always", "day", "night"] = "always"
    modes: Literal["all", "walk", "drive"] = "all"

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
