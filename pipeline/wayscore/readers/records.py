"""The way of most kinds: each record of a source is read, and then located."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.errors import WayscoreError, about
from wayscore.evidence.ids import record_keys, with_ids
from wayscore.evidence.records import no_records, notes_of, reject
from wayscore.evidence.table import could_be_after
from wayscore.readers.contexts import Gathered, Gathering, Refreshing
from wayscore.store.archive import Archive, Entry
from wayscore.store.forgotten import forgotten_keys

S = TypeVar("S", bound=Source)

Service = Callable[[Any, Refreshing], str | None]


class RecordReader(ABC, Generic[S]):
    """The base of a reader whose records are not the rows of tables.

    Write `fetch` and `read`, and `locate` if the records need placing. Every record has `item` (its
    file), `sha256` (the hash of its archive entry), `row`, and a `reason` that is "" unless the
    record is rejected.
    """

    # By `api`, the services that the kind asks by itself.
    services: ClassVar[Mapping[str, Service]] = {}
    roles: frozenset[str] = frozenset()

    @abstractmethod
    def fetch(self, source: S, run: Refreshing) -> str | None:
        """Fetch what is new in a source, and put it in `run.archive`.

        Return None, or a note if something was left out. For a source whose `api` is a service that
        the kind asks by itself, that service is called instead.
        """

    @abstractmethod
    def read(self, source: S, city: City, archive: Archive) -> pd.DataFrame:
        """Return a DataFrame of the records that the archive holds, without using the network."""

    def locate(self, source: S, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        """Give each record the columns of evidence, or a reason for rejecting it, and return them.

        This gets the records of all files at once, and may use the map through `run`. By default it
        returns the records as they are. A record about several places has a row for each place, and
        those rows have the same `record`.
        """
        return records

    def reconcile(self, located: Sequence[pd.DataFrame]) -> None:
        """Settle, in place, what the records of different sources say of each other."""

    def refresh(self, source: S, run: Refreshing) -> str | None:
        return self.services.get(getattr(source, "api", None) or "", self.fetch)(source, run)

    def gather(self, sources: Sequence[S], run: Gathering) -> Gathered:
        located, notes = {}, []
        for source in sources:
            with about(source.name):
                records = self.read_in_time(source, run)
                said = notes_of(records)
                if len(records):
                    rows = _completed(self.locate(source, records, run), source)
                    said = notes_of(rows, before=said)
                    run.reject_far_from_streets(rows)
                    located[source.name] = run.correct(source, with_ids(rows, source.name))
                notes += [f"{source.name}: {note.rstrip('.')}." for note in said]
        if located:
            self.reconcile(list(located.values()))
        return Gathered(located, notes=notes)

    def read_usable(self, source: S, city: City, archive: Archive) -> pd.DataFrame:
        """Give each record its `record_key`. Invented ones do not count once their mark is gone."""
        is_unmarked = archive.holds_invented() and not source.invented
        records = no_records() if is_unmarked else self.read(source, city, archive)
        return records.assign(record_key=record_keys(records, taken=forgotten_keys(source, city)))

    def read_in_time(self, source: S, run: Gathering) -> pd.DataFrame:
        """Return the records, of which those that do not hold at the as-of time are rejected."""
        records = self.read_usable(source, run.city, run.archive(source))
        if len(records):
            self.reject_out_of_time(records, run)
        return records

    def reject_out_of_time(self, records: pd.DataFrame, run: Gathering) -> None:
        if "time" in records:
            reject(records, "after_as_of", where=could_be_after(records, run.as_of))

    def roles_read(self, source: S) -> frozenset[str]:
        return self.roles

    def check_archive(self, source: S, city: City, archive: Archive) -> None:
        if archive.entries("table"):
            self.read(source, city, archive)

    def adds_up(self, source: S) -> bool:
        """Whether a refresh adds to what the archive has, and does not replace it."""
        return False

    def merge_entries(self, source: S, earlier: list[Entry], later: list[Entry]) -> list[Entry]:
        if not self.adds_up(source):
            return later or earlier
        merged = {entry.key: entry for entry in earlier}
        for entry in later:
            # What has since gone from its site is still had.
            if not (entry.role == "unfetched" and entry.key in merged):
                merged[entry.key] = entry
        return [*merged.values()]

    def merge_watermarks(
        self, source: S, earlier: Mapping[str, Any], later: Mapping[str, Any], entries: list[Entry]
    ) -> dict[str, Any]:
        return {**earlier, **later} if self.adds_up(source) else {**later}


def asked_alike(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> bool:
    """Whether two watermarks are of the same question to a service."""
    return "asked" in later and earlier.get("asked") == later["asked"]


def count_shards(items: int, city: City) -> int:
    return math.ceil(items / city.airflow.items_per_task)


def _completed(located: pd.DataFrame, source: Source) -> pd.DataFrame:
    """Evidence is of the source's own kind, and at an exact place, unless its reader says more."""
    needed = ["item", "sha256", "row", "reason", *(() if "geometry" in located else ("lat", "lon"))]
    if missing := [column for column in needed if column not in located]:
        raise WayscoreError(f"the reader of {source.kind} gives no column {missing[0]!r}")
    defaults = {"kind": source.kind, "radius_m": 0.0}
    return located.assign(
        **{name: value for name, value in defaults.items() if name not in located}
    )
