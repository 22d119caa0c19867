"""What every kind of source shares."""

import codecs
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from wayscore.config.base import LocalPath, Name, Section, UrlTemplate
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
    def needs_map(self) -> bool:
        """Whether fetching needs to know the map's extent."""
        return False

    @property
    def unset_variables(self) -> list[str]:
        return unset_variables(self.url or "", *self.headers.values())
