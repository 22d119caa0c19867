"""Build up a history from a source that shows only its latest records.

A replaced download stays in use if records have left it. So that a year is not 365 tables, each is
then combined with the one before it into a table that has every column and each row once.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

import pandas as pd

from wayscore.config.city import City
from wayscore.config.registry import kind_of
from wayscore.config.sources import Source
from wayscore.config.sources.reports import ReportsSource
from wayscore.config.sources.tables import TableSource
from wayscore.decoding import open_unpacked
from wayscore.errors import StoreError, WayscoreError
from wayscore.store.archive import Archive, Entry
from wayscore.store.earlier import as_earlier, by_night, is_earlier
from wayscore.tables import Layout, edits, read_table, sample_table, windows

log = logging.getLogger(__name__)

COMBINED = ", earlier rows"  # ends the origin of a combined table

# A combined table is full, and is never written again, at so many windows and so many rows.
_FULL_WINDOWS, _FULL_ROWS = 3, 500
_MOST_JUDGED_BYTES = 64 * 2**20  # A larger table is a window only if `keep_history` says so.
_SOURCES = ["item", "sha256", "row"]


def may_keep_history(source: Source) -> bool:
    """A list of complaints may hold only the open ones, so it is not judged by its content."""
    if not isinstance(source, TableSource):
        return False
    by_default = not (source.path or isinstance(source, ReportsSource))
    return by_default if source.keeps_rows is None else source.keeps_rows


@dataclass
class EarlierTables:
    """For one refresh of a source that `may_keep_history`."""

    source: TableSource
    city: City
    archive: Archive
    _records: dict[str, pd.DataFrame] = field(default_factory=dict)  # by hash

    def to_keep(self, new: list[Entry]) -> list[Entry]:
        """Return the earlier tables that are to be in use beside these, even if they are lost."""
        lost, in_use = self.archive.lost("table"), self.archive.entries("table")
        kept = [entry for entry in (*lost, *in_use) if is_earlier(entry)]
        replaced = [entry for entry in in_use if not is_earlier(entry)]
        if not replaced or {e.sha256 for e in replaced} == {e.sha256 for e in new}:
            return kept
        if kept or self.source.keeps_rows:
            if not self._has_departed(replaced, new):
                return kept
        elif self._is_window(replaced, new):
            log.info(
                "%s: its oldest records have left its table, and are kept as history; "
                "set `keep_history: false` to use only what it holds now",
                self.source.name,
            )
        else:
            return []
        last, nights = _as_next_night(replaced, kept), by_night(kept)
        if nights and len(nights[-1]) == 1 and (both := self._combine(nights[-1][0], last)):
            return [*(entry for entry in kept if entry not in nights[-1]), both]
        if len(last) > 1 and (pages := self._combine(None, last)):
            last = [pages]
        return [*kept, *last]

    def _is_window(self, replaced: list[Entry], new: list[Entry]) -> bool:
        is_same_source = {entry.key for entry in replaced} & {entry.key for entry in new}
        if not is_same_source or sum(map(self._size, new)) > _MOST_JUDGED_BYTES:
            return False
        with self._unless_unreadable():
            later = self._read_all(new)
            return windows.may_be_window(later) and windows.has_moved_on(
                self._read_all(replaced), later
            )
        return False

    def _has_departed(self, replaced: list[Entry], new: list[Entry]) -> bool:
        earlier = None
        with self._unless_unreadable():
            earlier = self._read_all(replaced)
            find = edits.find_removed if self.source.keep_removed else windows.find_departed
            return bool(find(earlier, self._read_all(new)).any())
        return earlier is not None

    @contextmanager
    def _unless_unreadable(self) -> Iterator[None]:
        """The settings may have been changed to fit the new table."""
        try:
            yield
        except StoreError:
            raise
        except WayscoreError as error:
            said = "%s: its last two tables cannot be compared for records that have left: %s"
            log.warning(said, self.source.name, error)

    def _combine(self, history: Entry | None, last: list[Entry]) -> Entry | None:
        """Return one table that says what these do, if there is one that is read the same way."""
        with suppress(WayscoreError, UnicodeError):
            wanted = window = self._read_all(last)
            if _has_edits(window):
                return None
            if history:
                before = self._read(history)
                if len(before) >= max(_FULL_WINDOWS * len(window), _FULL_ROWS):
                    return None
                join = edits.join_with_removed if self.source.keep_removed else windows.join_windows
                wanted = join([before, window])
            if not (self.source.keep_removed or windows.has_times(wanted)):
                return None
            rows = self._rows_of([history, *last] if history else last, wanted)
            return None if rows is None else self._keep(rows, wanted, last[-1])
        return None

    def _rows_of(self, entries: list[Entry], records: pd.DataFrame) -> pd.DataFrame | None:
        """Return the rows behind the records, as text with every column."""
        tables = {entry.sha256: self._every_column(entry) for entry in entries}
        rows = pd.concat(tables).fillna("")
        places = pd.MultiIndex.from_frame(records[["sha256", "row"]])
        is_found = rows.index.is_unique and places.isin(rows.index).all()
        return rows.loc[places] if is_found else None

    def _every_column(self, entry: Entry) -> pd.DataFrame:
        encoding, declared = self.source.encoding, entry.charset
        with self.archive.open(entry) as file:
            sample = sample_table(file, entry.origin, encoding=encoding, declared=declared)
            named = {f"column{number}": title for number, title in enumerate(sample.columns)}
            layout = Layout(tuple(named), named=named)
            table = read_table(
                file.read(), entry.origin, layout, encoding=encoding, declared=declared
            )
        return table.set_index("row")[list(named)].rename(columns=named)

    def _keep(self, rows: pd.DataFrame, wanted: pd.DataFrame, last: Entry) -> Entry | None:
        is_sound = (wanted["reason"] != "malformed_row").to_numpy()
        encoding = self.source.encoding or "utf-8"
        content = rows[is_sound].to_csv(index=False, lineterminator="\n").encode(encoding)
        origin = last.origin.removesuffix(COMBINED) + COMBINED
        entry = self.archive.keep(
            content, role="table", origin=origin, key=last.key, charset=encoding
        )
        is_same = False
        with suppress(WayscoreError):
            is_same = _meaning(self._read(entry)).equals(_meaning(wanted[is_sound]))
        if not is_same:
            self.archive.discard(entry)
        return entry if is_same else None

    def _read_all(self, entries: list[Entry]) -> pd.DataFrame:
        return pd.concat(map(self._read, entries), ignore_index=True)

    def _read(self, entry: Entry) -> pd.DataFrame:
        """Return every record, on the map or not, since the map may change."""
        if entry.sha256 not in self._records:
            reader = kind_of(self.source).loaded_reader
            self._records[entry.sha256] = reader.read_entry(
                self.source, entry, self.city, self.archive
            )
        return self._records[entry.sha256]

    def _size(self, entry: Entry) -> int:
        """Return the bytes of its content, as far as they matter."""
        size = 0
        with self.archive.open(entry) as file:
            content = open_unpacked(file, entry.origin)
            while size <= _MOST_JUDGED_BYTES and (block := content.read(2**20)):
                size += len(block)
        return size


def _as_next_night(replaced: list[Entry], kept: list[Entry]) -> list[Entry]:
    """A night is named after its newest table, which is an old one if a file was only deleted."""
    last = as_earlier(replaced)
    if by_night([*kept, *last])[-1] == by_night(last)[-1]:
        return last
    now = datetime.now(UTC)
    return as_earlier([entry.model_copy(update={"fetched_at": now}) for entry in replaced])


def _has_edits(records: pd.DataFrame) -> bool:
    """In one table, a row and its edit in another file would look like two rows of a record."""
    file = pd.factorize(records["sha256"])[0]
    return bool(edits.find_replaced(records, file, has_several_rows=True).any())


def _meaning(records: pd.DataFrame) -> pd.DataFrame:
    return records.drop(columns=_SOURCES, errors="ignore").astype("str").reset_index(drop=True)
