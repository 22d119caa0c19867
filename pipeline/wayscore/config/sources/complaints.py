"""The `complaints` source."""

from typing import Literal

from wayscore.config.sources.base import BaseSource

Hazard = Literal["street_light", "open_drain", "road_damage", "waterlogging"]


class ComplaintsSource(BaseSource):
    kind: Literal["complaints"]
    labels: dict[str, Hazard | Literal["none"]] = {}
