"""Crime stories as crimes at their scenes."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd

from wayscore.config import City
from wayscore.kinds.news import erasing
from wayscore.kinds.news import records as stories
from wayscore.kinds.news.checking import check_news
from wayscore.kinds.news.inspecting import holds_stories, inspect_news
from wayscore.kinds.news.locating import locate_stories
from wayscore.kinds.news.marks import mark_stories
from wayscore.kinds.news.memos import forget_parsed
from wayscore.kinds.news.refreshing import refresh
from wayscore.kinds.news.retellings import count_events_once
from wayscore.kinds.news.rows import EARLIER_TABLE
from wayscore.kinds.news.settings import NewsSource
from wayscore.plugins import Gathering, RecordReader, Refreshing
from wayscore.readers.erasing import Erased
from wayscore.readers.records import count_shards
from wayscore.readers.text_caches import erase_read_texts
from wayscore.readers.texts import count_text_shards, read_texts_ahead
from wayscore.store.archive import Archive, Entry
from wayscore.store.memo import WHOLE, Share
from wayscore.store.mending import Recovery
from wayscore.trials.findings import CheckResult
from wayscore.trials.models import ModelCheck, multilingual_model, text_models
from wayscore.trials.trial import Trial


class NewsReader(RecordReader[NewsSource]):
    roles = frozenset({"index", "article", "unfetched", "table", EARLIER_TABLE})
    recovery = Recovery(("article", "unfetched"), ("horizon", "feed", "attempts"))

    def fetch(self, source: NewsSource, run: Refreshing) -> None:
        refresh(source, run.city, run.archive, run.watermark, offline=run.offline)

    def read(self, source: NewsSource, city: City, archive: Archive) -> pd.DataFrame:
        return stories.read_records(source, city, archive)

    def locate(self, source: NewsSource, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        return locate_stories(
            records, run.geoparser, run.city.zone, run.map.plane, name=source.name
        )

    def reconcile(self, located: Sequence[pd.DataFrame]) -> None:
        count_events_once(located)

    def check(self, source: NewsSource, trial: Trial) -> CheckResult:
        return check_news(source, trial)

    def recognises(self, sample: pd.DataFrame, name: str) -> bool:
        return holds_stories(sample, name)

    def inspect(self, source: NewsSource, city: City) -> dict[str, Any]:
        return inspect_news(source, city)

    def model_checks(self, source: NewsSource, trial: Trial) -> Iterable[ModelCheck]:
        yield text_models(trial)
        if trial.other_language_share:
            yield multilingual_model(trial)

    def count_shards(self, source: NewsSource, run: Gathering) -> int:
        unparsed = stories.count_unparsed(source, run.city, run.archive(source))
        if unparsed > run.city.airflow.items_per_task:
            return count_shards(unparsed, run.city)
        return count_text_shards(self._texts(source, run, WHOLE), "news", run)

    def do_shard(self, source: NewsSource, run: Gathering, share: Share) -> None:
        read_texts_ahead(self._texts(source, run, share), "news", run, WHOLE)

    def prune(
        self, source: NewsSource, city: City, archive: Archive, old: list[Entry], before: date
    ) -> list[Entry]:
        """Tables stay, and the pages that lead to new stories. Neither is sent while unchanged."""
        watermark = archive.state().watermark
        pages = watermark.get("pages", {}).values()
        followed = {watermark.get("root", ""), *(page.get("entry", "") for page in pages)}
        if old := [entry for entry in old if entry.key not in followed and entry.role != "table"]:
            forget_parsed(source, city)
        return old

    def adds_up(self, source: NewsSource) -> bool:
        return True

    def merge_watermarks(
        self,
        source: NewsSource,
        earlier: Mapping[str, Any],
        later: Mapping[str, Any],
        entries: list[Entry],
    ) -> dict[str, Any]:
        merged = {**earlier, **later}
        articles = {entry.key for entry in entries if entry.role == "article"}
        attempts = earlier.get("attempts", {}) | later.get("attempts", {})
        merged["attempts"] = {key: n for key, n in attempts.items() if key not in articles}
        merged["pages"] = earlier.get("pages", {}) | later.get("pages", {})
        if "horizon" in earlier:
            merged["horizon"] = min(earlier["horizon"], merged["horizon"])
        return merged

    def mark_records(
        self, source: NewsSource, city: City, archive: Archive, records: pd.DataFrame
    ) -> list[set[str]]:
        return mark_stories(source, city, archive, records, self.read(source, city, archive))

    def erase(
        self, source: NewsSource, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
    ) -> Erased | None:
        return erasing.erase_stories(source, city, archive, entry, marks)

    def erase_cached(self, source: NewsSource, city: City, records: pd.DataFrame) -> None:
        erase_read_texts(city, "news", records)

    def erase_from_entry(self, source: NewsSource, entry: Entry, marks: frozenset[str]) -> Entry:
        return erasing.erase_names(entry, marks)

    def erase_from_watermark(
        self, source: NewsSource, watermark: Mapping[str, Any], marks: frozenset[str]
    ) -> dict[str, Any]:
        return erasing.erase_attempts(watermark, marks)

    def _texts(self, source: NewsSource, run: Gathering, share: Share) -> list[str]:
        records = stories.read_records(source, run.city, run.archive(source), share)
        if records.empty:
            return []
        self.reject_out_of_time(records, run)
        return list(records.loc[records["reason"] == "", "text"])
