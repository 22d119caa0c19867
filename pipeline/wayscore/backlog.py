"""The heavy work that a night has ahead of it, cut into chores for several machines.

A chore only fills the store's caches, so it can be repeated or lost: the evidence step does
whatever is left.
"""

import math
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from wayscore.config import City
from wayscore.config.sources import (
    ComplaintsSource,
    ImagesSource,
    NewsSource,
    Source,
    TrafficSource,
    TransitSource,
)
from wayscore.errors import about
from wayscore.evidence import images
from wayscore.evidence.locating import reject_out_of_time
from wayscore.evidence.text import complaints
from wayscore.evidence.text.reading import TextReader
from wayscore.matching.buses.survey import Surveyor
from wayscore.memo import WHOLE, Share
from wayscore.network.city_map import CityMap
from wayscore.sources import news, refresh, transit
from wayscore.sources.archive import Archive
from wayscore.storage import Folder
from wayscore_models import Genre

MAX_CHORES = 32  # of one source

_GENRES: dict[str, Genre] = {"news": "news", "traffic": "traffic", "complaints": "complaint"}


class Chore(NamedTuple):
    source: str
    number: int
    of: int


class Work(NamedTuple):
    size: int
    do: Callable[[], object] = lambda: None


class Backlog:
    def __init__(self, city: City, map_id: str, as_of: datetime | None) -> None:
        self._city, self._store = city, Folder.at(city.store)
        self._map, self._as_of = CityMap(self._store, map_id), as_of or datetime.now(UTC)

    def chores(self) -> list[Chore]:
        """A source that has too little to share out has none."""
        chores = []
        for source in self._city.sources:
            with about(source.name):
                count = min(self._count_chores(source), MAX_CHORES)
            chores += [Chore(source.name, number, count) for number in range(count) if count > 1]
        return chores

    def do(self, chore: Chore) -> None:
        with about(chore.source):
            self._work(self._city.source(chore.source), Share(chore.number, chore.of)).do()

    def _count_chores(self, source: Source) -> int:
        size = 1 if isinstance(source, TransitSource) else self._city.airflow.items_per_task
        if isinstance(source, NewsSource):
            unparsed = news.count_unparsed(source, self._city, Archive(self._store, source.name))
            if unparsed > size:
                return math.ceil(unparsed / size)
        return math.ceil(self._work(source, WHOLE).size / size)

    def _work(self, source: Source, share: Share) -> Work:
        city, archive = self._city, Archive(self._store, source.name)
        if isinstance(source, TransitSource):
            return self._days(source, archive, share)
        if isinstance(source, NewsSource):
            records, share = news.read_records(source, city, archive, share), WHOLE
        elif isinstance(source, TrafficSource | ComplaintsSource | ImagesSource):
            records = refresh.read_records(source, city, archive)
        else:
            return Work(0)
        if records.empty:
            return Work(0)
        reject_out_of_time(source, records, city, self._as_of)

        if isinstance(source, ImagesSource):
            viewer = images.Viewer(source, city, offline=False)
            hashes = viewer.unread(
                [*filter(share.has, images.photos_to_read(records, city, self._map))]
            )
            return Work(len(hashes), partial(viewer.read, hashes))
        texts = records.loc[records["reason"] == "", "text"]
        if isinstance(source, ComplaintsSource):
            texts = complaints.texts_of(source, records)
        reader, genre = TextReader(city, offline=False), _GENRES[source.kind]
        unread = reader.unread([*filter(share.has, texts)], genre)
        return Work(len(unread), partial(reader.read, unread, genre, what="Texts read"))

    def _days(self, source: TransitSource, archive: Archive, share: Share) -> Work:
        """Today's fixes are left, since they count only up to the draft's own moment."""
        surveyor = Surveyor(self._city, self._map, self._as_of)
        today = self._as_of.astimezone(self._city.zone).date()
        days = [
            day
            for day in surveyor.unmatched(
                source.name, transit.read_days(source, self._city, archive)
            )
            if day.date < today and day.date.toordinal() % share.of == share.number
        ]

        def match() -> None:
            for day in days:
                surveyor.tally(source.name, day)

        return Work(len(days), match)
