"""The settings of a source of safety audits."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, get_args

from pydantic import Field, field_validator

from wayscore.plugins import Connector, Day, TableSource

Rating = Literal["lighting", "visibility", "people", "footpath", "feeling"]
Column = Literal[
    Rating,
    "lat", "lon", "geometry", "from_lat", "from_lon", "to_lat", "to_lon", "accuracy",
    "date", "time", "hour", "clock", "status", "id",
]  # fmt: skip

RATINGS: tuple[Rating, ...] = get_args(Rating)
BEST = 3
HALF_LIFE_DAYS = 365.0

_KOBO = Connector("kobo", "wayscore.kinds.audits.pages:fetch_from_kobo")


class Scale(NamedTuple):
    worst: int
    best: int

    def __str__(self) -> str:
        return f"{self.worst}-{self.best}"


SAFETIPIN = Scale(0, BEST)


class AuditsSource(TableSource):
    """Volunteers' ratings of streets, which overrule what the map suggests.
    See [Add safety audits](../../how-to/evidence/audits.md).
    """

    OWN_APIS: ClassVar[tuple[str, ...]] = ("kobo",)
    API_URLS: ClassVar[Mapping[str, str]] = {
        **TableSource.API_URLS,
        "kobo": r"/api/v2/assets/\w+/data(\.json|/)?(\?format=json)?$",
    }

    kind: Literal["audits"]
    columns: Mapping[Column, str] = {}
    """The column of each field whose name is not recognised, as in `{lighting: q3}`."""
    scale: dict[Rating, Scale] = {}
    """The worst rating and then the best, such as `1-5`, or `5-1` if 1 is best. One scale stands
    for every rating, and `{feeling: 1-5}` sets a single rating's. Without it, ratings run from 0 to
    3.
    """
    levels: dict[str, Annotated[float, Field(ge=0, le=BEST)]] = {}
    """The form's own words for its answers, as ratings from 0 to 3, as in
    `{oscuro: 0, bien iluminado: 3}`.
    """
    date: Day | None = None
    """The day of the audits that have no date."""
    time_of_day: Literal["night", "day"] | None = None
    """Whether the audits that have no hour were made at night or by day."""
    half_life_days: float = Field(default=HALF_LIFE_DAYS, gt=0)
    """The age at which an audit counts half."""
    max_accuracy_m: float = Field(default=100, gt=0, le=100)
    """The vaguest GPS fix that is accepted, in metres. It can only be lowered."""

    @property
    def connector(self) -> Connector | None:
        return _KOBO if self.api == "kobo" and self.url else super().connector

    @property
    def factor_settings(self) -> dict[str, Any]:
        return {"half_life_days": self.half_life_days}

    @field_validator("scale", mode="before")
    @classmethod
    def _read_scales(cls, given: Any) -> dict[Any, Scale]:
        by_rating = given if isinstance(given, dict) else dict.fromkeys(RATINGS, given)
        return {rating: _read_scale(scale) for rating, scale in by_rating.items()}


def _read_scale(given: Any) -> Scale:
    text = "-".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    ends = re.fullmatch(r"(\d{1,3}) *(?:[-\u2013]|to|\.\.) *(\d{1,3})", text.strip())
    if not ends or int(ends[1]) == int(ends[2]):
        raise ValueError("give the worst rating and then the best, such as 1-5")
    return Scale(int(ends[1]), int(ends[2]))
