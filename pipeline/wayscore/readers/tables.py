"""The way of a tabular kind, whose tables may come from files, a URL or any connector."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, ClassVar, TypeVar

import numpy as np
import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.config.sources.tables import TableSource
from wayscore.connectors.mirroring import mirror
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.records import notes_of, reject
from wayscore.network.city_map import CityMap
from wayscore.readers import entries
from wayscore.readers.addresses import ADDRESS_FIELDS, describe_waiting
from wayscore.readers.contexts import Gathering, Refreshing
from wayscore.readers.editions import mark_editions, reject_replaced, reject_restated
from wayscore.readers.entry_cache import cached_parts
from wayscore.readers.history import join_tables
from wayscore.readers.layouts import choose_once
from wayscore.readers.off_map import area_in_reach
from wayscore.readers.own_ids import have_lasting_ids, own_ids
from wayscore.readers.records import RecordReader
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry
from wayscore.tables import SUFFIXES, Layout
from wayscore.tables.chunks import read_chunks
from wayscore.trials.findings import CheckResult
from wayscore.trials.tables import TableCheck
from wayscore.trials.trial import Trial

T = TypeVar("T", bound=TableSource)

# Once a source has so many rows, even its small files drop those that are off the map.
LISTED_ROWS_OF_A_SOURCE = 1_000_000

# What a row is not known by: where it stands, what depends on the map or on a filter, and its id.
_NOT_STATED = "|".join(
    (
        *("item|sha256|row|records|reason|span_s|lat|lon|geometry|place_name", *ADDRESS_FIELDS),
        "(row_|persistent_)?id|(only|exclude): .*",
    )
)


@dataclass
class _Purpose:
    map: CityMap | None = None
    is_check: bool = False  # whether the records are only compared with those of an earlier night
    rows: int = 0  # of the source so far


# `read` and `read_entry` are overridden by plug-ins, so they cannot be given another argument.
_PURPOSE: ContextVar[_Purpose] = ContextVar("purpose")


@contextmanager
def _reading_for(purpose: _Purpose) -> Iterator[None]:
    token = _PURPOSE.set(purpose)
    try:
        yield
    finally:
        _PURPOSE.reset(token)


class _Check(TableCheck):
    def judge(self, records: pd.DataFrame, where: str, *, is_whole: bool) -> CheckResult:
        result = super().judge(records, where, is_whole=is_whole)
        return result._replace(message="; ".join([result.message, *describe_waiting(records)]))


class TableReader(RecordReader[T]):
    """The base of a reader whose records are the rows of tables.

    It fetches, archives and parses the tables. Set the class attribute `layout` to the `Layout` of
    the fields that you need, and override `interpret` or `locate` to turn them into evidence.
    """

    layout: ClassVar[Layout] = Layout(("lat", "lon"))
    suffixes: ClassVar[Collection[str]] = SUFFIXES  # of the files that count in a folder
    noun: ClassVar[str] = "record"
    keeps_earlier_tables: ClassVar[bool] = False
    # Whether a table may give one record in several rows, as an incident with each of its offences.
    has_several_rows: ClassVar[bool] = False
    # Fields that only read another field's column a second time. `inspect` does not list them.
    internal_fields: ClassVar[tuple[str, ...]] = ()
    roles = frozenset({"table"})

    def choose_layout(self, source: T, sample: pd.DataFrame, name: str) -> Layout:
        """Say which columns of a file to read. `sample` has some of its rows, all as text."""
        return replace(self.layout, named=source.columns, renamable=True)

    def reach_m(self, source: T) -> float | None:
        """Return the largest `radius_m` of any record, if records stay at their `lat` and `lon`.

        A large file then drops its rows off the map, and is interpreted a part at a time.
        """
        return getattr(source, "radius_m", None)

    def interpret(self, source: T, records: pd.DataFrame) -> pd.DataFrame:
        """Add the columns of evidence to the records of one table, and return them all.

        `lat`, `lon` and `time` are already parsed, and every other field is text. `source.timezone`
        is the city's, unless the source has its own. Never drop a row: `reject` it instead.
        """
        return records

    def fetch(self, source: T, run: Refreshing) -> str | None:
        def check(entry: Entry) -> pd.DataFrame:
            with _reading_for(_Purpose(run.likely_map, is_check=True)):
                return self.read_entry(source, entry, run.city, run.archive)

        mirror(
            *(source, run.city, run.archive, run.watermark, check),
            suffixes=self.suffixes,
            adding=self.keeps_earlier_tables,
        )
        return None

    def read_in_time(self, source: T, run: Gathering) -> pd.DataFrame:
        with _reading_for(_Purpose(run.map)):
            return super().read_in_time(source, run)

    def check_archive(self, source: T, city: City, archive: Archive) -> None:
        with _reading_for(_Purpose(is_check=True)):
            super().check_archive(source, city, archive)

    def read(self, source: T, city: City, archive: Archive) -> pd.DataFrame:
        in_use = sorted(archive.entries(self.role_of(source)), key=lambda entry: entry.key)
        tracked = track(in_use, f"{source.name}: files read")
        tables = [self.read_entry(source, entry, city, archive) for entry in tracked]
        notes = notes_of(*tables)
        mark_editions(source, archive, in_use, tables)
        if _PURPOSE.get(_Purpose()).is_check:  # It has only some columns of a large table.
            return join_tables(in_use, tables, lambda _: None)
        keeps_removed = bool(source.keep_removed and not self.keeps_earlier_tables)
        records = join_tables(in_use, tables, self.reject_edited, keeps_removed=keeps_removed)
        del tables
        if "record_id" in records:
            records["has_lasting_id"] = have_lasting_ids(
                source,
                records,
                partial(self.id_column, source, archive),
                has_several_rows=self.has_several_rows,
            )
        return _with_notes(records, notes)

    def reject_edited(self, records: pd.DataFrame) -> None:
        """Reject, in place, the rows that have come again in a later `edition`."""
        if (subject := self.subject_of(records)) is not None:
            reject_restated(records, subject, "content_hash")
            return
        for among in self.sorts_of_rows(records):
            reject_replaced(records, has_several_rows=self.has_several_rows, among=among)

    def sorts_of_rows(self, records: pd.DataFrame) -> Iterable[pd.Series]:
        """Select each sort of row, if tables of different things share their ids."""
        return [pd.Series(True, records.index)]

    def subject_of(self, records: pd.DataFrame) -> pd.DataFrame | None:
        """For a kind without ids, return the columns that say what some rows are about."""
        return None

    def id_column(self, source: T, archive: Archive) -> str:
        """Return the name of the column that the source's last table has its ids in."""
        entry = max(archive.entries(self.role_of(source)), key=lambda entry: entry.key)
        with archive.open(entry) as file:
            layout, header = choose_once(self, source, entry, file)
        at = layout.find(header).get("id")
        return "" if at is None else header[at]

    def make_records(self, source: T, part: pd.DataFrame) -> pd.DataFrame:
        """Interpret a part of a table, and give each row its `record_id` and `content_hash`."""
        stated = [field for field in part if not re.fullmatch(_NOT_STATED, field)]
        own = part.filter(["row", "id"]).assign(content_hash=hash_columns(part, stated))
        if {"id", "row_id"} & {*part}:
            own["record_id"] = own_ids(part)
        table = self.interpret(source, part.drop(columns=entries.WRITTEN_PLACE, errors="ignore"))
        if "row" in table and not np.array_equal(table["row"], own["row"]):
            own = own.drop_duplicates("row").set_index("row").reindex(table["row"])
        lacking = own.columns.difference([*table, "row"]) if len(own) == len(table) else []
        return table.assign(**{name: own[name].array for name in lacking})

    def read_entry(self, source: T, entry: Entry, city: City, archive: Archive) -> pd.DataFrame:
        purpose, reach_m = _PURPOSE.get(_Purpose()), self.reach_m(source)
        with archive.open(entry) as file:
            layout = self._layout_of(source, entry, file)
            area = None
            # A service's later page may replace a row, and must not lose it for having moved.
            if (
                purpose.map
                and reach_m is not None
                and "lat" in layout.fields
                and entry.role == "table"
            ):
                area = area_in_reach(purpose.map.bounds, reach_m, city.scoring)
            listed = min(entries.LISTED_ROWS, LISTED_ROWS_OF_A_SOURCE - purpose.rows)
            reading = entries.EntryReading(source, city, entry, layout, purpose.map, area, listed)
            parts, tables = cached_parts(reading, file), list[pd.DataFrame]()
            for part in [_joined(list(parts))] if reach_m is None else parts:
                table = self.make_records(source.in_zone(city.timezone), part)
                is_held_whole = area is None and reading.rows > entries.LISTED_ROWS
                tables.append(_slim(table) if purpose.is_check and is_held_whole else table)
        purpose.rows += reading.rows
        return _with_notes(
            _joined(tables), notes_of(*tables, before=[*layout.notes, *reading.notes])
        )

    def check(self, source: T, trial: Trial) -> CheckResult:
        archive = trial.archive(source.name)
        read = partial(self.read_entry, city=trial.scratch_city, archive=archive)
        return _Check(source, trial, read, self.suffixes, self.noun).outcome()

    def role_of(self, source: T) -> str:
        return source.api if source.api in self.services and source.api else "table"

    def roles_read(self, source: T) -> frozenset[str]:
        return frozenset({self.role_of(source)})

    def adds_up(self, source: T) -> bool:
        return self.keeps_earlier_tables

    def _layout_of(self, source: T, entry: Entry, file: IO[bytes]) -> Layout:
        if type(self).choose_layout is TableReader.choose_layout:
            return self.choose_layout(source, pd.DataFrame(), entry.origin)
        return choose_once(self, source, entry, file).layout


def read_archived(entry: Entry, layout: Layout, source: Source, archive: Archive) -> pd.DataFrame:
    """Return the layout's fields as text, with `item`, `sha256`, `row` and `reason`."""
    with archive.open(entry) as file:
        parts = list(
            read_chunks(
                file, entry.origin, layout, encoding=source.encoding, declared=entry.charset
            )
        )
    table = _joined(parts).assign(item=entry.origin, sha256=entry.sha256, reason="")
    reject(table, "malformed_row", where=table.pop("malformed"))
    return _with_notes(table, notes_of(*parts))


def _slim(records: pd.DataFrame) -> pd.DataFrame:
    """Keep what tells the records of two nights apart."""
    kept = records.filter(["row", "reason", "id", "label", "time", "span_s", "lat", "lon"])
    return kept.assign(sha256=records["sha256"].astype("category"))


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True)


def _with_notes(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if notes:
        table.attrs["notes"] = notes_of(table, before=notes)
    return table
