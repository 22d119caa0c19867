"""The bytes of an archive, each file under its own SHA-256.

    objects/<sha256>    the bytes
    checked             a stamp of each file that was found to match its name

A file is hashed again only once its stamp has changed, so checking an archive costs one listing.
"""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import IO

from wayscore.errors import StoreError, WayscoreError
from wayscore.runtime.progress import track
from wayscore.store.checksums import checksum
from wayscore.store.paths import DamagedError, Folder, check_write_guards

_CHECKED = "checked"
_MARK_DIGITS = 16
_BLOCK_BYTES = 2**20
_LARGE_BYTES = 64 * 2**20


class Objects:
    def __init__(self, archive: Folder) -> None:
        self._archive, self._folder = archive, archive / "objects"
        self._has_news = False
        self._just_hashed: set[bytes] = set()  # marks

    def has(self, sha256: str) -> bool:
        return self._folder.has(sha256)

    def names(self) -> list[str]:
        return self._folder.names()

    def add(self, content: bytes) -> str:
        """Store bytes, in place of any damaged copy, and return their hash."""
        sha256 = checksum(content)
        if not self._is_sound(sha256, self._folder.stamp(sha256)):
            self._folder.write(sha256, content)
            self._note_sound(sha256, self._folder.stamp(sha256))
        return sha256

    def add_file(self, file: IO[bytes]) -> str:
        """Store a file of any size, without holding it in memory."""
        file.seek(0)
        sha256 = _hash(file)
        if not self._is_sound(sha256, self._folder.stamp(sha256)):
            file.seek(0)
            with self._folder.failing_to("write"):
                sha256 = self._copy(file)
            self._note_sound(sha256, self._folder.stamp(sha256))
        return sha256

    def read(self, sha256: str, origin: str) -> bytes:
        if (content := self.read_if_present(sha256, origin)) is None:
            raise self._damaged(sha256, origin)
        return content

    def read_if_present(self, sha256: str, origin: str) -> bytes | None:
        content = self._folder.read_if_present(sha256)
        if content is not None and checksum(content) != sha256:
            raise self._damaged(sha256, origin)
        return content

    @contextmanager
    def open(self, sha256: str, origin: str) -> Iterator[IO[bytes]]:
        """Check the file, and give it from its start. A large one is not hashed twice running."""
        copy, mark = self._folder / sha256, _mark(sha256, self._folder.stamp(sha256))
        with ExitStack() as stack:
            with copy.failing_to("read"):
                path = copy.path
                try:
                    if not copy.is_local:
                        path = f"{stack.enter_context(tempfile.TemporaryDirectory())}/copy"
                        copy.filesystem.get_file(copy.path, path)
                    file = stack.enter_context(Path(path).open("rb"))
                except FileNotFoundError:
                    raise self._damaged(sha256, origin) from None
                if mark not in self._just_hashed or Path(path).stat().st_size < _LARGE_BYTES:
                    if hashlib.file_digest(file, "sha256").hexdigest() != sha256:
                        raise self._damaged(sha256, origin)
                    self._just_hashed.add(mark)
            file.seek(0)
            yield file

    def remove(self, sha256: str) -> None:
        (self._folder / sha256).remove()

    def find_unsound(self, hashes: Collection[str], *, saving: bool = True) -> set[str]:
        """Return those of the hashes whose file is missing or damaged."""
        stamps = self._folder.stamps() if hashes else {}
        if hashes:
            self._checked.intersection_update(_mark(*stamped) for stamped in stamps.items())
        changed = [one for one in hashes if _mark(one, stamps.get(one)) not in self._checked]
        unsound = {
            sha256
            for sha256 in track(changed, "Archived files checked")
            if not self._is_sound(sha256, stamps.get(sha256))
        }
        if saving:
            self.save_checks()
        return unsound

    def save_checks(self) -> None:
        """They only save time, so a reader who may not write does without."""
        if self._has_news:
            with suppress(StoreError):
                self._archive.write(_CHECKED, b"\n".join(sorted(self._checked)))
        self._has_news = False

    @cached_property
    def _checked(self) -> set[bytes]:
        """Damage to this file gives marks that match nothing."""
        return set((self._archive.read_if_present(_CHECKED) or b"").split())

    def _is_sound(self, sha256: str, stamp: str | None) -> bool:
        if stamp is None:
            return False
        if _mark(sha256, stamp) in self._checked:
            return True
        copy = self._folder / sha256
        with copy.failing_to("read"), suppress(FileNotFoundError):
            with copy.filesystem.open(copy.path, "rb") as file:
                is_sound = _hash(file) == sha256
            if is_sound:
                self._note_sound(sha256, stamp)
            return is_sound
        return False

    def _note_sound(self, sha256: str, stamp: str | None) -> None:
        self._checked.add(_mark(sha256, stamp))
        self._just_hashed.add(_mark(sha256, stamp))
        self._has_news = True

    def _damaged(self, sha256: str, origin: str) -> DamagedError:
        """A failing disk changes no stamp, so the next run is made to hash every file."""
        self._checked.clear()
        self._just_hashed.clear()
        with suppress(WayscoreError):
            (self._archive / _CHECKED).remove()
        return DamagedError(
            f"the archived copy of {origin} is damaged or missing ({self._folder / sha256}); "
            "run again, which fetches it anew or leaves it out"
        )

    def _copy(self, file: IO[bytes]) -> str:
        """Store a file under the hash of what was copied: it may be growing meanwhile."""
        objects, sha256 = self._folder, hashlib.sha256()
        draft = objects / f".{uuid.uuid4().hex}.tmp"
        check_write_guards()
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


def _hash(file: IO[bytes]) -> str:
    sha256 = hashlib.sha256()
    while block := file.read(_BLOCK_BYTES):
        sha256.update(block)
    return sha256.hexdigest()


def _mark(sha256: str, stamp: str | None) -> bytes:
    stamped = f"{sha256} {stamp}".encode(errors="replace")
    return hashlib.sha256(stamped).hexdigest()[:_MARK_DIGITS].encode()
