"""Open complaints as hazards."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, ClassVar

import pandas as pd

from wayscore.config import City
from wayscore.connectors.mirroring import PAGE_SUFFIXES
from wayscore.errors import sent_by_a_server
from wayscore.kinds.complaints import open311, portal, reading
from wayscore.kinds.complaints.addresses import with_addresses
from wayscore.kinds.complaints.inspecting import inspect_files
from wayscore.kinds.complaints.locating import locate_complaints, reject_ended, texts_of
from wayscore.kinds.complaints.settings import ComplaintsSource
from wayscore.plugins import Gathering, Refreshing, TableReader
from wayscore.readers.records import asked_alike
from wayscore.readers.text_caches import erase_read_texts
from wayscore.readers.texts import count_text_shards, read_texts_ahead
from wayscore.store.archive import Archive, Entry
from wayscore.store.memo import Share
from wayscore.tables import SUFFIXES
from wayscore.trials.findings import CheckResult
from wayscore.trials.models import ModelCheck, text_models
from wayscore.trials.records import judge
from wayscore.trials.samples import FIRST_ROWS
from wayscore.trials.services import first_page, judge_socrata_page
from wayscore.trials.trial import Trial

_DAYS_TRIED = 7


def _refresh_open311(source: ComplaintsSource, run: Refreshing) -> str | None:
    return open311.refresh(source, run.city, run.archive, run.watermark)


def _refresh_socrata(source: ComplaintsSource, run: Refreshing) -> None:
    portal.refresh(source, run.city, run.archive, run.watermark, run.area)


class ComplaintsReader(TableReader[ComplaintsSource]):
    services: ClassVar = {"open311": _refresh_open311, "socrata": _refresh_socrata}
    suffixes = SUFFIXES + PAGE_SUFFIXES
    noun = "complaint"
    roles = frozenset({"table", *services})

    def read_entry(
        self, source: ComplaintsSource, entry: Entry, city: City, archive: Archive
    ) -> pd.DataFrame:
        return reading.read_entry(entry, source, city, archive)

    def read(self, source: ComplaintsSource, city: City, archive: Archive) -> pd.DataFrame:
        return reading.read_records(source, city, archive)

    def read_in_time(self, source: ComplaintsSource, run: Gathering) -> pd.DataFrame:
        """Addresses come before the texts are read, since they decide which must be."""
        records = super().read_in_time(source, run)
        if records.empty:
            return records
        return with_addresses(records, run.addresses, run.city.names, source.name)

    def reject_out_of_time(self, records: pd.DataFrame, run: Gathering) -> None:
        super().reject_out_of_time(records, run)
        reject_ended(records, run.as_of, timedelta(run.city.scoring.hazards.holds_days))

    def locate(
        self, source: ComplaintsSource, records: pd.DataFrame, run: Gathering
    ) -> pd.DataFrame:
        return locate_complaints(source, records, run.geoparser, run.stretches, run.map.plane)

    def inspect(self, source: ComplaintsSource, city: City) -> dict[str, Any]:
        return inspect_files(source, city, self.suffixes)

    def check(self, source: ComplaintsSource, trial: Trial) -> CheckResult:
        if source.api not in self.services:
            return super().check(source, trial)
        records = self._first_records(source, trial)
        if source.api == "socrata":
            return judge_socrata_page(records, trial, self.noun)
        where = f"the last {_DAYS_TRIED} days"
        if records.empty:
            remedy = "If there should be some, check `jurisdiction_id` and `service_codes`."
            return CheckResult("warning", f"Open311 answers, with no complaint of {where}", remedy)
        return judge(records, f"{where} from Open311", trial, is_whole=False, noun=self.noun)

    def model_checks(self, source: ComplaintsSource, trial: Trial) -> Iterable[ModelCheck]:
        return [text_models(trial)]

    def count_shards(self, source: ComplaintsSource, run: Gathering) -> int:
        return count_text_shards(self._texts(source, run), "complaint", run)

    def do_shard(self, source: ComplaintsSource, run: Gathering, share: Share) -> None:
        read_texts_ahead(self._texts(source, run), "complaint", run, share)

    def erase_cached(self, source: ComplaintsSource, city: City, records: pd.DataFrame) -> None:
        erase_read_texts(city, "complaint", records)

    def adds_up(self, source: ComplaintsSource) -> bool:
        return source.api == "open311"

    def merge_watermarks(
        self,
        source: ComplaintsSource,
        earlier: Mapping[str, Any],
        later: Mapping[str, Any],
        entries: list[Entry],
    ) -> dict[str, Any]:
        merged = super().merge_watermarks(source, earlier, later, entries)
        if self.adds_up(source) and asked_alike(earlier, later):
            merged["reached"] = max(earlier["reached"], later["reached"])
        return merged

    def _first_records(self, source: ComplaintsSource, trial: Trial) -> pd.DataFrame:
        city, area = trial.scratch_city, trial.area_to_ask.bounds
        since = datetime.now(city.zone).date() - timedelta(_DAYS_TRIED)
        less = {"since": since} if source.api == "open311" else {"page_size": FIRST_ROWS}
        small = source.model_copy(update=less)
        page = first_page(
            source.name,
            trial,
            lambda to: self.refresh(small, Refreshing(city, to, {}, bounds=area)),
        )
        with sent_by_a_server():
            return self.read_entry(source, page, city, trial.archive(source.name))

    def _texts(self, source: ComplaintsSource, run: Gathering) -> list[str]:
        records = self.read_in_time(source, run)
        return list(texts_of(source, records)) if len(records) else []
