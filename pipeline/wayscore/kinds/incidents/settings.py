"""The `incidents` source."""

from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, model_validator

from wayscore.config.base import Metres
from wayscore.config.scoring import Weight
from wayscore.plugins import TableSource

Field = Literal[
    "lat", "lon", "time", "clock", "year", "month", "day", "hour", "minute",
    "label", "description", "premises", "domestic", "id", "link",
    "address", "house_number", "street_direction", "street_type", "cross_street", "postcode",
    "town",
]  # fmt: skip
FIELDS: tuple[str, ...] = get_args(Field)


def _as_texts(given: object) -> list[str]:
    """YAML makes numbers and flags of cells that a table holds as text."""
    return [str(value) for value in (given if isinstance(given, list | tuple) else [given])]


Values = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


class IncidentsSource(TableSource):
    OWN_APIS: ClassVar = ("police-uk", "socrata")
    API_URLS: ClassVar = {"police-uk": r"/api/crimes-street/[\w-]+$", **TableSource.API_URLS}

    kind: Literal["incidents"]
    columns: dict[Field, str] = {}
    label: str = "other"
    # By a label, words in one, or a class of offence. It overrules wayscore's own judgement.
    severity: dict[str, Weight] = {}
    # By a column's name, the values of the rows to use, and of those to leave out.
    only: dict[str, Values] = {}
    exclude: dict[str, Values] = {}
    reject_heaps: bool = True
    use_addresses: bool = True  # for the rows that have no coordinates
    radius_m: Metres = 25.0

    @model_validator(mode="after")
    def _check_api(self) -> Self:
        self.check_needs("url", "api")
        self.check_not_kept_by_a_service()
        return self

    @property
    def needs_map(self) -> bool:
        return self.api in self.OWN_APIS
