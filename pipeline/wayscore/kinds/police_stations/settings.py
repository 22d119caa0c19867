"""The `police_stations` source."""

from typing import Literal

from wayscore.plugins import TableSource


class PoliceStationsSource(TableSource):
    """The positions of police stations, which add to those on the map.
    See [Add district figures and police stations](../../how-to/evidence/districts-and-stations.md).
    """

    kind: Literal["police_stations"]
    columns: dict[Literal["lat", "lon", "id"], str] = {}
    """The column of each field whose name is not recognised, as in `{lat: gps_1}`."""
