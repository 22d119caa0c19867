"""The settings of a source of pedestrian counts."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from wayscore.plugins import TableSource

DAY_MINUTES = 24 * 60
MAX_MINUTES = 366 * DAY_MINUTES

# What a count is multiplied by, to give the walkers along one street. Someone who walks straight
# through a junction crosses one of its legs, so the legs add up to the walkers of two streets.
STREET_FACTORS = {"street": 1.0, "pavement": 2.0, "junction": 0.5}

CountField = Literal[
    "lat", "lon", "count", "time", "date", "start", "end", "minutes", "hours", "duration",
    "direction", "side", "mode",
]  # fmt: skip


class CountsSource(TableSource):
    """Counts of walkers, which correct the estimate of footfall.
    See [Add pedestrian counts](../../how-to/evidence/counts.md).
    """

    kind: Literal["counts"]
    columns: Mapping[CountField, str] = {}
    """The column of each field whose name is not recognised, as in `{count: Volume}`."""
    counted: Literal["street", "pavement", "junction"] = "street"
    """What one count covers: all the walkers along a `street`, those on one `pavement`, or those on
    all the legs of a `junction`. A pavement's count is doubled, and a junction's is halved.
    """
    minutes: float | None = Field(default=None, gt=0, le=MAX_MINUTES)
    """How long a count lasted, where its row does not say. A whole day is 1440."""
    duration_unit: Literal["seconds", "minutes", "hours", "days"] | None = None
    """The unit of a column of durations that names none."""
    directions: list[str] = []
    """The columns whose sum is the count, as in `[to_station, from_station]`."""

    @model_validator(mode="after")
    def _check_count(self) -> Self:
        if self.directions and "count" in self.columns:
            raise ValueError("give `directions` or `columns: {count: ...}`, not both")
        return self
