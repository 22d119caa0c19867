"""A source's raw archive: the bytes it fetched, which of them are in use, and its watermark.

    raw/<source>/objects/<sha256>    the bytes, never changed
    raw/<source>/changes/            replaced files, as their differences from later ones
    raw/<source>/log/<time>.json     what one refresh put in use or took out of use
    raw/<source>/state.json          the watermark, and how the last refresh went
    raw/<source>/lost.txt            files in use that are damaged and could not be fetched again

They are written in that order, so a crash at any point only causes a repeated fetch. A source with
too many entries for one log keeps them in parts: archives of the same form, in folders below it.

An entry whose bytes are damaged or missing is lost. It stays in the log, and readers do not see it
until its bytes are back.
"""

import hashlib
import json
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, Literal

from pydantic import AwareDatetime, BaseModel

from wayscore.errors import StoreError, WayscoreError, describe
from wayscore.store.archive_log import FORMAT_VERSION, Entry, History, Log, Role, parse_stored
from wayscore.store.changes import Changes
from wayscore.store.locks import locked
from wayscore.store.objects import Objects
from wayscore.store.paths import DamagedError, Folder

__all__ = ["FORMAT_VERSION", "Archive", "Entry", "Role", "State"]

log = logging.getLogger(__name__)

UNFINISHED = "its last refresh did not finish"

_STATE, _LOST = "state.json", "lost.txt"


class State(BaseModel):
    format_version: int = FORMAT_VERSION
    status: Literal["ok", "stale", "skipped"] = "stale"
    note: str | None = "it has never been fetched"
    refreshed_at: AwareDatetime | None = None
    watermark: dict[str, Any] = {}
    log_files: int = 0  # how many the log had when the last refresh ended
    given_up: list[str] = []  # the hashes of lost entries that a refresh did not bring back


class _StoredState(State):
    status: Literal["ok", "stale", "skipped"]
    watermark: dict[str, Any]
    checksum: str | None = None  # of the watermark; release 0.1.0 wrote none


class Archive:
    """The raw archive of one source, which holds the bytes of all that was fetched from it."""

    def __init__(self, store: Folder, source: str) -> None:
        self.source = source
        self.store, self._folder = store, store / "raw" / source
        self.log, self.objects = Log(self._folder), Objects(self._folder)
        self.changes = Changes(self._folder, self.objects)
        self._unsound: set[str] | None = None  # hashes; found when they are first needed
        self._is_invented = False

    @property
    def lock(self) -> str:
        """The name of the lock that its writers hold. Polling only adds files, and needs none."""
        return f"source-{self.source}"

    def settled_state(self) -> State:
        """Wait for a refresh that is under way, during which the state says stale.

        The note also tells of lost entries. Until a refresh has tried for them, it is stale too.
        """
        with locked(self.store, self.lock):
            state = self.state()
            if pending := self.describe_new_loss():
                state.status = "stale"
            if loss := pending or self.describe_loss():
                state.note = f"{state.note}; {loss}" if state.note else loss
            return state

    def part(self, name: str) -> "Archive":
        """Return an archive below this one, with a log and a state of its own."""
        return Archive(self.store, f"{self.source}/{name}")

    def parts(self, under: str) -> list[str]:
        """Name the parts in a folder of this archive, in order."""
        return [f"{under}/{name}" for name in (self._folder / under).names()]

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
        """Store bytes or a file of any size, and return an entry that `commit` can put in use.

        `role` is a word of your choice that `entries` finds the entry by, and `origin` says where
        the bytes came from. An entry replaces an earlier entry with the same `key`, which by
        default is the hash of the bytes. `base` is the address that links in the content are
        relative to, and `charset` is the encoding that the server stated.
        """
        sha256 = self._found(
            self.objects.add(content)
            if isinstance(content, bytes)
            else self.objects.add_file(content)
        )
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
                return self.keep(file, role=role, origin=origin, key=origin)
        except OSError as error:
            raise WayscoreError(f"cannot archive {path}: {describe(error)}") from error

    def discard(self, entry: Entry) -> None:
        """Delete bytes that were kept, unless the log names them."""
        current, former, _, unreadable = self.log.history()
        logged = {one.sha256 for one in (*current.values(), *(one for one, _ in former))}
        if not (unreadable or entry.sha256 in logged):
            self.objects.remove(entry.sha256)

    def read(self, entry: Entry) -> bytes:
        """Return the bytes of an entry."""
        if (content := self.objects.read_if_present(entry.sha256, entry.origin)) is not None:
            return content
        with self.open(entry) as file:
            return file.read()

    @contextmanager
    def open(self, entry: Entry) -> Iterator[IO[bytes]]:
        """Read an entry of any size, in use or replaced, without holding it in memory."""
        with ExitStack() as files:
            file = None
            if not self.objects.has(entry.sha256):
                file = files.enter_context(self.changes.open(entry.sha256, entry.origin))
            yield file or files.enter_context(self.objects.open(entry.sha256, entry.origin))

    def entries(self, *roles: Role) -> list[Entry]:
        """Return the entries of these roles that are in use and not lost, oldest first."""
        history = self.log.history()
        unsound = self._unsound_in(history)
        return [e for e in history.current.values() if e.role in roles and e.sha256 not in unsound]

    def lost(self, *roles: Role) -> list[Entry]:
        """Return what is in use but has lost its bytes; without `roles`, all of it."""
        history = self.log.history()
        unsound = self._unsound_in(history)
        lost = (entry for entry in history.current.values() if entry.sha256 in unsound)
        return [entry for entry in lost if entry.role in roles or not roles]

    def newly_lost(self) -> list[Entry]:
        """Return the lost entries that no refresh has tried to fetch again."""
        given_up = set(self.state().given_up) if (lost := self.lost()) else set()
        return [entry for entry in lost if entry.sha256 not in given_up]

    def give_up_lost(self) -> None:
        """List what is still lost. A list that was deleted returns only with a new loss."""
        lost, before = self.lost(), set(self.state().given_up)
        hashes = {entry.sha256 for entry in lost}
        if hashes == before:
            return
        if not lost:
            (self._folder / _LOST).remove()
        elif hashes - before or self._folder.has(_LOST):
            lines = (f"objects/{entry.sha256}  {entry.origin}\n" for entry in lost)
            self._folder.write(_LOST, "".join(lines).encode(errors="replace"))
        self.update_state(given_up=sorted(hashes))

    def reconsider_lost(self) -> None:
        """Delete the list of what is lost. The next refresh tries for it, and lists it again."""
        if self._folder.has(_LOST):
            self.update_state(given_up=[])
            (self._folder / _LOST).remove()

    def describe_new_loss(self) -> str | None:
        if not (lost := self.newly_lost()):
            return None
        return (
            f"{_damaged_copies(lost)}; a run that reaches the source fetches what it still offers, "
            f"or copy raw/{self.source}/objects from a backup of the store"
        )

    def describe_loss(self) -> str | None:
        """Say what was given up and how to mend that, unless a person has accepted the loss."""
        if not (self._folder.has(_LOST) and (lost := self.lost())):
            return None
        return (
            f"{_damaged_copies(lost)}, and could not be fetched again; copy the files that "
            f"raw/{self.source}/{_LOST} lists from a backup of the store, or delete that list "
            "to do without them"
        )

    def holds_invented(self) -> bool:
        """The watermark and the log both say so, since either may be lost."""
        return bool(self.state().watermark.get("invented") or self.log.history().invented)

    def commit(
        self, entries: Iterable[Entry], *, replacing: tuple[Role, ...] = (), under: str = ""
    ) -> None:
        """Put entries in use.

        They replace the entries that have a role in `replacing` and a key that starts with `under`.
        """
        entries = list(entries)
        roles = {*replacing, *(entry.role for entry in entries)}
        current = {key: e for key, e in self.log.history().current.items() if e.role in roles}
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
        self.objects.save_checks()

    def append(self, entry: Entry) -> None:
        """Put an entry in use without reading the log, so in the same time however long that is.

        The log gets no spare of this, so the entry must be one that its bytes alone explain.
        """
        self.log.add([entry], [], invented=self._is_invented, spare=False)

    def retire(self, entries: Iterable[Entry]) -> None:
        """Take entries out of use."""
        if keys := [entry.key for entry in entries]:
            self._log([], keys)

    def compact(self, replaced: Iterable[tuple[Entry, Entry]]) -> None:
        """Keep each former entry as its difference from the entry beside it, and pack the log.

        The caller holds the lock, and nothing polls into this archive.
        """
        history = self.log.history()
        if history.unreadable:
            return
        in_use = {entry.sha256 for entry in history.current.values()}
        for former, successor in {old.sha256: new.sha256 for old, new in replaced}.items():
            if former not in in_use and successor in in_use and self.objects.has(former):
                try:
                    self.changes.shrink(former, successor)
                except (DamagedError, StoreError) as error:
                    log.warning("%s: a replaced file is kept whole: %s", self.source, error)
        self.log.pack()

    def delete_unused(self, is_due: Callable[[Entry, datetime], bool]) -> None:
        """Delete the bytes of entries that are out of use. `is_due` is told since when."""
        current, former, _, unreadable = self.log.history()
        if unreadable:  # Such a file may have put any of them back in use.
            return
        kept = {entry.sha256 for entry in current.values()}
        kept |= {entry.sha256 for entry, since in former if not is_due(entry, since)}
        due = {entry.sha256 for entry, _ in former} - kept
        self.changes.delete(due)
        for sha256 in due.intersection(self.objects.names() if due else ()):
            self.objects.remove(sha256)

    def delete(self) -> None:
        """The log goes first, so that it never names bytes that are gone."""
        self.log.delete()
        self._folder.remove()

    def state(self) -> State:
        """A damaged state has no watermark, so all is fetched anew."""
        try:
            return self._read_state() or State()
        except DamagedError:
            return State(note="its state.json is damaged")

    def has_lost_its_state(self) -> bool:
        with suppress(DamagedError):
            # Every refresh writes the state first. Only the map's name lists come before it.
            roles = (entry.role for entry in self.log.history().current.values())
            return self._read_state() is None and any(role != "gazetteer" for role in roles)
        return True

    def update_state(self, **changes: Any) -> None:
        state = self.state().model_copy(update=changes).model_dump(mode="json")
        self._folder.write_json(_STATE, state | {"checksum": _checksum(state["watermark"])})

    @contextmanager
    def refreshing(self, *, invented: bool = False) -> Iterator[dict[str, Any]]:
        """Yield the watermark to advance, and record how the refresh went.

        The source counts as stale from the start, which also covers a process that is killed.
        With `invented`, whatever is put in use is marked as such at once, however the refresh ends.
        """
        self.update_state(status="stale", note=UNFINISHED)
        watermark = self.state().watermark
        if invented:
            watermark["invented"] = True
        self._is_invented = invented
        try:
            yield watermark
        except WayscoreError as error:
            self.update_state(note=str(error), log_files=len(self.log.names()))
            raise
        finally:
            self._is_invented = False
        self.update_state(
            status="ok",
            note=None,
            refreshed_at=datetime.now(UTC),
            watermark=watermark | ({"invented": True} if invented else {}),
            log_files=len(self.log.names()),
        )
        self.give_up_lost()

    def _log(self, added: list[Entry], removed: list[str]) -> None:
        invented = self._is_invented and bool(added)
        if invented and not (watermark := self.state().watermark).get("invented"):
            self.update_state(watermark=watermark | {"invented": True})
        self.log.add(added, removed, invented=invented, spare=True)

    def _unsound_in(self, history: History) -> set[str]:
        if self._unsound is None:
            hashes = {entry.sha256 for entry in history.current.values()}
            self._unsound = self.objects.find_unsound(hashes)
        return self._unsound

    def _found(self, sha256: str) -> str:
        if self._unsound:
            self._unsound.discard(sha256)
        return sha256

    def _read_state(self) -> State | None:
        if (content := self._folder.read_if_present(_STATE)) is None:
            return None
        stored = parse_stored(content, _StoredState, self._folder / _STATE)
        if stored.checksum not in (None, _checksum(stored.watermark)):
            raise DamagedError(f"{self._folder / _STATE} is damaged at watermark")
        return State(**{name: getattr(stored, name) for name in State.model_fields})


def _checksum(watermark: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(watermark, sort_keys=True).encode()).hexdigest()[:16]


def _damaged_copies(lost: list[Entry]) -> str:
    if len(lost) == 1:
        return "one of its archived files is damaged or missing"
    return f"{len(lost):,} of its archived files are damaged or missing"
