"""An archive as it once was, or as it would be with other bytes. Nothing is written to it."""

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import IO

from wayscore.store.archive import Archive, Entry, Role
from wayscore.store.changes import short_name


class ArchiveView(Archive):
    """With `until`, what was in use at that time is in use."""

    def __init__(self, archive: Archive, until: datetime | None = None) -> None:
        super().__init__(archive.store, archive.source)
        self.log, self._archive = archive.log, archive
        self._until = until
        self._staged: dict[str, IO[bytes]] = {}
        self._changed: dict[Entry, Entry] = {}

    def stage(self, entry: Entry, content: bytes | IO[bytes]) -> Entry:
        """Return the entry as it would be with these bytes, which can then be opened here."""
        file = io.BytesIO(content) if isinstance(content, bytes) else content
        file.seek(0)
        sha256 = hashlib.sha256()
        while block := file.read(2**20):
            sha256.update(block)
        self._staged[sha256.hexdigest()] = file
        return entry.model_copy(update={"sha256": sha256.hexdigest()})

    def replace(self, entry: Entry, other: Entry) -> None:
        self._changed[entry] = other

    def has_bytes_of(self, entry: Entry) -> bool:
        """Whether they are there, and not known to be damaged."""
        return entry.sha256 in self._staged or short_name(entry.sha256) in self._stored

    @property
    def is_whole(self) -> bool:
        """Whether the bytes of all that is in use are still there."""
        return all(map(self.has_bytes_of, self._in_use))

    def entries(self, *roles: Role) -> list[Entry]:
        in_use = (self._changed.get(entry, entry) for entry in self._in_use)
        return [entry for entry in in_use if entry.role in roles and self.has_bytes_of(entry)]

    def lost(self, *roles: Role) -> list[Entry]:
        return []

    def read(self, entry: Entry) -> bytes:
        with self.open(entry) as file:
            return file.read()

    @contextmanager
    def open(self, entry: Entry) -> Iterator[IO[bytes]]:
        if file := self._staged.get(entry.sha256):
            file.seek(0)
            yield file
        else:
            with self._archive.open(entry) as stored:
                yield stored

    @cached_property
    def _in_use(self) -> list[Entry]:
        return [*self.log.history(self._until).current.values()]

    @cached_property
    def _stored(self) -> set[str]:
        whole = set(self.objects.names())
        sound = whole - self._archive.objects.find_unsound(whole, saving=False)
        return {*map(short_name, sound), *self.changes.bases()}
