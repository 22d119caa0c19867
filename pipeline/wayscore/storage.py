"""Folders on any fsspec file system, with writes that readers see whole or not at all."""

import io
import json
import os
import posixpath
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import fsspec
from fsspec.implementations.local import LocalFileSystem, make_path_posix

from wayscore.errors import WayscoreError
from wayscore.redaction import redact_url


@dataclass(frozen=True)
class Folder:
    """A folder that need not exist yet."""

    filesystem: Any
    path: str

    @classmethod
    def at(cls, location: str | os.PathLike[str]) -> Self:
        """Open a local path or an fsspec URL."""
        location = os.fspath(location)
        if "://" not in location:
            return cls(LocalFileSystem(), Path(make_path_posix(location)).resolve().as_posix())
        try:
            filesystem, path = fsspec.url_to_fs(location)
        except (ImportError, OSError, ValueError) as error:
            raise WayscoreError(f"cannot open {redact_url(location)}: {error}") from error
        return cls(filesystem, path.rstrip("/"))

    def __truediv__(self, name: str) -> "Folder":
        return Folder(self.filesystem, self._join(name))

    def __str__(self) -> str:
        return self.path if self.is_local else str(self.filesystem.unstrip_protocol(self.path))

    @property
    def parent(self) -> "Folder":
        return Folder(self.filesystem, posixpath.dirname(self.path))

    @property
    def is_local(self) -> bool:
        return isinstance(self.filesystem, LocalFileSystem)

    def has(self, name: str) -> bool:
        return bool(self.filesystem.exists(self._join(name)))

    def names(self) -> list[str]:
        """List the finished entries of this folder, in order."""
        self.filesystem.invalidate_cache(self.path)
        if not self.filesystem.isdir(self.path):
            return []
        paths = self.filesystem.ls(self.path, detail=False)
        names = (posixpath.basename(path.rstrip("/")) for path in paths)
        return sorted(name for name in names if not name.startswith("."))

    def read(self, name: str) -> bytes:
        try:
            return bytes(self.filesystem.cat_file(self._join(name)))
        except OSError as error:
            raise WayscoreError(f"cannot read {self / name}: {describe(error)}") from error

    def read_json(self, name: str) -> dict[str, Any]:
        try:
            content = json.loads(self.read(name))
        except ValueError as error:
            raise WayscoreError(f"{self / name} is damaged: {error}") from error
        if not isinstance(content, dict):
            raise WayscoreError(f"{self / name} is damaged: it holds no JSON object")
        return content

    def write(self, name: str, content: bytes) -> None:
        """Replace a file in one step. Object stores do that by themselves."""
        try:
            if self.is_local:
                _replace_file(Path(self._join(name)), content)
            else:
                self.filesystem.makedirs(posixpath.dirname(self._join(name)), exist_ok=True)
                self.filesystem.pipe_file(self._join(name), content)
        except OSError as error:
            raise WayscoreError(f"cannot write {self / name}: {describe(error)}") from error

    def write_json(self, name: str, content: dict[str, Any]) -> None:
        self.write(name, json.dumps(content, indent=2).encode() + b"\n")

    def open(self, name: str) -> io.BytesIO:
        return io.BytesIO(self.read(name))

    def remove(self) -> None:
        """Delete this folder and all that it holds."""
        if self.filesystem.exists(self.path):
            self.filesystem.rm(self.path, recursive=True)

    def _join(self, name: str) -> str:
        return f"{self.path}/{name}"


def describe(error: OSError) -> str:
    """Say what the operating system refused, without repeating the path."""
    if isinstance(error, FileNotFoundError):
        return "no such file"
    return (error.strerror or type(error).__name__).lower()


def _replace_file(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
