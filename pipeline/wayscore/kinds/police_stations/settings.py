"""The `police_stations` source."""

from typing import Literal

from wayscore.plugins import TableSource


class PoliceStationsSource(TableSource):
    kind: Literal["police_stations"]
    columns: dict[Literal["lat", "lon", "id"], str] = {}
