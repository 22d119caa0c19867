"""How a kind takes forgotten records out of bytes, for `wayscore forget` and every later night.

A record is known again by its marks: hashes made by `store.forgotten.mark`. Every `TableReader`
can erase without doing anything; see `tables.TableEraser`.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, Protocol, runtime_checkable

import pandas as pd

from wayscore.config import City
from wayscore.store.archive import Archive, Entry


class Erased(NamedTuple):
    """What is archived in place of an entry's bytes."""

    content: bytes
    marks: Collection[str]  # those that were found
    role: str | None = None  # if it is another now, as when the record was all of the entry


@runtime_checkable
class Eraser(Protocol):
    def mark_records(
        self, source: Any, city: City, archive: Archive, records: pd.DataFrame
    ) -> list[set[str]]:
        """Return, for each of these rows of `read`, the marks by which `erase` will know it.

        Of a record that the archive can no longer show, the row has what a stored version says:
        `record_id`, `link`, `item` and `row`, with "" for `sha256` and for what is not known.
        """

    def erase(
        self, source: Any, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
    ) -> Erased | None:
        """Take the marked records out of an entry of any role. Gives None if it holds none.

        The entry is in use, or replaced, or about to be archived; `archive` opens it in each case.
        Nothing may be written to the store. Raises WayscoreError if the bytes cannot be cleaned.
        """


@runtime_checkable
class CacheEraser(Protocol):
    """For a kind that fills a cache which is too costly to delete, such as a geocoder's."""

    def erase_cached(self, source: Any, city: City, records: pd.DataFrame) -> None:
        """Delete what is kept there of these rows of `read`."""


@runtime_checkable
class NameEraser(Protocol):
    """For a kind that writes a record's link or file name into the log or the watermark."""

    def erase_from_entry(self, source: Any, entry: Entry, marks: frozenset[str]) -> Entry:
        """Return the entry with a `key`, `origin` and `base` that tell of no marked record.

        This follows `erase`, and is also asked of entries whose bytes are gone.
        """

    def erase_from_watermark(
        self, source: Any, watermark: Mapping[str, Any], marks: frozenset[str]
    ) -> dict[str, Any]: ...
