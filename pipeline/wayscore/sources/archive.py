"""A source's raw archive: the bytes it fetched, which of them are in use, and its watermark.

    raw/<source>/objects/<sha256>    the bytes, never changed
    raw/<source>/log/<time>.json     what one refresh put in use or took out of use
    raw/<source>/state.json          the watermark, and how the last refresh went

They are written in that order, so a crash at any point only causes a repeated fetch. A source with
too many entries for one log keeps them in parts: archives of the same form, in folders below it.
"""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, Literal

from pydantic import BaseModel, ConfigDict

from wayscore.errors import WayscoreError, check_format_version
from wayscore.locks import locked
from wayscore.storage import Folder, describe, time_in_name, timed_name

FORMAT_VERSION = 1

_BLOCK_BYTES = 2**20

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
    "vehicles",
    "photo",
    "photo-table",
    "mapillary",
    "street-view",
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
        self._store, self._source = store, source
        self._folder = store / "raw" / source
        self._batches: dict[str, tuple[list[Entry], list[str]]] = {}  # of the log, by name

    @property
    def lock(self) -> str:
        """The name of the lock that its writers hold. Polling only adds files, and needs none."""
        return f"source-{self._source}"

    def settled_state(self) -> State:
        """Wait for a refresh that is under way, during which the state says stale."""
        with locked(self._store, self.lock):
            return self.state()

    def part(self, name: str) -> "Archive":
        """Return an archive below this one, with a log and a state of its own."""
        return Archive(self._store, f"{self._source}/{name}")

    def parts(self, under: str) -> list[str]:
        """Name the parts in a folder of this archive, in order."""
        return [f"{under}/{name}" for name in (self._folder / under).names()]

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

    def keep_file(self, path: Path, *, role: Role, origin: str) -> Entry:
        """Store a file of any size under the key `origin`, without holding it in memory."""
        try:
            with path.open("rb") as file:
                sha256 = hashlib.file_digest(file, "sha256").hexdigest()
                if not self._folder.has(f"objects/{sha256}"):
                    file.seek(0)
                    with self._folder.failing_to("write", "objects"):
                        sha256 = self._copy(file)
        except OSError as error:
            raise WayscoreError(f"cannot archive {path}: {describe(error)}") from error
        now = datetime.now(UTC)
        return Entry(key=origin, role=role, sha256=sha256, fetched_at=now, origin=origin)

    def read(self, entry: Entry) -> bytes:
        content = self._folder.read(f"objects/{entry.sha256}")
        self._check(entry, hashlib.sha256(content).hexdigest())
        return content

    @contextmanager
    def open(self, entry: Entry) -> Iterator[IO[bytes]]:
        """Read an entry of any size, without holding it in memory."""
        copy = self._folder / "objects" / entry.sha256
        with ExitStack() as stack:
            with copy.failing_to("read"):
                path = copy.path
                if not copy.is_local:
                    path = f"{stack.enter_context(tempfile.TemporaryDirectory())}/copy"
                    copy.filesystem.get_file(copy.path, path)
                file = stack.enter_context(Path(path).open("rb"))
                self._check(entry, hashlib.file_digest(file, "sha256").hexdigest())
            file.seek(0)
            yield file

    def entries(self, *roles: Role) -> list[Entry]:
        """Return what is in use, oldest first."""
        current, _ = self._history()
        return [entry for entry in current.values() if entry.role in roles]

    def commit(
        self, entries: Iterable[Entry], *, replacing: tuple[Role, ...] = (), under: str = ""
    ) -> None:
        """Put entries in use, instead of those with a role in `replacing` and a key `under`."""
        entries = list(entries)
        roles = {*replacing, *(entry.role for entry in entries)}
        current = {entry.key: entry for entry in self.entries(*roles)}
        added = [
            entry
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
            self._log(added, removed)

    def append(self, entry: Entry) -> None:
        """Put an entry in use without reading the log, so in the same time however long that is."""
        self._log([entry], [])

    def retire(self, entries: Iterable[Entry]) -> None:
        """Take entries out of use."""
        if keys := [entry.key for entry in entries]:
            self._log([], keys)

    def delete_unused(self, is_due: Callable[[Entry, datetime], bool]) -> None:
        """Delete the bytes of entries that are out of use. `is_due` is told since when."""
        current, former = self._history()
        kept = {entry.sha256 for entry in current.values()}
        kept |= {entry.sha256 for entry, since in former if not is_due(entry, since)}
        due = {entry.sha256 for entry, _ in former} - kept
        for sha256 in due.intersection((self._folder / "objects").names() if due else ()):
            (self._folder / "objects" / sha256).remove()

    def delete(self) -> None:
        """The log goes first, so that it never names bytes that are gone."""
        (self._folder / "log").remove()
        self._folder.remove()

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

    def _history(self) -> tuple[dict[str, Entry], list[tuple[Entry, datetime]]]:
        """Return the entries in use by key, and the others with the time that they ceased to be."""
        current: dict[str, Entry] = {}
        former = []
        for name in (self._folder / "log").names():
            if name not in self._batches:
                batch = self._read_json(f"log/{name}")
                self._batches[name] = [Entry(**entry) for entry in batch["added"]], batch["removed"]
            added, removed = self._batches[name]
            ended = [current.pop(key) for key in removed if key in current]
            ended += [current[entry.key] for entry in added if entry.key in current]
            former += [(entry, time_in_name(name)) for entry in ended]
            current.update({entry.key: entry for entry in added})
        return current, former

    def _log(self, added: list[Entry], removed: list[str]) -> None:
        name = f"log/{timed_name()}-{uuid.uuid4().hex[:8]}.json"
        dumped = [entry.model_dump(mode="json") for entry in added]
        batch = {"format_version": FORMAT_VERSION, "added": dumped, "removed": removed}
        self._folder.write_json(name, batch)

    def _copy(self, file: IO[bytes]) -> str:
        """Store a file under the hash of what was copied: it may be growing meanwhile."""
        objects, sha256 = self._folder / "objects", hashlib.sha256()
        draft = objects / f".{uuid.uuid4().hex}.tmp"
        objects.filesystem.makedirs(objects.path, exist_ok=True)
        try:
            with objects.filesystem.open(draft.path, "wb") as copy:
                while block := file.read(_BLOCK_BYTES):
                    sha256.update(block)
                    copy.write(block)
                if objects.is_local:
                    copy.flush()
                    os.fsync(copy.fileno())
            objects.filesystem.mv(draft.path, (objects / sha256.hexdigest()).path)
        finally:
            draft.remove()
        return sha256.hexdigest()

    def _check(self, entry: Entry, sha256: str) -> None:
        if sha256 != entry.sha256:
            raise WayscoreError(
                f"the archived copy of {entry.origin} is damaged; delete "
                f"{self._folder}/objects/{entry.sha256} and refresh the source"
            )

    def _read_json(self, name: str) -> dict[str, Any]:
        content = self._folder.read_json(name)
        version = content.get("format_version")
        check_format_version(version, FORMAT_VERSION, str(self._folder / name))
        return content
