"""The `sources` of a config: one class for each kind."""

import codecs
import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wayscore.config.base import LocalPath, Metres, Name, OneOrMany, Section, UrlTemplate
from wayscore.redaction import unset_variables

MAP_SOURCE = "openstreetmap"

# An address with a query of its own is a plain download.
_API_URLS = {
    "police-uk": r"/api/crimes-street/[\w-]+$",
    "socrata": r"/resource/\w{4}-\w{4}\.json(\?(\$\$|%24%24)app_token=[^&]*)?$",
}

DateOrder = Literal["day-first", "month-first"]


class BaseSource(Section):
    name: Name
    path: LocalPath | None = None
    url: UrlTemplate | None = None
    headers: dict[str, str] = Field(default={}, repr=False)
    attribution: str | None = None
    invented: bool = False
    encoding: str | None = None
    date_order: DateOrder | None = None

    @field_validator("name")
    @classmethod
    def _leave_the_map_its_name(cls, name: str) -> str:
        if name.lower() == MAP_SOURCE:
            raise ValueError(f"{MAP_SOURCE!r} names the map itself; choose another name")
        return name

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str) -> str:
        try:
            b"a".decode(codecs.lookup(encoding).name, errors="ignore")
        except LookupError as error:
            raise ValueError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from error
        return encoding

    @model_validator(mode="after")
    def _check_origin(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("give exactly one of `path` and `url`")
        return self

    @property
    def needs_map(self) -> bool:
        """Whether fetching needs to know the map's extent."""
        return False

    @property
    def unset_variables(self) -> list[str]:
        return unset_variables(self.url or "", *self.headers.values())


class IncidentsSource(BaseSource):
    kind: Literal["incidents"]
    columns: dict[Literal["lat", "lon", "time", "clock", "label", "id", "link"], str] = {}
    label: str = "other"
    radius_m: Metres = 25.0
    api: Literal["police-uk", "socrata"] | None = None
    since: date | None = None
    where: str | None = None
    page_size: int = Field(default=50_000, ge=1, le=50_000)

    @model_validator(mode="after")
    def _check_api(self) -> Self:
        if self.api and not self.url:
            raise ValueError("`api` needs a `url`")
        if self.since and not self.api:
            raise ValueError("`since` needs an `api`")
        if self.where and self.api != "socrata":
            raise ValueError("`where` needs `api: socrata`")
        if self.api == "socrata" and not all(map(str.isidentifier, self.columns.values())):
            raise ValueError("`columns` must give Socrata's field names, such as primary_type")
        return self

    @model_validator(mode="before")
    @classmethod
    def _recognise_api(cls, given: Any) -> Any:
        url = str(given.get("url")) if isinstance(given, dict) else ""
        apis = [api for api, pattern in _API_URLS.items() if re.search(pattern, url)]
        return {"api": apis[0], **given} if apis else given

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


class NewsSource(BaseSource):
    kind: Literal["news"]
    hosts: Annotated[tuple[str, ...], OneOrMany] = ()
    link_selector: str | None = None
    max_articles: int = Field(default=200, ge=0)

    @field_validator("hosts")
    @classmethod
    def _check_hosts(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        if any("/" in host or not host for host in hosts):
            raise ValueError("list host names alone, such as news.example.org")
        return hosts


Source = Annotated[
    IncidentsSource | DistrictCrimeSource | PoliceStationsSource | NewsSource,
    Field(discriminator="kind"),
]
