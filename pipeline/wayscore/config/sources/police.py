"""The sources that hold the police's own records."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wayscore.config.base import LocalPath, Metres, OneOrMany
from wayscore.config.sources.base import BaseSource

# An address with a query of its own is a plain download.
_API_URLS = {
    "police-uk": r"/api/crimes-street/[\w-]+$",
    "socrata": r"/resource/\w{4}-\w{4}\.json(\?(\$\$|%24%24)app_token=[^&]*)?$",
}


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
