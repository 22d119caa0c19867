"""The sources that hold the police's own records."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wayscore.config.base import Day, LocalPath, Metres, OneOrMany
from wayscore.config.sources.base import (
    SOCRATA_URL,
    BaseSource,
    check_socrata_columns,
    recognise_api,
)

_API_URLS = {"police-uk": r"/api/crimes-street/[\w-]+$", "socrata": SOCRATA_URL}


class IncidentsSource(BaseSource):
    kind: Literal["incidents"]
    columns: dict[Literal["lat", "lon", "time", "clock", "label", "id", "link"], str] = {}
    label: str = "other"
    radius_m: Metres = 25.0
    api: Literal["police-uk", "socrata"] | None = None
    since: Day | None = None
    where: str | None = None
    page_size: int = Field(default=50_000, ge=1, le=50_000)

    @model_validator(mode="after")
    def _check_api(self) -> Self:
        self.check_needs("url", "api")
        self.check_needs("api", "since")
        self.check_needs("api: socrata", "where")
        if self.api == "socrata":
            check_socrata_columns(self.columns.values())
        return self

    @model_validator(mode="before")
    @classmethod
    def _recognise_api(cls, given: Any) -> Any:
        return recognise_api(given, _API_URLS)

    @property
    def needs_map(self) -> bool:
        return self.api is not None


class DistrictCrimeSource(BaseSource):
    kind: Literal["district_crime"]
    boundaries: LocalPath
    columns: dict[Literal["district", "year", "state"], str] = {}
    boundary_name: str | None = None
    counts: Annotated[tuple[str, ...], OneOrMany] = ()
    state: str | None = None
    year: int | None = Field(default=None, gt=1900, lt=2200)
    aliases: dict[str, str] = {}


class PoliceStationsSource(BaseSource):
    kind: Literal["police_stations"]
    columns: dict[Literal["lat", "lon"], str] = {}
