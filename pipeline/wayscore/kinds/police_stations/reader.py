"""Stations are points without a time."""

import pandas as pd

from wayscore.evidence.table import EvidenceKind
from wayscore.kinds.police_stations.settings import PoliceStationsSource
from wayscore.plugins import Gathering, Layout, TableReader


class PoliceStationsReader(TableReader[PoliceStationsSource]):
    layout = Layout(
        ("lat", "lon"),
        ("id",),
        usual={"id": ("stationid", "stationcode", "globalid", "uuid", "id")},
    )

    def locate(
        self, source: PoliceStationsSource, records: pd.DataFrame, run: Gathering
    ) -> pd.DataFrame:
        return records.assign(kind=EvidenceKind.POLICE_STATION.value)
