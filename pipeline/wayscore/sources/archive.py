"""A source's raw archive: the bytes it fetched, which of them are in use, and its watermark.

    raw/<source>/objects/<sha256>    the bytes, never changed or deleted
    raw/<source>/log/<time>.json     what one refresh put in use or took out of use
    raw/<source>/state.json          the watermark, and how the last refresh went

They are written in that order, so a crash at any point only causes a repeated fetch.
"""

import hashlib
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from wayscore.errors import WayscoreError, check_format_version
from wayscore.storage import Folder

FORMAT_VERSION = 1

Role = Literal[
    "table",
    "police-uk",
    "socrata",
    "open311",
    "x",
    "mastodon",
    "bluesky",
    "boundaries",
    "index",
    "article",
    "unfetched",
    "map",
    "overpass",
    "gazetteer",
]


class Entry(BaseModel):
    """One archived file. A later entry with the same key supersedes it."""

    model_config = ConfigDict(frozen=True)

    key: str
    role: Role
    sha256: str
    fetched_at: datetime
    origin: str  # the file name or redacted URL, as shown to users
    base: str = ""  # what relative links in it start from
    charset: str = ""  # as its server declared it


class State(BaseModel):
    format_version: int = FORMAT_VERSION
    status: Literal["ok", "stale", "skipped"] = "stale"
    note: str | None = "it has never been fetched"
    refreshed_at: datetime | None = None
    watermark: dict[str, Any] = {}


class Archive:
    def __init__(self, store: Folder, source: str) -> None:
        self._folder = store / "raw" / source

    def keep(
        self,
        content: bytes,
        *,
        role: Role,
        origin: str,
        key: str | None = None,
        base: str = "",
        charset: str = "",
    ) -> Entry:
        """Store bytes. They are not in use until they are committed."""
        sha256 = hashlib.sha256(content).hexdigest()
        if not self._folder.has(f"objects/{sha256}"):
            self._folder.write(f"objects/{sha256}", content)
        now = datetime.now(UTC)
        return Entry(
            key=key or sha256,
            role=role,
            sha256=sha256,
            fetched_at=now,
            origin=origin,
            base=base,
            charset=charset,
        )

    def read(self, entry: Entry) -> bytes:
        content = self._folder.read(f"objects/{entry.sha256}")
        if hashlib.sha256(content).hexdigest() != entry.sha256:
            raise WayscoreError(
                f"the archived copy of {entry.origin} is damaged; delete "
                f"{self._folder}/objects/{entry.sha256} and refresh the source"
            )
        return content

    def entries(self, *roles: Role) -> list[Entry]:
        """Return what is in use, oldest first."""
        current: dict[str, Entry] = {}
        for name in (self._folder / "log").names():
            batch = self._read_json(f"log/{name}")
            for key in batch["removed"]:
                current.pop(key, None)
            current.update({entry["key"]: Entry(**entry) for entry in batch["added"]})
        return [entry for entry in current.values() if entry.role in roles]

    def commit(
        self, entries: Iterable[Entry], *, replacing: tuple[Role, ...] = (), under: str = ""
    ) -> None:
        """Put entries in use, instead of those with a role in `replacing` and a key `under`."""
        entries = list(entries)
        roles = {*replacing, *(entry.role for entry in entries)}
        current = {entry.key: entry for entry in self.entries(*roles)}
        added = [
            entry.model_dump(mode="json")
            for entry in entries
            if entry.key not in current or current[entry.key].sha256 != entry.sha256
        ]
        replaced = {
            key
            for key, entry in current.items()
            if entry.role in replacing and key.startswith(under)
        }
        removed = sorted(replaced - {entry.key for entry in entries})
        if added or removed:
            name = f"log/{datetime.now(UTC):%Y%m%dT%H%M%S.%f}Z-{uuid.uuid4().hex[:8]}.json"
            batch = {"format_version": FORMAT_VERSION, "added": added, "removed": removed}
            self._folder.write_json(name, batch)

    def state(self) -> State:
        return State(**self._read_json("state.json")) if self._folder.has("state.json") else State()

    def update_state(self, **changes: Any) -> None:
        state = self.state().model_copy(update=changes)
        self._folder.write_json("state.json", state.model_dump(mode="json"))

    @contextmanager
    def refreshing(self) -> Iterator[dict[str, Any]]:
        """Yield the watermark to advance, and record how the refresh went.

        The source counts as stale from the start, which also covers a process that is killed.
        """
        self.update_state(status="stale", note="its last refresh did not finish")
        watermark = self.state().watermark
        try:
            yield watermark
        except WayscoreError as error:
            self.update_state(note=str(error))
            raise
        self.update_state(
            status="ok", note=None, refreshed_at=datetime.now(UTC), watermark=watermark
        )

    def _read_json(self, name: str) -> dict[str, Any]:
        content = self._folder.read_json(name)
        version = content.get("format_version")
        check_format_version(version, FORMAT_VERSION, str(self._folder / name))
        return content
