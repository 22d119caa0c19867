"""The `traffic` source."""

from typing import Literal

from wayscore.config.sources.base import BaseSource


class TrafficSource(BaseSource):
    kind: Literal["traffic"]
