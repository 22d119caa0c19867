"""Results of costly work, kept in the store so that no later night repeats it.

A memo is a cache: deleting it costs time and nothing else. Each batch is a file of its own, so
several processes can add to one memo, and a crash loses only the batch in hand.
"""

import gzip
import json
import logging
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from wayscore.errors import StoreError
from wayscore.runtime.progress import track
from wayscore.store.caches import USED, Cache
from wayscore.store.checksums import digest
from wayscore.store.paths import timed_name

log = logging.getLogger(__name__)

_KEEP_DAYS = 30  # A memo is small, and may have taken a model hours to fill.
_MAX_FILES = 64
_CHECKSUM_DIGITS = 16


class Share(NamedTuple):
    """One of several parts of some work, which processes can do side by side."""

    number: int
    of: int

    def has(self, key: str) -> bool:
        return zlib.crc32(key.encode(errors="surrogatepass")) % self.of == self.number


WHOLE = Share(0, 1)


class Memo:
    """JSON values by key. The cache's own key stands for whatever else they depend on."""

    def __init__(self, cache: Cache) -> None:
        self._cache, self._folder = cache, cache.folder
        self._read_from: list[str] = []  # the files behind `_values`

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def get(self, key: str) -> Any:
        return self._values.get(key)

    def add(self, values: Mapping[str, Any]) -> None:
        if values:
            encoded = json.dumps(values)
            # Through JSON, so that a value is the same tonight as when it is read back.
            self._values.update(json.loads(encoded))
            self._write(encoded)
            self._cache.note_use(_KEEP_DAYS)

    def delete(self, is_due: Callable[[Any], bool]) -> None:
        """Take values out of the store. Call it before any are added."""
        self.discard([key for key, value in self._values.items() if is_due(value)])

    def discard(self, keys: Iterable[str]) -> None:
        """Take keys out of the store. Call it before any are added."""
        if due := self._values.keys() & set(keys):
            for key in due:
                del self._values[key]
            self._merge(self._values)

    def missing(self, keys: Iterable[str]) -> list[str]:
        return [key for key in dict.fromkeys(keys) if key not in self]

    def fill(
        self,
        keys: Sequence[str],
        compute: Callable[[list[str]], Sequence[Any]],
        *,
        what: str,
        batch_size: int = 256,
    ) -> list[Any]:
        """Return the value of each key, computing and saving the missing ones batch by batch."""
        missing, batch = self.missing(keys), []
        for done, key in enumerate(track(missing, what), 1):
            batch.append(key)
            if len(batch) == batch_size or done == len(missing):
                self.add(dict(zip(batch, compute(batch), strict=True)))
                batch = []
        return [self[key] for key in keys]

    @cached_property
    def _values(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        if listed := [name for name in self._folder.names() if name != USED]:
            self._cache.note_use(_KEEP_DAYS)
        for name in listed:
            try:
                content = self._folder.read_if_present(name)
            except StoreError:
                continue  # It may be readable next time, so it must outlast the merge.
            if content is None:
                continue  # Another process has merged it away.
            if (batch := _decode(content, name)) is None:
                log.warning("%s is damaged, so its work is done again", self._folder / name)
                (self._folder / name).remove()
                continue
            values.update(batch)
            self._read_from.append(name)
        if len(self._read_from) > _MAX_FILES:
            self._merge(values)
        return values

    def _merge(self, values: Mapping[str, Any]) -> None:
        former = self._read_from
        self._read_from = [self._write(json.dumps(values))] if values else []
        for name in former:
            (self._folder / name).remove()

    def _write(self, encoded: str) -> str:
        content = gzip.compress(encoded.encode(), compresslevel=3)
        self._folder.write(name := f"{timed_name()}-{_checksum(content)}.json.gz", content)
        return name


def _checksum(content: bytes) -> str:
    return digest(content)[:_CHECKSUM_DIGITS]


def _decode(content: bytes, name: str) -> dict[str, Any] | None:
    """A file's name ends in its checksum, or in a shorter random number if 0.1.0 wrote it."""
    ending = name.removesuffix(".json.gz").rpartition("-")[2]
    if len(ending) == _CHECKSUM_DIGITS and ending != _checksum(content):
        return None
    try:
        batch = json.loads(gzip.decompress(content))
    except (OSError, EOFError, ValueError, zlib.error):
        return None
    return batch if isinstance(batch, dict) else None
