"""What the sources of reports by the public and to the public share."""

from pydantic import Field

from wayscore.config.base import Day, Hosts
from wayscore.config.sources.base import BaseSource


class ReportsSource(BaseSource):
    """Posts or complaints. Nothing is fetched from a host but that of `url` and the `hosts`."""

    hosts: Hosts = ()
    token: str | None = Field(default=None, min_length=1, repr=False)
    since: Day | None = None

    @property
    def request_headers(self) -> dict[str, str]:
        return self.headers | ({"Authorization": f"Bearer {self.token}"} if self.token else {})
