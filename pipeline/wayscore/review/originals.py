"""What the sources sent, from the archive. Nothing is fetched, and no model is loaded."""

import threading
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from wayscore.config import City
from wayscore.config.registry import blaming_package
from wayscore.config.sources import MAP_SOURCE, Source
from wayscore.errors import WayscoreError
from wayscore.evidence.ids import REPEATS
from wayscore.plugins import ModelUser
from wayscore.readers.records import RecordReader
from wayscore.readers.showing import Original, RecordShower
from wayscore.refresh.sources import reader_of
from wayscore.store.archive import Archive
from wayscore.store.manifest import Manifest
from wayscore.store.parquet import json_records
from wayscore.store.paths import Folder

# A source is read whole. A run leaves out a large table's rows beyond the map; this cannot.
MAX_TABLE_ROWS = 1_000_000

_WORDS = ("title", "text")
_NO_CELLS = {
    *_WORDS, "item", "sha256", "row", "reason", "records", "key", "id", "row_id", "record_id",
    "record_key", "content_hash", "link", "span_s", "geometry", "edition", "place_name",
}  # fmt: skip
_DRAWN_FROM_MANY = "this is drawn from many records, and has no original of its own"
_NEWER = "the source has sent this again since the run, which may have read other content"

TimeWriter = Callable[[pd.Timestamp, int], Any]  # of a time and its `span_s`


class Found(NamedTuple):
    original: Original
    cells: dict[str, str]  # the record's other fields
    notice: str | None


@dataclass(frozen=True)
class _Records:
    stamp: list[str]  # of the archive's log when they were read
    table: pd.DataFrame


class Originals:
    """Each source is read when it is first asked for, and again once its archive has changed."""

    def __init__(self, city: City, manifest: Manifest, write_time: TimeWriter) -> None:
        self._city, self._manifest, self._write_time = city, manifest, write_time
        self._sources = {source.name: source for source in city.sources}
        self._read: dict[str, _Records] = {}
        self._locks = defaultdict[str, threading.Lock](threading.Lock)

    @property
    def model_read(self) -> list[str]:
        """Name the sources of texts and photos."""
        return [name for name, one in self._sources.items() if _is_model_read(one)]

    def find(self, item: Mapping[str, Any]) -> Found:
        """Raises `WayscoreError`, with words for the page, if there is nothing to show."""
        source = self._source(item["source"])
        if item["item"] is None:
            raise WayscoreError(_DRAWN_FROM_MANY)
        reader, archive = reader_of(source), self._archive(source)
        records = self._records(source)
        newer = self._fetched_since_the_run(archive)
        if (record := _record_of(item, records, newer)) is None:
            raise WayscoreError(_why_missing(archive))
        if isinstance(reader, RecordShower):
            with blaming_package(source.kind):
                original, cells = reader.show(source, record, archive), {}
        else:
            original = Original(str(record.get("title") or ""), str(record.get("text") or ""))
            cells = _other_cells(record)
        if isinstance(time := record.get("time"), pd.Timestamp):
            cells["dated"] = self._write_time(time, record.get("span_s") or 0)
        return Found(original, cells, _NEWER if record["sha256"] in newer else None)

    def holding(self, name: str, word: str) -> set[int]:
        """Return the keys of a source's records that have a word, in any case."""
        keys: set[int] = set()
        with suppress(WayscoreError):  # `find` says what is wrong.
            records = self._records(self._source(name))
            for _, words in records.filter([*_WORDS, "category", "address"]).items():
                has_word = words.astype("str").str.contains(word, case=False, regex=False)
                keys.update(records.loc[has_word, "record_key"])
        return keys

    def _source(self, name: str) -> Source:
        if name == MAP_SOURCE:
            raise WayscoreError("this comes from the map, and its link shows it there")
        if name not in self._sources:
            raise WayscoreError(f"the config no longer has the source {name}")
        return self._sources[name]

    def _archive(self, source: Source) -> Archive:
        return Archive(Folder.at(self._city.store), source.name)

    def _records(self, source: Source) -> pd.DataFrame:
        reader, archive = reader_of(source), self._archive(source)
        if not isinstance(reader, RecordReader):
            raise WayscoreError(_DRAWN_FROM_MANY)
        if self._manifest.sources[source.name].read > MAX_TABLE_ROWS and not _is_model_read(source):
            raise WayscoreError("this table is too large to open here; look its row up in the file")
        with self._locks[source.name]:
            stamp, kept = archive.log.names(), self._read.get(source.name)
            if kept is None or kept.stamp != stamp:
                with blaming_package(source.kind):
                    table = reader.read_usable(source, self._city, archive)
                kept = self._read[source.name] = _Records(stamp, table)
        return kept.table

    def _fetched_since_the_run(self, archive: Archive) -> set[str]:
        history, made_at = archive.log.history(), self._manifest.created_at
        entries = [*history.current.values(), *(entry for entry, _ in history.former)]
        known = {entry.sha256 for entry in entries if entry.fetched_at <= made_at}
        return {entry.sha256 for entry in entries} - known


def _other_cells(record: Mapping[str, Any]) -> dict[str, str]:
    """Return the words and numbers that a person may want to see, without a reader's own marks."""
    return {
        name: f"{value:.15g}" if isinstance(value, float) else str(value)
        for name, value in record.items()
        if type(value) in (str, int, float) and value != "" and name not in _NO_CELLS
    }


def _is_model_read(source: Source) -> bool:
    return isinstance(reader_of(source), ModelUser)


def _record_of(
    item: Mapping[str, Any], records: pd.DataFrame, newer: set[str]
) -> dict[str, Any] | None:
    """The versions of an edited record share a key, and the item is of one of them."""
    found = json_records(records[records["record_key"] == item["record_key"]])

    def likeness(record: Mapping[str, Any]) -> tuple[bool, ...]:
        return (
            (record["reason"] in REPEATS) == (item["reason"] in REPEATS),
            record["sha256"] == item["sha256"],
            (record["item"], record["row"]) == (item["item"], item["row"]),
            record["sha256"] not in newer,
        )

    return max(found, key=likeness, default=None)


def _why_missing(archive: Archive) -> str:
    if archive.lost():
        return (
            "its archived copy is lost; the next run fetches it again, if the source still has it"
        )
    return (
        "the archive no longer holds this record: it was changed, removed or erased after the run"
    )
