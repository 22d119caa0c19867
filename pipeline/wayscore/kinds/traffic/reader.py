"""Posts as problems on streets."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, ClassVar

import pandas as pd

from wayscore.config import City
from wayscore.connectors.connecting import connect
from wayscore.connectors.mirroring import PAGE_SUFFIXES, TABLE_SUFFIXES
from wayscore.kinds.traffic import erasing
from wayscore.kinds.traffic.checking import check_account
from wayscore.kinds.traffic.clearing import clear_problems
from wayscore.kinds.traffic.locating import locate_posts
from wayscore.kinds.traffic.paging import catch_up, merge_progress
from wayscore.kinds.traffic.reading import read_export, read_records
from wayscore.kinds.traffic.removing import erase_removed_posts
from wayscore.kinds.traffic.services import SERVICES
from wayscore.kinds.traffic.settings import TrafficSource
from wayscore.plugins import Gathering, Refreshing, TableReader
from wayscore.readers.erasing import Erased
from wayscore.readers.records import asked_alike
from wayscore.readers.text_caches import erase_read_texts
from wayscore.readers.texts import count_text_shards, read_texts_ahead
from wayscore.store.archive import Archive, Entry
from wayscore.store.memo import Share
from wayscore.trials.findings import CheckResult
from wayscore.trials.models import ModelCheck, text_models
from wayscore.trials.trial import Trial


def _refresh_timeline(source: TrafficSource, run: Refreshing) -> str | None:
    service = SERVICES[str(source.api)]
    with connect(source, run.city) as client:
        return catch_up(service, source, run.city, client, run.archive, run.watermark)


class TrafficReader(TableReader[TrafficSource]):
    services: ClassVar = dict.fromkeys(SERVICES, _refresh_timeline)
    suffixes = TABLE_SUFFIXES + PAGE_SUFFIXES
    noun = "post"
    keeps_earlier_tables = True
    roles = frozenset({"table", *SERVICES})

    def refresh(self, source: TrafficSource, run: Refreshing) -> str | None:
        try:
            return super().refresh(source, run)
        finally:
            erase_removed_posts(source, run.archive)

    def read_entry(
        self, source: TrafficSource, entry: Entry, city: City, archive: Archive
    ) -> pd.DataFrame:
        return read_export(entry, source, city, archive)

    def read(self, source: TrafficSource, city: City, archive: Archive) -> pd.DataFrame:
        return read_records(source, city, archive)

    def locate(self, source: TrafficSource, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        holds = timedelta(hours=run.city.scoring.traffic.holds_hours)
        return locate_posts(
            records, run.geoparser, run.stretches, run.map.plane, holds=holds, name=source.name
        )

    def reconcile(self, located: Sequence[pd.DataFrame]) -> None:
        clear_problems(located)

    def check(self, source: TrafficSource, trial: Trial) -> CheckResult:
        return (check_account if source.api in SERVICES else super().check)(source, trial)

    def model_checks(self, source: TrafficSource, trial: Trial) -> Iterable[ModelCheck]:
        return [text_models(trial)]

    def count_shards(self, source: TrafficSource, run: Gathering) -> int:
        return count_text_shards(self._texts(source, run), "traffic", run)

    def do_shard(self, source: TrafficSource, run: Gathering, share: Share) -> None:
        read_texts_ahead(self._texts(source, run), "traffic", run, share)

    def roles_read(self, source: TrafficSource) -> frozenset[str]:
        return self.roles

    def check_archive(self, source: TrafficSource, city: City, archive: Archive) -> None:
        for entry in archive.entries("table")[-1:]:
            read_export(entry, source, city, archive)

    def merge_watermarks(
        self,
        source: TrafficSource,
        earlier: Mapping[str, Any],
        later: Mapping[str, Any],
        entries: list[Entry],
    ) -> dict[str, Any]:
        goes_on = asked_alike(earlier, later) and earlier["newest"]
        return {**earlier, **later, **(merge_progress(earlier, later) if goes_on else {})}

    def mark_records(
        self, source: TrafficSource, city: City, archive: Archive, records: pd.DataFrame
    ) -> list[set[str]]:
        return erasing.mark_posts(source, city, archive, records)

    def erase(
        self,
        source: TrafficSource,
        city: City,
        archive: Archive,
        entry: Entry,
        marks: frozenset[str],
    ) -> Erased | None:
        return erasing.erase_posts(source, city, archive, entry, marks)

    def erase_cached(self, source: TrafficSource, city: City, records: pd.DataFrame) -> None:
        erase_read_texts(city, "traffic", records)

    def _texts(self, source: TrafficSource, run: Gathering) -> list[str]:
        records = self.read_in_time(source, run)
        return list(records.loc[records["reason"] == "", "text"]) if len(records) else []
