"""The log of an archive: which of its files are in use, and what each of them is.

log/<time>.json          what one refresh put in use or took out of use
log/<time>.xz            a pack of many such files, by their names
spare/log/               the same again, since nothing else says what the bytes are
damaged/                 a damaged file of the log that had no sound spare
"""

import json
import uuid
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple, TypeVar

from pydantic import AwareDatetime, BaseModel, ConfigDict, ValidationError

from wayscore.errors import check_format_version
from wayscore.store import packs
from wayscore.store.packs import FORMAT_VERSION
from wayscore.store.paths import DamagedError, Folder, time_in_name, timed_name

__all__ = ["FORMAT_VERSION", "Entry", "Erasure", "History", "Log", "Role", "parse_stored"]

_MOST_LOOSE = 4  # files outside packs
_LISTINGS = 3

Model = TypeVar("Model", bound=BaseModel)
Role = str  # what an entry is to its source, such as "table"; each kind has its own


class Erasure(BaseModel):
    """What an entry has lost to `wayscore forget`."""

    model_config = ConfigDict(frozen=True)

    records: tuple[str, ...]  # by their names on the list of forgotten records
    hashes: tuple[str, ...]  # that its bytes had before, the first as they were fetched


class Entry(BaseModel):
    """One archived file. A later entry with the same key supersedes it."""

    model_config = ConfigDict(frozen=True)

    key: str
    role: Role
    sha256: str
    fetched_at: AwareDatetime
    origin: str  # the file name or redacted URL, as shown to users
    base: str = ""  # what relative links in it start from
    charset: str = ""  # as its server declared it
    erased: Erasure | None = None

    @property
    def hashes(self) -> tuple[str, ...]:
        """Every hash that its bytes have had."""
        return (*self.erased.hashes, self.sha256) if self.erased else (self.sha256,)


class _Batch(BaseModel):
    format_version: int = FORMAT_VERSION
    added: list[Entry]
    removed: list[str]
    invented: bool = False  # whether the added entries are


class _Pack(BaseModel):
    batches: dict[str, _Batch]


class History(NamedTuple):
    current: dict[str, Entry]  # by key
    former: list[tuple[Entry, datetime]]  # with the time at which each ceased to be in use
    invented: set[str]  # keys in use
    unreadable: list[str]  # files of the log


class Log:
    def __init__(self, archive: Folder) -> None:
        self._files, self._spares = archive / "log", archive / "spare" / "log"
        self._damaged = archive / "damaged"
        self._parsed: dict[str, dict[str, _Batch]] = {}  # by the file's name, then the batch's

    def names(self) -> list[str]:
        """Name each batch, packed or not, and each pack that is unreadable."""
        files = self._file_names()
        return list(self._batches()) if any(map(_is_pack, files)) else files

    def history(self, until: datetime | None = None) -> History:
        history = History({}, [], set(), [])
        current = history.current
        for name, batch in self._batches().items():
            if until and time_in_name(name) > until:
                break
            if batch is None:
                history.unreadable.append(name)
                continue
            ended = [current.pop(key) for key in batch.removed if key in current]
            ended += [current[entry.key] for entry in batch.added if entry.key in current]
            history.former.extend((entry, time_in_name(name)) for entry in ended)
            current.update({entry.key: entry for entry in batch.added})
            history.invented.difference_update(entry.key for entry in ended)
            history.invented.update(entry.key for entry in batch.added if batch.invented)
        return history

    def add(self, added: list[Entry], removed: list[str], *, invented: bool, spare: bool) -> None:
        name = f"{timed_name()}-{uuid.uuid4().hex[:8]}.json"
        content = _encode(name, {name: _Batch(added=added, removed=removed, invented=invented)})
        self._files.write(name, content)
        if spare:
            self._spares.write(name, content)

    def all_entries(self) -> list[Entry]:
        """Return each entry that was ever in use, the oldest first."""
        batches = filter(None, self._batches().values())
        return list(dict.fromkeys(entry for batch in batches for entry in batch.added))

    def rewrite(self, changed: Mapping[Entry, Entry]) -> None:
        """Put entries in the place of others, as if the log had always had them.

        The newest file goes first. So whatever a kill leaves still adds its entries under their
        old keys, and a second attempt finds them.
        """
        keys: dict[str, str] = {}  # of each old key, what its latest entry now has
        batches = {
            name: _rewritten(batch, changed, keys)
            for name, batch in self._batches().items()
            if batch
        }
        for file in reversed(self._file_names()):
            held = self._parse(file)
            if (new := {name: batches[name] for name in held}) != held:
                self._files.write(file, content := _encode(file, new))
                if self._spares.has(file):
                    self._spares.write(file, content)
                self._parsed[file] = new

    def pack(self) -> None:
        """Put all but the newest batch into a pack, once there are several.

        The newest says its version in a way that release 0.1.0 understands, which so refuses it.
        """
        files = self._file_names()
        loose = [name for name in files if not _is_pack(name)]
        if len(loose) <= _MOST_LOOSE:
            return
        last = [name for name in files if _is_pack(name)][-1:]
        if last and len(self._files.read_if_present(last[0]) or b"") >= packs.FULL_BYTES:
            last = []
        packed = {file: held for file in (*last, *loose[:-1]) if (held := self._parse(file))}
        batches = {name: batch for held in packed.values() for name, batch in held.items()}
        name = f"{timed_name(time_in_name(loose[-2]))}-{uuid.uuid4().hex[:8]}{packs.SUFFIX}"
        content = _encode(name, batches)
        for folder in (self._files, self._spares):
            folder.write(name, content)
        for file in packed:
            # The spare goes first, since a file without one is no damage.
            (self._spares / file).remove()
            (self._files / file).remove()

    def restore(self) -> list[Folder]:
        """Write each file from its spare, or its spare from it. Returns what had been damaged.

        A spare that was never written is no damage: an earlier release kept none.
        """
        mended = []
        for name in self._file_names():
            content, spare = (one.read_if_present(name) for one in (self._files, self._spares))
            if content == spare:
                continue
            if content and _is_sound(content, self._files, name):
                self._spares.write(name, content)
                mended += [self._spares / name] * (spare is not None)
            elif spare and _is_sound(spare, self._spares, name):
                self._files.write(name, spare)
                mended.append(self._files / name)
        return mended

    def set_aside(self, name: str) -> None:
        """Take an unreadable file out of the log, and keep what is left of it."""
        for folder in (self._spares, self._files):
            if (content := folder.read_if_present(name)) is not None:
                self._damaged.write(name, content)
                (folder / name).remove()

    def delete_set_aside(self) -> None:
        self._damaged.remove()

    def delete(self) -> None:
        self._spares.remove()
        self._files.remove()

    def _file_names(self) -> list[str]:
        return sorted({*_logged(self._files), *_logged(self._spares)})

    def _batches(self) -> dict[str, _Batch | None]:
        """Return them in order. Another process may pack a file between its listing and reading."""
        files = self._file_names()
        for _ in range(_LISTINGS):
            parsed = {file: self._parse(file) for file in files}
            if all(parsed.values()) or (files := self._file_names()) == [*parsed]:
                break
        batches: dict[str, _Batch | None] = {file: None for file in parsed if not parsed[file]}
        for held in parsed.values():
            batches.update(held)
        return dict(sorted(batches.items()))

    def _parse(self, name: str) -> dict[str, _Batch]:
        """An unreadable file has no batch."""
        for folder in (self._files, self._spares):
            if name not in self._parsed and (content := folder.read_if_present(name)):
                with suppress(DamagedError):
                    self._parsed[name] = _parse_file(content, folder, name)
        return self._parsed.get(name, {})


def parse_stored(content: bytes, model: type[Model], file: Folder) -> Model:
    """Raises DamagedError, except for a file of a later release, which is refused."""
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError):
        raise DamagedError(f"{file} is damaged: it holds no JSON") from None
    if not (isinstance(stored, dict) and isinstance(stored.get("format_version"), int)):
        raise DamagedError(f"{file} is damaged: it has no format_version")
    check_format_version(stored["format_version"], FORMAT_VERSION, str(file))
    try:
        return model.model_validate(stored)
    except ValidationError as error:
        field = ".".join(map(str, error.errors()[0]["loc"]))
        raise DamagedError(f"{file} is damaged at {field}") from None


def _rewritten(batch: _Batch, changed: Mapping[Entry, Entry], keys: dict[str, str]) -> _Batch:
    removed = [keys.pop(key, key) for key in batch.removed]
    added = [changed.get(entry, entry) for entry in batch.added]
    for old, new in zip(batch.added, added, strict=True):
        # An entry superseded another by having its key, which it may have no longer.
        if (superseded := keys.get(old.key, new.key)) != new.key:
            removed.append(superseded)
        keys[old.key] = new.key
    return batch.model_copy(update={"added": added, "removed": removed})


def _encode(name: str, batches: dict[str, _Batch]) -> bytes:
    if _is_pack(name):
        pack = _Pack(batches=batches).model_dump(mode="json", exclude_none=True)
        return packs.make_pack(json.dumps(pack).encode())
    batch = batches[name].model_dump(mode="json", exclude_none=True)
    return json.dumps(batch, indent=2).encode() + b"\n"


def _parse_file(content: bytes, folder: Folder, name: str) -> dict[str, _Batch]:
    if not _is_pack(name):
        return {name: parse_stored(content, _Batch, folder / name)}
    try:
        return _Pack.model_validate(json.loads(packs.open_pack(content, folder / name))).batches
    except ValueError:
        raise DamagedError(f"{folder / name} is damaged: it holds no log") from None


def _is_pack(name: str) -> bool:
    return name.endswith(packs.SUFFIX)


def _is_sound(content: bytes, folder: Folder, name: str) -> bool:
    try:
        _parse_file(content, folder, name)
    except DamagedError:
        return False
    return True


def _logged(folder: Folder) -> list[str]:
    """Pass over what other programs leave in a folder, such as Thumbs.db."""
    names = []
    for name in folder.names():
        with suppress(ValueError):
            time_in_name(name)
            names += [name] * name.endswith((".json", packs.SUFFIX))
    return names
