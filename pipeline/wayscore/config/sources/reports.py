"""What the sources of reports by the public and to the public share."""

from datetime import date
from typing import Annotated

from pydantic import Field, field_validator

from wayscore.config.base import OneOrMany
from wayscore.config.sources.base import BaseSource


class ReportsSource(BaseSource):
    """Posts or complaints. Nothing is fetched from a host but that of `url` and the `hosts`."""

    hosts: Annotated[tuple[str, ...], OneOrMany] = ()
    token: str | None = Field(default=None, min_length=1, repr=False)
    since: date | None = None

    @field_validator("hosts")
    @classmethod
    def _check_hosts(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        if any("/" in host or not host for host in hosts):
            raise ValueError("list host names alone, such as files.example.org")
        return hosts

    @property
    def request_headers(self) -> dict[str, str]:
        return self.headers | ({"Authorization": f"Bearer {self.token}"} if self.token else {})
