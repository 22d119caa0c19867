"""Give each source's records a kind and a place, as they stood at the as-of time."""

from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from wayscore.config.city import City
from wayscore.config.sources import DistrictCrimeSource, IncidentsSource, NewsSource, Source
from wayscore.evidence.districts import locate_districts
from wayscore.evidence.table import Kind, could_be_after
from wayscore.gazetteer import Gazetteer
from wayscore.network.city_map import CityMap
from wayscore.sources.records import reject

if TYPE_CHECKING:
    from wayscore.evidence.news import NewsReader


class Locator:
    def __init__(self, city: City, city_map: CityMap, as_of: datetime, *, offline: bool) -> None:
        self._city = city
        self._map = city_map
        self._as_of = as_of
        self._offline = offline

    def locate(self, source: Source, records: pd.DataFrame) -> pd.DataFrame:
        """Return the records with the columns that `make_evidence` takes, or with a reason."""
        if "time" in records:
            reject(records, "after_as_of", where=could_be_after(records, self._as_of))
        if isinstance(source, NewsSource):
            return self._locate_stories(source, records)
        if isinstance(source, DistrictCrimeSource):
            return locate_districts(records, self._map.plane)
        if isinstance(source, IncidentsSource):
            return records.assign(kind=Kind.CRIME.value, radius_m=source.radius_m)
        return records.assign(kind=Kind.POLICE_STATION.value, radius_m=0.0)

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

    @cached_property
    def _news_reader(self) -> "NewsReader":
        from wayscore.evidence.news import NewsReader  # imports spaCy

        gazetteer, model = Gazetteer(self._map.places), self._city.models.places
        return NewsReader(self._city.name, gazetteer, model, offline=self._offline)

    def _locate_stories(self, source: NewsSource, records: pd.DataFrame) -> pd.DataFrame:
        from wayscore.evidence.news import CONFIDENCE

        texts = records.loc[records["reason"] == "", "text"]
        read = self._news_reader.read(texts.tolist(), source.name).set_axis(texts.index)
        reject(records, read.pop("reason").reindex(records.index, fill_value=""))
        return records.join(read).assign(kind=Kind.CRIME.value, confidence=CONFIDENCE)
