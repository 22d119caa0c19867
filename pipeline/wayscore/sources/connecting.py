"""The HTTP client that a source's settings call for."""

from functools import partial

from wayscore.config.city import City
from wayscore.config.sources import BaseSource, ReportsSource
from wayscore.errors import FetchError
from wayscore.sources.crawling import Gate
from wayscore.sources.http import Client, server_of


def connect(source: BaseSource, city: City) -> Client:
    """A source of posts or complaints gets a client that follows no redirect off its hosts."""
    client = Client(city.http, source.url, source.request_headers)
    if isinstance(source, ReportsSource):
        client.restrict(partial(_check_host, client, Gate(client, source.hosts)))
    return client


def _check_host(client: Client, gate: Gate, url: str) -> None:
    host = client.scrubber.text(server_of(url).partition("://")[2])
    if host and not gate.is_on_hosts(url):  # What has no host fails by itself.
        raise FetchError(
            f"{client.origin} redirects to {host}, which is not among the source's `hosts`",
            permanent=True,
        )
