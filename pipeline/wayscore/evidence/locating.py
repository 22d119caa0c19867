"""Give each source's records a kind and a place, as they stood at the as-of time."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import pandas as pd

from wayscore.config.city import City
from wayscore.config.sources import (
    ComplaintsSource,
    DistrictCrimeSource,
    ImagesSource,
    IncidentsSource,
    NewsSource,
    Source,
    TrafficSource,
)
from wayscore.evidence import images
from wayscore.evidence.districts import locate_districts
from wayscore.evidence.table import Kind, could_be_after
from wayscore.evidence.text import clearing, complaints, news, retellings, traffic
from wayscore.evidence.text.geoparsing import Geoparser
from wayscore.evidence.text.stretches import Stretches
from wayscore.network.city_map import CityMap
from wayscore.sources.geocoders import Geocoders
from wayscore.sources.records import reject


def reject_out_of_time(source: Source, records: pd.DataFrame, city: City, as_of: datetime) -> None:
    if "time" in records:
        reject(records, "after_as_of", where=could_be_after(records, as_of))
    if isinstance(source, ComplaintsSource):
        complaints.reject_ended(records, as_of, timedelta(city.scoring.hazards.holds_days))


class Locator:
    def __init__(
        self, city: City, city_map: CityMap, as_of: datetime, outside: Geocoders, *, offline: bool
    ) -> None:
        self._city = city
        self._map = city_map
        self._as_of = as_of
        self._offline = offline
        self._parser = Geoparser(city, city_map, outside, offline=offline)
        modes = city.network.modes
        self._stretches = Stretches(city_map, "drive" if "drive" in modes else modes[0])

    def locate(self, source: Source, records: pd.DataFrame) -> pd.DataFrame:
        """Return the records with the columns that `make_evidence` takes, or with a reason.

        A text about several places has a row for each, with the same `record`.
        """
        plane, scoring, name = self._map.plane, self._city.scoring, source.name
        reject_out_of_time(source, records, self._city, self._as_of)
        if isinstance(source, NewsSource):
            return news.locate_stories(records, self._parser, self._city.zone, plane, name=name)
        if isinstance(source, TrafficSource):
            holds = timedelta(hours=scoring.traffic.holds_hours)
            return traffic.locate_posts(
                records, self._parser, self._stretches, plane, holds=holds, name=name
            )
        if isinstance(source, ComplaintsSource):
            return complaints.locate_complaints(
                source, records, self._parser, self._stretches, plane
            )
        if isinstance(source, ImagesSource):
            return images.locate_photos(
                source, records, self._city, self._map, offline=self._offline
            )
        if isinstance(source, DistrictCrimeSource):
            return locate_districts(records, plane)
        if isinstance(source, IncidentsSource):
            return records.assign(kind=Kind.CRIME.value, radius_m=source.radius_m)
        return records.assign(kind=Kind.POLICE_STATION.value, radius_m=0.0)

    def reconcile(self, located: Mapping[str, pd.DataFrame]) -> None:
        """Settle, in place, what the records of different sources say of each other."""
        for kind, settle in (
            ("news", retellings.count_events_once),
            ("traffic", clearing.clear_problems),
        ):
            if some := [rows for n, rows in located.items() if self._city.source(n).kind == kind]:
                settle(some)

    def on_the_map(self) -> pd.DataFrame:
        """Return the evidence that the map itself holds."""
        police = self._map.features.query("kind == 'police'")
        return pd.DataFrame(
            {
                "kind": Kind.POLICE_STATION.value,
                "lat": police.geometry.y,
                "lon": police.geometry.x,
                "radius_m": police["radius_m"],
                "link": "https://www.openstreetmap.org/" + police["osm_id"],
                "reason": "",
            }
        )
