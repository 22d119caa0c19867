"""Keep forgotten records out of what a source archives."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from datetime import UTC, datetime
from typing import IO, Any

from wayscore.config import City
from wayscore.config.registry import kind_of
from wayscore.config.sources import Source
from wayscore.errors import StoreError, sent_by_a_server
from wayscore.readers.erasing import Eraser, NameEraser
from wayscore.readers.erasing.tables import TableEraser
from wayscore.readers.tables import TableReader
from wayscore.refresh.forgetting.links import without_links
from wayscore.store.archive import Archive, Entry, Role
from wayscore.store.archive_log import Erasure
from wayscore.store.archive_view import ArchiveView
from wayscore.store.forgotten import FOLDER, ForgottenRecord, read_forgotten


def eraser_of(source: Source) -> Eraser | None:
    reader = kind_of(source).loaded_reader
    if isinstance(reader, Eraser):
        return reader
    return TableEraser(reader) if isinstance(reader, TableReader) else None


# By the source's name and the entry, what `Screen.clean` has made of it.
Cleaned = dict[tuple[str, Entry], tuple[Entry, bytes | None]]


class Screen:
    """Takes some forgotten records out of one source's bytes, entries and state.

    `cleaned` has what was made of entries before, for the same records.
    """

    def __init__(
        self,
        source: Source,
        city: City,
        records: Iterable[ForgottenRecord],
        cleaned: Cleaned | None = None,
    ) -> None:
        self._cleaned = cleaned or {}
        self.source, self._city, self._eraser = source, city, eraser_of(source)
        marked = ((record, record.marks_in(source, city)) for record in records if self._eraser)
        self._marked = [(record, marks) for record, marks in marked if marks]
        self._marks = frozenset[str]().union(*(marks for _, marks in self._marked))

    @property
    def records(self) -> list[ForgottenRecord]:
        """Those that the source could hold."""
        return [record for record, _ in self._marked]

    def clean(self, archive: Archive, entry: Entry) -> tuple[Entry, bytes | None]:
        """Return the entry as it should be, and its bytes if they are to be others."""
        if known := self._cleaned.get((self.source.name, entry)):
            return known
        before = entry.erased.records if entry.erased else ()
        due = {record.name: marks for record, marks in self._marked if record.name not in before}
        if not (self._eraser and due):
            return self.rename(entry), None
        marks = frozenset[str]().union(*due.values())
        if (erased := self._eraser.erase(self.source, self._city, archive, entry, marks)) is None:
            return self.rename(entry), None
        found = [name for name, own in due.items() if not own.isdisjoint(erased.marks)]
        changes = {
            "sha256": ArchiveView(archive).stage(entry, erased.content).sha256,
            "role": erased.role or entry.role,
            "erased": Erasure(records=(*before, *found), hashes=entry.hashes),
        }
        return self.rename(entry.model_copy(update=changes)), erased.content

    def rename(self, entry: Entry) -> Entry:
        if isinstance(self._eraser, NameEraser):
            entry = self._eraser.erase_from_entry(self.source, entry, self._marks)
        is_named_by_hash = entry.key in entry.hashes
        return entry.model_copy(update={"key": entry.sha256}) if is_named_by_hash else entry

    def clean_state(
        self, state: Mapping[str, Any], entries: Sequence[Entry] = ()
    ) -> dict[str, Any]:
        """`state` has some fields of a `State`. Former hashes of `entries` give way to theirs."""
        cleaned = dict(state)
        if cleaned.get("note"):
            cleaned["note"] = without_links(cleaned["note"], self.records)
        if watermark := cleaned.get("watermark"):
            now = {old: entry.sha256 for entry in entries for old in entry.hashes[:-1]}
            text = re.sub(
                r"[\da-f]{64}", lambda old: now.get(old[0], old[0]), json.dumps(watermark)
            )
            cleaned["watermark"] = watermark = json.loads(text)
            if isinstance(self._eraser, NameEraser):
                erase = self._eraser.erase_from_watermark
                cleaned["watermark"] = erase(self.source, watermark, self._marks)
        return cleaned


class _ScreenedArchive(Archive):
    """Bytes are cleaned before they are stored, unless they are those of an entry in use."""

    def __init__(self, archive: Archive, screen: Screen) -> None:
        super().__init__(archive.store, archive.source)
        self._screen = screen
        roles = {entry.role for entry in self.log.history().current.values()}
        self._known = {(entry.hashes[0], entry.origin): entry for entry in self.entries(*roles)}

    def keep(
        self,
        content: bytes | IO[bytes],
        *,
        role: Role,
        origin: str,
        key: str | None = None,
        base: str = "",
        charset: str = "",
    ) -> Entry:
        view, now = ArchiveView(self), datetime.now(UTC)
        described = Entry(
            key="", role=role, sha256="", fetched_at=now, origin=origin, base=base, charset=charset
        )
        entry = view.stage(described, content)
        entry = entry.model_copy(update={"key": key or entry.sha256})
        if (known := self._known.get((entry.sha256, origin))) and known.role == role:
            same = {"sha256": known.sha256, "erased": known.erased}
            return self._screen.rename(entry.model_copy(update=same))
        with sent_by_a_server() if self._is_fetched else nullcontext():
            entry, cleaned = self._screen.clean(view, entry)
        super().keep(content if cleaned is None else cleaned, role=entry.role, origin=entry.origin)
        return entry

    def update_state(self, **changes: Any) -> None:
        super().update_state(**self._screen.clean_state(changes))

    @property
    def _is_fetched(self) -> bool:
        return not self._screen.source.path


def screened(archive: Archive, source: Source, city: City) -> Archive:
    """Return the archive into which a refresh is to write."""
    records = read_forgotten(archive.store)
    in_use = archive.log.history().current.values()
    lost = {name for entry in in_use if entry.erased for name in entry.erased.records}
    if not lost <= {record.name for record in records}:
        raise StoreError(
            "it has forgotten records that the store no longer lists, and a run would read them "
            f"again; copy the folder {archive.store / FOLDER} from a backup of the store"
        )
    screen = Screen(source, city, records)
    return _ScreenedArchive(archive, screen) if screen.records else archive
