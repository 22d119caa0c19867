"""Replaced files of an archive, each kept as its difference from the file that replaced it.

    changes/<time>.xz    a pack of such differences

What is in use is always whole, so a night never reads these, and their damage costs no evidence.
A difference is written and tried before the whole file goes, so a kill leaves at worst both.
"""

import gzip
import hashlib
import io
import logging
import math
import struct
import tempfile
import uuid
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import IO, NamedTuple

from wayscore.decoding import LimitError, open_unpacked
from wayscore.store import packs
from wayscore.store.deltas import apply_delta, make_delta
from wayscore.store.objects import Objects
from wayscore.store.paths import DamagedError, Folder, timed_name
from wayscore.store.recompressing import compress, find_recipe

log = logging.getLogger(__name__)

_LEAST_BYTES = 512  # A smaller file stays whole.
_MOST_DELTA_BYTES = 32 * 2**20
_NAME_DIGITS = 16  # of a hash; a rebuilt file is checked against all of them
_HEAD = struct.Struct("<8s8sII")


class _Change(NamedTuple):
    name: str
    base: str
    recipe: bytes  # If there is one, the delta is between the contents of compressed files.
    delta: bytes


class Changes:
    def __init__(self, archive: Folder, objects: Objects) -> None:
        self._folder, self._objects = archive / "changes", objects

    def shrink(self, sha256: str, successor: str) -> None:
        """Keep a file as its difference from another, if that saves half of it."""
        with self._folder.failing_to("write"), ExitStack() as files:
            file, base = (
                files.enter_context(self._objects.open(one, "a replaced file"))
                for one in (sha256, successor)
            )
            if file.seek(0, io.SEEK_END) < _LEAST_BYTES:
                return
            content = _unpacked(file, files)
            recipe = b"" if content is file else find_recipe(file, content) or b""
            if recipe:
                file, base = content, _unpacked(base, files)
            most_bytes = min(file.seek(0, io.SEEK_END) // 2, _MOST_DELTA_BYTES)
            delta = make_delta(file, base, most_bytes=most_bytes)
            if delta is None or _hash(apply_delta(delta, base)) != _hash(_blocks(file)):
                return
        self._add(_Change(short_name(sha256), short_name(successor), recipe, delta))
        self._objects.remove(sha256)

    @contextmanager
    def open(self, sha256: str, origin: str) -> Iterator[IO[bytes] | None]:
        """Rebuild a file in a temporary one. Gives None unless the file is kept as a change."""
        changes = [change for pack in self._packs().values() for change in pack]
        if all(change.name != short_name(sha256) for change in changes):
            yield None
            return
        with ExitStack() as files:
            with self._folder.failing_to("read"):
                file = self._rebuild(short_name(sha256), changes, files)
            if file is None or _hash(_blocks(file)) != sha256:
                raise DamagedError(
                    f"the replaced copy of {origin} cannot be rebuilt, since a later copy or a "
                    f"file in {self._folder} is damaged or missing; copy them from a backup"
                )
            file.seek(0)
            yield file

    def delete(self, hashes: Collection[str]) -> None:
        """Call this before the whole files go: what stays, and needs one of them, is made whole."""
        names, stored = set(map(short_name, hashes)), self._packs() if hashes else {}
        changes = [change for pack in stored.values() for change in pack]
        whole = set(map(short_name, self._objects.names() if changes else ()))
        for name in {change.name for change in changes if change.base in names} - names - whole:
            with suppress(DamagedError), self._folder.failing_to("read"), ExitStack() as files:
                if file := self._rebuild(name, changes, files):
                    self._objects.add_file(file)
        for pack, held in stored.items():
            kept = [change for change in held if names.isdisjoint((change.name, change.base))]
            if not kept:
                (self._folder / pack).remove()
            elif kept != held:
                self._folder.write(pack, _encode(kept))

    def bases(self) -> dict[str, str]:
        """Return, by `short_name`, the file from which each one differs."""
        return {change.name: change.base for pack in self._packs().values() for change in pack}

    def delete_damaged(self) -> None:
        for name in set(self._names()) - self._packs().keys():
            (self._folder / name).remove()

    def _add(self, change: _Change) -> None:
        """A pack gets a new name with every addition, so that merged archives lose none."""
        names, earlier = self._names()[-1:], []
        if names and len(pack := self._folder.read(names[0])) < packs.FULL_BYTES:
            earlier = self._decode(pack, names[0])
        name = f"{timed_name()}-{uuid.uuid4().hex[:8]}{packs.SUFFIX}"
        self._folder.write(name, _encode([*earlier, change]))
        if earlier:
            (self._folder / names[0]).remove()

    def _rebuild(self, name: str, changes: list[_Change], files: ExitStack) -> IO[bytes] | None:
        whole = {short_name(sha256): sha256 for sha256 in self._objects.names()}
        if not (steps := _steps_to(name, changes, whole)):
            return None
        file = files.enter_context(self._objects.open(whole[steps[0].base], "a later file"))
        recipe = b""  # by which `file` has still to be compressed
        for step in steps:
            before = file
            if step.recipe and not recipe:
                file = _unpacked(file, files)
            elif recipe and not step.recipe:
                file = _written(compress(recipe, file), files)
            base, file = file, _written(apply_delta(step.delta, file), files)
            recipe = step.recipe
            before.close()
            base.close()
        return _written(compress(recipe, file), files) if recipe else file

    def _names(self) -> list[str]:
        return [name for name in self._folder.names() if name.endswith(packs.SUFFIX)]

    def _packs(self) -> dict[str, list[_Change]]:
        stored = {name: self._folder.read_if_present(name) for name in self._names()}
        decoded = {name: self._decode(pack, name) for name, pack in stored.items() if pack}
        return {name: changes for name, changes in decoded.items() if changes}

    def _decode(self, pack: bytes, name: str) -> list[_Change]:
        try:
            content = io.BytesIO(packs.open_pack(pack, self._folder / name))
        except DamagedError as error:
            log.warning("%s; older copies of a table can be rebuilt only from a backup", error)
            return []
        changes = []
        while head := content.read(_HEAD.size):
            own, base, *sizes = _HEAD.unpack(head)
            recipe, delta = map(content.read, sizes)
            changes.append(_Change(own.hex(), base.hex(), recipe, delta))
        return changes


def _steps_to(name: str, changes: list[_Change], whole: Collection[str]) -> list[_Change]:
    """Return the fewest changes that lead from a whole file to this one.

    A file that came back after it was replaced has several, and some lead in a circle.
    """
    by_name: dict[str, list[_Change]] = {}
    for change in changes:
        by_name.setdefault(change.name, []).append(change)
    onward: dict[str, _Change | None] = {name: None}
    for reached in (queue := [name]):
        if reached in whole and reached != name:
            steps = []
            while step := onward[reached]:
                steps.append(step)
                reached = step.name
            return steps
        for change in by_name.get(reached, ()):
            if change.base not in onward:
                onward[change.base] = change
                queue.append(change.base)
    return []


def _encode(changes: Iterable[_Change]) -> bytes:
    return packs.make_pack(
        b"".join(
            _HEAD.pack(bytes.fromhex(name), bytes.fromhex(base), len(recipe), len(delta))
            + (recipe + delta)
            for name, base, recipe, delta in changes
        )
    )


def _unpacked(file: IO[bytes], files: ExitStack) -> IO[bytes]:
    """Return the file itself unless it is soundly compressed."""
    with suppress(gzip.BadGzipFile, EOFError, zlib.error, LimitError):
        if (stream := open_unpacked(file, "", most=math.inf)) is not file:
            return _written(iter(partial(stream.read, 2**20), b""), files)
    return file


def _written(blocks: Iterable[bytes], files: ExitStack) -> IO[bytes]:
    file = files.enter_context(tempfile.NamedTemporaryFile())  # noqa: SIM115
    file.writelines(blocks)
    file.seek(0)
    return file


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(partial(file.read, 2**20), b"")


def _hash(blocks: Iterable[bytes]) -> str:
    sha256 = hashlib.sha256()
    for block in blocks:
        sha256.update(block)
    return sha256.hexdigest()


def short_name(sha256: str) -> str:
    return sha256[:_NAME_DIGITS]
