"""What the sources of reports by the public and to the public share."""

from typing import ClassVar

from pydantic import Field

from wayscore.config.base import Hosts
from wayscore.config.sources.tables import TableSource


class ReportsSource(TableSource):
    """Posts or complaints. Nothing is fetched from a host but that of `url` and the `hosts`."""

    HAS_HEAVY_WORK: ClassVar = True

    hosts: Hosts = ()
    """Further host names that may be fetched from, besides the host of `url`."""
    token: str | None = Field(default=None, min_length=1, repr=False)
    """The service's access token, best written as `"${NAME}"`. It is sent as a bearer token, or as
    the app token of a Socrata portal."""

    @property
    def request_headers(self) -> dict[str, str]:
        return self.headers | ({"Authorization": f"Bearer {self.token}"} if self.token else {})
