"""The `news` source."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from wayscore.config.base import OneOrMany
from wayscore.config.sources.base import BaseSource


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
