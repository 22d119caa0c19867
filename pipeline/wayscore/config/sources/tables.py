"""The settings of a source whose records are the rows of tables."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from wayscore.config import registry
from wayscore.config.base import Day
from wayscore.config.sources.base import Source
from wayscore.config.spelling import choose
from wayscore.errors import WayscoreError, suggest

SODA3_PATH = r"/api/v3/views/\w{4}-\w{4}/query(\.json)?(?=\?|$)"
# An address with a query of its own is a plain download.
SOCRATA_URL = rf"(/resource/\w{{4}}-\w{{4}}\.json|{SODA3_PATH})(\?(\$\$|%24%24)?app_token=[^&]*)?$"
ARCGIS_PATH = r"/(?:Feature|Map)Server(?:/\d+(?:/query)?)?/?(?=\?|$)"
# A query for a summary, for a certain page or in another format is a plain download.
_ARCGIS_OWN_REPLY = (
    r"[?&](?:(?:outStatistics|resultRecordCount)=[^&]|resultOffset=0*[1-9]"
    r"|return(?:DistinctValues|CountOnly|IdsOnly|ExtentOnly)=true"
    r"|f=(?!(?:p?json|geojson|html)?(?:&|$)))"
)
ARCGIS_URL = rf"(?i){ARCGIS_PATH}(?!.*{_ARCGIS_OWN_REPLY})"


class TableSource(Source):
    """Its tables come from a `path`, a `url`, or the connector that `api` names."""

    # The services that the kind's reader asks by itself, in place of a connector.
    OWN_APIS: ClassVar[tuple[str, ...]] = ()
    # The addresses by which an `api` is recognised.
    API_URLS: ClassVar[Mapping[str, str]] = {"socrata": SOCRATA_URL, "arcgis": ARCGIS_URL}

    columns: Mapping[Any, str] = {}
    """The column to use for a field, as in `{time: reported_on}`. wayscore chooses the columns of
    the fields that are not named here."""
    crs: str | None = None
    """The coordinate system of projected X and Y, such as `EPSG:27700`. A system that the file
    itself names comes first."""
    keep_history: bool | None = None
    """Whether records stay in use after they have left the old end of the table. Without this
    setting, they stay if the table is a download that shows only its latest records. Give either
    this or `keep_removed`."""
    api: str | None = None
    """The service behind `url`, such as `socrata`, `arcgis` or the connector of a plug-in. The
    usual addresses of a service are recognised without this setting."""
    since: Day | None = None
    """The first day to fetch from an `api`."""
    where: str | None = None
    """A condition that the rows must meet, in Socrata's SoQL or in the SQL of an ArcGIS server."""
    page_size: int | None = Field(default=None, ge=1, le=50_000)
    """How many rows are asked of an `api` at once. The default depends on the service, and is 2,000
    for ArcGIS. Lower it if the server times out."""
    options: dict[str, str] = {}
    """The connector's own settings. ArcGIS has one: `{bbox: "west,south,east,north"}` fetches only
    the shapes that meet that box, in degrees."""

    @property
    def connector(self) -> registry.Connector | None:
        if self.api is None or self.api in self.OWN_APIS:
            return None
        return registry.find_connector(self.api)

    @property
    def keeps_rows(self) -> bool | None:
        """Whether any rows stay in use after they have left the table. None if that is not set."""
        return self.keep_history if self.keep_removed is None else self.keep_removed

    def check_not_kept_by_a_service(self) -> None:
        if self.keep_removed is not None and self.api in self.OWN_APIS:
            raise ValueError(f"`keep_removed` is for files and downloads, not `api: {self.api}`")

    @model_validator(mode="before")
    @classmethod
    def _recognise_api(cls, given: Any) -> Any:
        return recognise_api(given, cls.API_URLS)

    @field_validator("crs", mode="before")
    @classmethod
    def _check_crs(cls, given: Any) -> str | None:
        if given is None:
            return None
        import pyproj  # Airflow reads configs without it.

        crs = f"EPSG:{given}" if str(given).isdigit() else str(given)
        try:
            pyproj.CRS(crs)
        except pyproj.exceptions.CRSError:
            message = f"unknown coordinate system {given!r}; give a code such as EPSG:27700"
            raise ValueError(message) from None
        return crs

    @field_validator("api")
    @classmethod
    def _find_api(cls, given: str) -> str:
        known = [*cls.OWN_APIS, *registry.built_in_connectors(), *registry.installed_names()]
        api = str(choose(given, known))
        try:
            if api in cls.OWN_APIS or registry.find_connector(api):
                return api
        except WayscoreError as error:
            raise ValueError(str(error)) from error
        others = (name for name in dict.fromkeys(known) if name != api)
        raise ValueError(f"unknown api {given!r}; {suggest(given, others)}")

    @model_validator(mode="after")
    def _check_connector(self) -> Self:
        if self.api and self.path and self.api not in self.OWN_APIS:
            raise ValueError("`api` needs `url`")
        if {"keep_history", "keep_removed"} <= self.model_fields_set:
            raise ValueError("give `keep_removed` or `keep_history`, not both")
        self.check_needs("api", "since", "options")
        if self.where is not None and self.api not in ("socrata", "arcgis"):
            raise ValueError("`where` needs `api: socrata` or `api: arcgis`")
        if self.api == "arcgis":
            _check_arcgis(self.url or "", self.options)
        if self.api == "socrata":
            _check_socrata_columns(self.columns.values())
            if re.search(rf"{SODA3_PATH}.*[?&](query|pageNumber|pageSize)=", self.url or ""):
                raise ValueError(
                    "`api: socrata` words the query and the pages; take them out of `url`, "
                    "and give a condition as `where`"
                )
            if self.connector and self.since and "time" not in self.columns:
                raise ValueError("`since` needs the field of the time, as `columns: {time: ...}`")
        if self.options and not (self.connector and self.api != "socrata"):
            raise ValueError(f"`api: {self.api}` takes no `options`")
        return self


def recognise_api(given: Any, patterns: Mapping[str, str]) -> Any:
    """Add `api` to a source's settings if its `url` is a usual address of one."""
    url = str(given.get("url")) if isinstance(given, dict) else ""
    apis = [api for api, pattern in patterns.items() if re.search(pattern, url)]
    return {"api": apis[0], **given} if apis else given


def read_bbox(text: str) -> list[float]:
    """Return west, south, east and north."""
    with suppress(ValueError):
        west, south, east, north = sides = [float(side) for side in text.split(",")]
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return sides
    raise ValueError('write `bbox` in degrees as "west,south,east,north", with the quotes')


def _check_arcgis(url: str, options: Mapping[str, str]) -> None:
    if found := re.search(_ARCGIS_OWN_REPLY, url, re.IGNORECASE):
        raise ValueError(
            f"`api: arcgis` asks for every row in pages; take `{found[0][1:].partition('=')[0]}` "
            "out of `url`, or leave out `api` to download just that reply"
        )
    if unknown := options.keys() - {"bbox"}:
        raise ValueError(f"`api: arcgis` has no option {min(unknown)!r}; its only one is `bbox`")
    if "bbox" in options:
        read_bbox(options["bbox"])


def _check_socrata_columns(columns: Iterable[str]) -> None:
    """The names become part of a query, so they must be nothing but names."""
    if not all(map(str.isidentifier, columns)):
        raise ValueError("`columns` must give Socrata's field names, such as primary_type")
