"""What the operator of a server chooses, and the limits that always hold."""

import re
from dataclasses import dataclass
from ipaddress import ip_address

from wayscore.errors import WayscoreError

MAX_URL_BYTES = 2048
MAX_HEADER_BYTES = 16_384
MAX_TIME_LIMIT_S = 5.0
MAX_WAITING = 256  # requests for each pool of threads
BURST_S = 10  # A client may spend this many seconds' worth of its rate at once.

_TILE_URL = re.compile(r"(https?://[\w.\-]+(?::\d+)?)/(?=.*\{z\})(?=.*\{x\})(?=.*\{y\})\S+", re.A)
_SITE_URL = re.compile(r"([a-z][a-z\d+.\-]*://[^/?#\s]+)(?:[/?#].*)?")


@dataclass(frozen=True)
class BaseMap:
    url: str
    credit: str

    def __post_init__(self) -> None:
        if not _TILE_URL.fullmatch(self.url):
            raise WayscoreError(
                "--base-map needs an http(s) address such as https://example.org/{z}/{x}/{y}.png"
            )

    @property
    def origin(self) -> str:
        return _TILE_URL.sub(r"\1", self.url)


OPENSTREETMAP = BaseMap(
    "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "Base map © OpenStreetMap contributors"
)


@dataclass(frozen=True)
class Settings:
    rate: int  # requests a second from one address
    origins: tuple[str, ...] = ()
    base_map: BaseMap = OPENSTREETMAP


def origin_of(url: str) -> str:
    """Return a site as a browser names it: with no path, not even a slash. `*` is any site."""
    if url == "*":
        return url
    if not (site := _SITE_URL.fullmatch(url.lower())):
        raise WayscoreError(
            f"--allow-origin needs an address such as https://example.org, not {url}"
        )
    return site[1]


def default_rate(address: str) -> int:
    return 2000 if ip_address(address).is_loopback else 50
