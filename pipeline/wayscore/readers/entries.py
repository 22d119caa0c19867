"""Read one archived table a part at a time, as far as its places and times."""

import io
import logging
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import IO

import numpy as np
import pandas as pd

from wayscore.config import City
from wayscore.config.sources.tables import TableSource
from wayscore.evidence.records import notes_of, reject
from wayscore.geo import Box
from wayscore.network.city_map import CityMap
from wayscore.readers.addresses import AddressLayout, await_addresses
from wayscore.readers.off_map import DroppedRows
from wayscore.readers.places import read_places
from wayscore.readers.shapes import read_geometry
from wayscore.readers.times import read_times
from wayscore.store.archive import Entry
from wayscore.tables import Layout
from wayscore.tables.chunks import Chunk, split_table
from wayscore.tables.reader import tidy_text
from wayscore.tables.shapes import meet_box

log = logging.getLogger(__name__)

LISTED_ROWS = 250_000  # A file with no more than this has a record for each rejected row.
PART_ROWS = 250_000
WRITTEN_PLACE = "written_place"  # the column with a hash of it

_BLOCKS_PER_CHUNK = 4
_PROGRESS_S = 5.0
_PLACE = ("geometry", "lat", "lon")


@dataclass
class EntryReading:
    """With an `area`, a file of over `listed_rows` keeps only the rows that lie in it."""

    source: TableSource
    city: City
    entry: Entry
    layout: Layout
    map: CityMap | None
    area: Box | None
    listed_rows: int
    notes: list[str] = field(default_factory=list)
    rows: int = 0  # so far

    def parts(self, file: IO[bytes]) -> Iterator[pd.DataFrame]:
        """Yield the records, and those of a small file all at once."""
        for part in _in_parts(map(self._tidied, _joined(self._kept(self._placed(file))))):
            part["item"], part["sha256"] = self.entry.origin, self.entry.sha256
            if "time" in part or self.layout.times:
                read_times(part, self.source, self.city, self.layout, self.entry.origin)
            self._note(part)
            yield part

    def _placed(self, file: IO[bytes]) -> Iterator[Chunk]:
        name, size, said_at = self.entry.origin, file.seek(0, io.SEEK_END), time.monotonic()
        for table, is_tidy in split_table(
            *(file, name, self.layout),
            encoding=self.source.encoding,
            declared=self.entry.charset,
            blocks_per_chunk=_BLOCKS_PER_CHUNK,
        ):
            self._note(table)
            table["reason"] = ""
            if (malformed := table.pop("malformed")).any():
                reject(table, "malformed_row", where=malformed)
            if self.layout.has_shapes:
                if not is_tidy:
                    self._tidy(table, _PLACE)
                is_required = not {*_PLACE}.isdisjoint(self.layout.required)
                table[WRITTEN_PLACE] = read_geometry(
                    table, self.source, self.map, name, is_required=is_required
                )
                self._note(table)
            elif "lat" in self.layout.fields:
                if not is_tidy:
                    self._tidy(table, ("lat", "lon"))
                table[WRITTEN_PLACE] = read_places(table, self.source, self.map, name)
                if isinstance(self.layout, AddressLayout):
                    await_addresses(table)
                self._note(table)
            self.rows += len(table)
            yield Chunk(table, is_tidy)
            if time.monotonic() - said_at >= _PROGRESS_S:
                share, said_at = file.tell() / size, time.monotonic()
                log.info("%s: %s rows read (%s)", name, f"{self.rows:,}", f"{share:.0%}")

    def _kept(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        if self.area is None:
            yield from chunks
            return
        held, dropped = [], DroppedRows()
        for chunk in chunks:
            held.append(chunk)
            while held and self.rows > self.listed_rows:
                table, is_tidy = held.pop(0)
                is_left = dropped.drop(_by_whole_shapes(table, self.area), self.area)
                table = table if is_left.all() else table.take(np.flatnonzero(is_left))
                yield Chunk(table.assign(records=1), is_tidy)
        yield from held
        if self.rows > self.listed_rows:
            counted = dropped.as_records(self.layout).assign(**{WRITTEN_PLACE: 0})
            yield Chunk(counted.assign(geometry=None) if self.layout.has_shapes else counted)

    def _tidied(self, chunk: Chunk) -> pd.DataFrame:
        table, fields = chunk.table, self.layout.fields
        if not chunk.is_tidy:
            are_read = _PLACE if "lat" in fields else ()
            self._tidy(table, [name for name in fields if name not in are_read])
        return table[list(dict.fromkeys(["row", *fields, *table]))]

    def _tidy(self, table: pd.DataFrame, fields: Iterable[str]) -> None:
        for name in fields:
            table[name] = tidy_text(table[name].astype("str")) if name in table else ""

    def _note(self, table: pd.DataFrame) -> None:
        self.notes = notes_of(table, before=self.notes)


def _by_whole_shapes(table: pd.DataFrame, area: Box) -> pd.DataFrame:
    """Move the point of each shape that meets the area into it, so that its row is not dropped."""
    if "geometry" not in table:
        return table
    meets = meet_box(table["geometry"].to_numpy(), area) | table["geometry"].isna().to_numpy()
    lon, lat = area.centre
    return table.assign(lon=table["lon"].mask(meets, lon), lat=table["lat"].mask(meets, lat))


def _joined(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Join like chunks of which little is left, since tidying each has a fixed cost."""
    for (is_tidy, _), run in groupby(chunks, lambda chunk: (chunk.is_tidy, list(chunk.table))):
        tables, rows = [], 0
        for table, _ in run:
            tables.append(table)
            if (rows := rows + len(table)) >= PART_ROWS // 4:
                yield Chunk(pd.concat(tables, ignore_index=True), is_tidy)
                tables, rows = [], 0
        if tables:
            yield Chunk(pd.concat(tables, ignore_index=True), is_tidy)


def _in_parts(tables: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """Join tables so that no part is short, since a few dates may not show how they are written."""
    full: list[pd.DataFrame] = []
    rest: list[pd.DataFrame] = []
    for table in tables:
        rest.append(table)
        if sum(map(len, rest)) >= PART_ROWS:
            if full:
                yield pd.concat(full, ignore_index=True)
            full, rest = rest, []
    yield pd.concat(full + rest, ignore_index=True)
