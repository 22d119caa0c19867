"""The `sources` of a config: one class for each kind."""

import codecs
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from wayscore.config.base import LocalPath, Metres, Name, OneOrMany, Section, UrlTemplate
from wayscore.redaction import unset_variables

MAP_SOURCE = "openstreetmap"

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
    def unset_variables(self) -> list[str]:
        return unset_variables(self.url or "", *self.headers.values())


class IncidentsSource(BaseSource):
    kind: Literal["incidents"]
    columns: dict[Literal["lat", "lon", "time", "clock", "label", "id", "link"], str] = {}
    label: str = "other"
    radius_m: Metres = 25.0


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


Source = Annotated[IncidentsSource | PoliceStationsSource | NewsSource, Field(discriminator="kind")]
