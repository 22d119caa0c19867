"""Take records out of an archived table, and make sure that all the others read as before."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wayscore.config.sources import Source
from wayscore.errors import StoreError, WayscoreError
from wayscore.store.archive import Archive, Entry
from wayscore.store.archive_view import ArchiveView
from wayscore.tables.editing import EditableFile

Read = Callable[[Entry, Archive], pd.DataFrame]
Position = tuple[int, int]  # which table of a file, and the number of a row in it

# What tells where a record stands, or is numbered among others, and not what it says.
_PLACING = ("item", "sha256", "row", "record", "record_key", "has_lasting_id")


class ArchivedTable:
    def __init__(self, source: Source, archive: Archive, entry: Entry, read: Read) -> None:
        self._source, self._archive, self._entry, self._read = source, archive, entry, read
        self.records = read(entry, archive).reset_index(drop=True)

    @cached_property
    def file(self) -> EditableFile:
        return EditableFile(
            *(self._archive.read(self._entry), self._entry.origin),
            encoding=self._source.encoding,
            declared=self._entry.charset,
            has_prose="text" in self.records,
        )

    def contents(self) -> Iterator[tuple[Position, str]]:
        """Yield all that each row holds, also in the columns that the kind does not read."""
        for number, table in enumerate(self.file.tables):
            yield from (((number, row), content) for row, content in table.contents())

    def find(self, record: int) -> Position:
        """Several tables of a file may have a row of the record's number. Each is then tried."""
        row, meaning = int(self.records["row"].iloc[record]), self._meanings[record]
        tables = enumerate(self.file.tables)
        found = [(number, row) for number, table in tables if row in table.numbers]
        for position in found:
            if len(found) == 1 or any(meaning in gone for _, gone in self._attempts([position])):
                return position
        raise self._cannot()

    def without(self, positions: Collection[Position], records: Iterable[int] = ()) -> bytes:
        """Return the file without these rows, among which must be those of these records."""
        wanted = Counter(self._meanings[record] for record in records)
        for content, gone in self._attempts(positions):
            if wanted <= gone:
                return content
        raise self._cannot()

    def _attempts(self, positions: Collection[Position]) -> Iterator[tuple[bytes, Counter[int]]]:
        """Yield each file that has gained no record, and has lost none from any other row."""
        cuts = defaultdict[int, set[int]](set)
        for table, row in positions:
            cuts[table].add(row)
        is_cut = self.records["row"].isin([row for _, row in positions]).to_numpy()
        before, may_go = Counter(self._meanings), Counter(compress(self._meanings, is_cut))
        for content in self.file.without(cuts):
            view = ArchiveView(self._archive)
            try:
                left = self._read(view.stage(self._entry, content), view)
            except StoreError:
                raise
            except WayscoreError:
                continue
            after = Counter(_meanings(left.reindex(columns=self.records.columns)))
            if after <= before and before - after <= may_go:
                yield content, before - after

    @cached_property
    def _meanings(self) -> list[int]:
        return _meanings(self.records)

    def _cannot(self) -> WayscoreError:
        return WayscoreError(
            f"a forgotten record cannot be taken out of {self._entry.origin}, since the other rows "
            "would then be read differently; give the source its `columns` and `date_order`, or "
            "save the file as CSV"
        )


def without_rows(
    source: Source,
    archive: Archive,
    entry: Entry,
    read: Read,
    choose: Callable[[pd.DataFrame], ArrayLike],
) -> bytes | None:
    """Return a table without the records that `choose` flags among those that `read` gives."""
    table = ArchivedTable(source, archive, entry, read)
    chosen = np.flatnonzero(choose(table.records)).tolist() if len(table.records) else []
    return table.without([*map(table.find, chosen)], chosen) if chosen else None


def _meanings(records: pd.DataFrame) -> list[int]:
    stated = records.drop(columns=list(_PLACING), errors="ignore").astype("str").fillna("")
    return list(pd.util.hash_pandas_object(stated, index=False).tolist())
