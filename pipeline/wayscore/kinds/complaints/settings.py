"""The `complaints` source."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wayscore.config.base import OneOrMany
from wayscore.config.sources.reports import ReportsSource

_API_URLS = {
    **ReportsSource.API_URLS,
    # SeeClickFix puts an organisation's number after the version, or takes a place.
    "open311": r"(?i)(/requests\.(json|xml)|(open311|georeport)/v2(/\d+)?/?"
    r"|seeclickfix\.com/open311/?)"
    r"(\?((jurisdiction_id|api_key|agency_responsible|lat|long|radius)=[^&]*&?)+)?$",
}
_PAGE_SIZES = {"socrata": 50_000, "open311": 1000}

Hazard = Literal[
    "street_light", "open_drain", "road_damage", "waterlogging", "harassment", "stray_dogs"
]
ComplaintField = Literal[
    "id", "time", "clock", "text", "category", "address", "lat", "lon", "point",
    "status", "closed", "updated", "link", "premises",
    "house_number", "street_direction", "street_type", "cross_street", "postcode", "town",
]  # fmt: skip


class ComplaintsSource(ReportsSource):
    """Complaints about hazards in the street, from Open311, Socrata, files or a web page.
    See [Add traffic posts and complaints](../../how-to/evidence/posts-and-complaints.md).
    """

    OWN_APIS: ClassVar = ("socrata", "open311")
    API_URLS: ClassVar = _API_URLS

    kind: Literal["complaints"]
    labels: dict[str, Hazard | Literal["none"]] = {}
    """The hazard that each category of complaint reports, as in
    `{Alley Light Out: street_light, Graffiti: none}`. A category that is listed here, in any letter
    case, is not judged by the classifier. `none` rejects its complaints.
    """
    columns: dict[ComplaintField, str] = {}
    """The column of each field whose name is not recognised, as in `{text: Remarks}`."""
    jurisdiction_id: str | None = None
    """The jurisdiction that is passed to an Open311 server. FixMyStreet needs one."""
    service_codes: Annotated[tuple[str, ...], OneOrMany] = ()
    """The types of complaint to fetch from an Open311 server. Each code gets a request of its own,
    because FixMyStreet answers a list of codes with no complaints.
    """
    max_requests: int = Field(default=200, ge=20)
    """The most time windows that one refresh asks an Open311 server for. The oldest come first, and
    the rest wait for the next refresh.
    """
    max_rechecks: int = Field(default=2000, ge=0)
    """The most open complaints whose status one refresh asks an Open311 server about. Later
    refreshes take the others in turn.
    """

    @model_validator(mode="after")
    def _check_api(self) -> Self:
        self.check_needs("url", "api")
        self.check_not_kept_by_a_service()
        self.check_needs("api", "page_size")
        self.check_needs(
            "api: open311", "jurisdiction_id", "service_codes", "max_requests", "max_rechecks"
        )
        return self

    @property
    def needs_map(self) -> bool:
        return self.api == "socrata"

    @property
    def service(self) -> str | None:
        """Its `api`, unless that is a connector, whose tables are read as files are."""
        return self.api if self.api in self.OWN_APIS else None

    @property
    def request_headers(self) -> dict[str, str]:
        if self.api == "socrata" and self.token:
            return self.headers | {"X-App-Token": self.token}
        return super().request_headers

    @property
    def rows_per_page(self) -> int:
        return self.page_size or _PAGE_SIZES[self.api or "socrata"]
