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
    """Police records, each with a place and a time.
    See [Add police records](../../how-to/evidence/police-records.md).
    """

    OWN_APIS: ClassVar = ("police-uk", "socrata")
    API_URLS: ClassVar = {"police-uk": r"/api/crimes-street/[\w-]+$", **TableSource.API_URLS}

    kind: Literal["incidents"]
    columns: dict[Field, str] = {}
    """The column of each field whose name is not recognised, as in `{time: reported_on}`. Labels
    are published, so do not map a column of free text to `label`.
    """
    label: str = "other"
    """The label of the records whose row names no offence."""
    severity: dict[str, Weight] = {}
    """Severities that overrule wayscore's own. A key is a label, words in a label, or a
    [class of offence](../evidence/offences.md), as in `{graffiti: 0, drugs: 0.1}`.
    """
    only: dict[str, Values] = {}
    """The rows to use, as in `{District: [Central, Harbour]}`. A row counts if every column that is
    named has one of the listed values, in any letter case.
    """
    exclude: dict[str, Values] = {}
    """The rows to leave out, as in `{Status: Unfounded}`. A row is rejected if any column that is
    named has one of the listed values, in any letter case.
    """
    reject_heaps: bool = True
    """Whether to reject the records at a point that has far more than any other, where police
    usually put what they cannot place. Set it to `false` if the point is a real hot spot.
    """
    use_addresses: bool = True
    """Whether a row without coordinates is placed by its [address](../addresses.md)."""
    radius_m: Metres = 25.0
    """How far from its recorded point an incident may have happened, in metres."""

    @model_validator(mode="after")
    def _check_api(self) -> Self:
        self.check_needs("url", "api")
        self.check_not_kept_by_a_service()
        return self

    @property
    def needs_map(self) -> bool:
        return self.api in self.OWN_APIS
