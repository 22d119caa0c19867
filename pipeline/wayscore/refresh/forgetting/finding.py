"""From an evidence id, a link or `source:record_id` to the record in the archive."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain
from typing import Any, NamedTuple

import pandas as pd

from wayscore.config import City
from wayscore.config.registry import kind_of
from wayscore.config.sources import MAP_SOURCE, Source
from wayscore.errors import StoreError, WayscoreError
from wayscore.evidence.ids import id_keys
from wayscore.readers.records import RecordReader
from wayscore.refresh.forgetting import stored
from wayscore.refresh.forgetting.archives import sources_of_kind
from wayscore.refresh.forgetting.keyless import evidence_rows, like, with_points
from wayscore.refresh.forgetting.links import plain_link
from wayscore.refresh.forgetting.screening import eraser_of
from wayscore.refresh.forgetting.versions import read_manifest
from wayscore.store.archive import Archive
from wayscore.store.archive_view import ArchiveView
from wayscore.store.paths import Folder


class Asked(NamedTuple):
    """What a person has named a record by. Only one of the ways is given."""

    text: str
    evidence_id: int | None = None
    link: str = ""
    source: str = ""
    record_id: str = ""

    @classmethod
    def parse(cls, text: str) -> "Asked":
        if re.fullmatch(r"[0-9]{1,18}", text := text.strip()):
            return cls(text, evidence_id=int(text))
        if re.match(r"(?i)https?://", text):
            return cls(text, link=plain_link(text))
        source, _, record_id = text.partition(":")
        if not (source and record_id):
            raise WayscoreError(
                f"{text!r} is no evidence id, which is a whole number, nor a link, nor a record's "
                "own id as SOURCE:ID"
            )
        return cls(text, source=source, record_id=record_id)

    def among(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.reindex(columns=list(dict.fromkeys([*rows, *stored.COLUMNS])))
        if self.link:
            return rows[rows["link"].dropna().map(plain_link).reindex(rows.index) == self.link]
        if self.source:
            has_key = rows["record_key"].isin(id_keys(pd.Series([self.record_id])))
            has_id = has_key | rows["record_id"].isin([self.record_id])
            return rows[has_id & (rows["source"] == self.source)]
        return rows[rows["evidence_id"].isin([self.evidence_id])]


@dataclass
class Found:
    asked: Asked
    source: Source
    archive: Archive  # as it was when it held the record
    rows: pd.DataFrame  # of `read`, or else what a version says, with "" for `sha256`
    everything: pd.DataFrame  # all the rows of `read`
    evidence_ids: list[int] = field(default_factory=list)
    stored_row: pd.Series | None = None  # of the version in which it was found


class Finder:
    """`scratch` is the city with a store in which reading may fill caches."""

    def __init__(self, city: City, scratch: City) -> None:
        self._city, self._scratch, self._store = city, scratch, Folder.at(city.store)
        self._read: dict[tuple[str, tuple[str, ...]], pd.DataFrame] = {}

    def find(self, asked: Sequence[Asked]) -> dict[Asked, Found]:
        """The newest version that has a record says which it is. Those not found are left out."""
        found: dict[Asked, Found] = {}
        for folder in stored.version_folders(self._store):
            if not (wanted := [one for one in asked if one not in found]):
                break
            manifest = read_manifest(folder)
            for table in filter(None, (stored.read_table(folder, n) for n in stored.RECORD_TABLES)):
                rows = stored.as_frame(table, stored.COLUMNS)
                for one in wanted:
                    if one not in found and len(own := one.among(rows)):
                        found[one] = self._behind(one, own, manifest)
        for one in asked:
            if one not in found and one.evidence_id is None:
                found.update((one, record) for record in self._in_archives(one))
        return found

    def read(self, source: Source, archive: Archive) -> pd.DataFrame:
        reader = kind_of(source).loaded_reader
        roles = {entry.role for entry in archive.log.all_entries()}
        key = source.name, tuple(entry.sha256 for entry in archive.entries(*roles))
        if key not in self._read:
            self._read[key] = reader.read_usable(source, self._scratch, archive).reset_index(
                drop=True
            )
        return self._read[key]

    def _behind(self, asked: Asked, rows: pd.DataFrame, manifest: dict[str, Any]) -> Found:
        row, kinds = with_points(rows[:1]).iloc[0], stored.kinds_in(manifest)
        sources = self._sources_for(asked, row, kinds)
        _check_is_one_record(asked, rows, sources[0])
        made_at = datetime.fromisoformat(manifest["created_at"])
        ids = rows["evidence_id"].dropna().tolist()
        for source in sources:
            for until in (made_at, None):
                archive = ArchiveView(Archive(self._store, source.name), until)
                everything = self._read_if_possible(source, archive, is_needed=until is None)
                for sighting in chain([row], self._with_keys(row)) if len(everything) else ():
                    if len(own := _records_behind(sighting, everything, archive)):
                        return Found(asked, source, archive, own, everything, ids, row)
        archive = ArchiveView(Archive(self._store, sources[0].name), made_at)
        if archive.is_whole and len(self._read_if_possible(sources[0], archive, is_needed=False)):
            raise WayscoreError(_no_single_record(asked, sources[0]))
        told = _as_told(rows[:1].fillna({"record_id": asked.record_id}))
        return Found(asked, sources[0], archive, told, told, ids)

    def _with_keys(self, row: pd.Series) -> Iterator[pd.Series]:
        """Yield the same evidence as the latest version has it, if its own had no keys."""
        latest = next(stored.version_folders(self._store))
        if pd.isna(row["record_key"]) and (table := stored.read_table(latest, "evidence.parquet")):
            rows = evidence_rows(table).dropna(subset="record_key")
            yield from (
                one for _, one in like(row, rows[rows["source"] == row["source"]]).iterrows()
            )

    def _sources_for(self, asked: Asked, row: pd.Series, kinds: dict[str, str]) -> list[Source]:
        """Return the row's own source, and those that it may have been renamed to."""
        if (name := row["source"]) == MAP_SOURCE:
            raise WayscoreError(
                f"{asked.text} is a feature of the map, and no source's record; correct it at "
                "openstreetmap.org, or drop it in the table of corrections"
            )
        alike = sources_of_kind(self._city, kinds.get(name, ""))
        sources = [source for source in alike if source.name == name or source.name not in kinds]
        if not sources:
            raise WayscoreError(
                f"{asked.text} is of the source {name}, which the config no longer has; put that "
                "source back, forget the record, and take the source out again"
            )
        if not _can_erase(sources[0]):
            raise WayscoreError(
                f"{asked.text} is of {name}, and the kind {sources[0].kind} cannot erase single "
                "records; take the source out of the config, and delete all of it with "
                "`wayscore archive --drop`"
            )
        return sorted(sources, key=lambda source: source.name != name)

    def _read_if_possible(self, source: Source, archive: Archive, is_needed: bool) -> pd.DataFrame:
        """An earlier night's files may not suit today's settings."""
        try:
            return self.read(source, archive)
        except WayscoreError as error:
            if is_needed or isinstance(error, StoreError):
                raise
            return pd.DataFrame()

    def _in_archives(self, asked: Asked) -> Iterator[Found]:
        """A record may have been archived, and not yet published."""
        for source in filter(_can_erase, self._city.sources):
            if asked.link or source.name == asked.source:
                archive = ArchiveView(Archive(self._store, source.name))
                everything = self._read_if_possible(source, archive, is_needed=not asked.link)
                if len(own := asked.among(everything.assign(source=source.name))):
                    _check_is_one_record(asked, own, source)
                    yield Found(asked, source, archive, everything.loc[own.index], everything)
                    return


def _records_behind(row: pd.Series, everything: pd.DataFrame, archive: Archive) -> pd.DataFrame:
    if pd.notna(key := row["record_key"]):
        if (everything["record_key"] == key).any():
            return everything[everything["record_key"] == key]
        # The source's settings have changed its keys, or another record has taken this one's row.
        own = everything[(everything["item"] == row["item"]) & everything["row"].isin([row["row"]])]
        own = like(row, own)
    elif pd.notna(row["sha256"]):
        now = [entry.sha256 for entry in archive.log.all_entries() if row["sha256"] in entry.hashes]
        own = everything[everything["sha256"].isin(now) & (everything["row"] == row["row"])]
    else:
        own = like(row, everything)
    return everything[everything["record_key"].isin(own["record_key"][:1])]


def _as_told(rows: pd.DataFrame) -> pd.DataFrame:
    """Make a record of what a version says of one that the archive no longer has."""
    texts = {name: rows[name].astype("str").fillna("") for name in ("record_id", "link", "item")}
    told = rows.drop(columns="geometry").assign(**texts, sha256="", reason="")
    return told.assign(has_lasting_id=told["record_key"].isin(id_keys(told["record_id"])))


def _can_erase(source: Source) -> bool:
    return bool(eraser_of(source)) and isinstance(kind_of(source).loaded_reader, RecordReader)


def _check_is_one_record(asked: Asked, rows: pd.DataFrame, source: Source) -> None:
    own = rows[rows["source"] == rows["source"].iloc[0]]
    if asked.source and (count := own["record_key"].nunique()) > 1:
        raise WayscoreError(f"{asked.text} names {count:,} records; give the evidence id of one")
    if asked.link and (count := own["record_key"].nunique()) > 1 and own["time"].nunique() > 1:
        raise WayscoreError(f"{count:,} records have that link; give the evidence id of one")
    if (own["count"] > 1).any():
        raise WayscoreError(_no_single_record(asked, source))


def _no_single_record(asked: Asked, source: Source) -> str:
    return (
        f"{asked.text} stands for no single record of {source.name}, as when it is drawn from "
        f"many; name a record by its link or as {source.name}:ID, or take the rows out of the file"
    )
