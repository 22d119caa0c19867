"""Know a table's forgotten rows again, in whichever file or page they come.

A record with a lasting id is known by that. Any other is known by all the cells of its row, and
failing that by what it states. Equal rows are told apart by their number, so that only one goes.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from wayscore.config import City
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.ids import REPEATS
from wayscore.readers.erasing import Erased
from wayscore.readers.erasing.rows import ArchivedTable, Position
from wayscore.readers.tables import TableReader
from wayscore.store.archive import Archive, Entry
from wayscore.store.forgotten import mark

_STATED = ("label", "text", "time", "lat", "lon")  # where a reader gives no `content_hash`


@dataclass(frozen=True)
class TableEraser:
    """The `Eraser` of any `TableReader` that is none itself."""

    reader: TableReader[Any]

    def mark_records(
        self, source: Any, city: City, archive: Archive, records: pd.DataFrame
    ) -> list[set[str]]:
        records = records.reset_index(drop=True)
        ids, is_lasting = _ids(records), _have_lasting_ids(records)
        marks = [{mark("id", id_)} if is_lasting[at] else set() for at, id_ in enumerate(ids)]
        entries = {entry.sha256: entry for entry in archive.entries(*self._roles(source))}
        everything = None if is_lasting.all() else self.reader.read(source, city, archive)
        for sha256, rows in records[records["sha256"].isin(entries)].groupby("sha256"):
            table = self._open(source, city, archive, entries[str(sha256)])
            for at, found in zip(rows.index, _marks_of_rows(table, rows), strict=True):
                marks[at] |= found
                if everything is not None and not is_lasting[at]:
                    marks[at] |= _marks_of_files(records.loc[[at]], everything)
        return marks

    def erase(
        self, source: Any, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
    ) -> Erased | None:
        if entry.role not in self._roles(source):
            return None
        table = self._open(source, city, archive, entry)
        if table.records.empty:
            return None
        by_id = {at: own & marks for at, own in enumerate(_marks_of_ids(table.records))}
        found = {table.find(at): (at, own) for at, own in by_id.items() if own}
        for position, (at, own) in _find_by_content(table, entry.origin, marks).items():
            found[position] = at, own | found.get(position, (at, set()))[1]
        if not found:
            return None
        content = table.without(found, {at for at, _ in found.values()})
        return Erased(content, set().union(*(own for _, own in found.values())))

    def _roles(self, source: Any) -> set[str]:
        return {"table", self.reader.role_of(source), *self.reader.services}

    def _open(self, source: Any, city: City, archive: Archive, entry: Entry) -> ArchivedTable:
        def read(one: Entry, within: Archive) -> pd.DataFrame:
            return self.reader.read_entry(source, one, city, within)

        return ArchivedTable(source, archive, entry, read)


def _marks_of_rows(table: ArchivedTable, rows: pd.DataFrame) -> Iterator[set[str]]:
    """`rows` are the table's records as `read` gives them."""
    contents, records = dict(table.contents()), table.records
    counts, stated = Counter(contents.values()), _stated(records)
    for row, own, is_lasting in zip(
        rows["row"], _stated(rows), _have_lasting_ids(rows), strict=True
    ):
        there = records.index[records["row"] == row]
        at = next((at for at in there if stated[at] == own), there[0])
        # Of rows that are the same in every cell the last goes, so that no other goes once it has.
        content = contents[table.find(at)]
        marks = {mark("cells", content, str(counts[content]))}
        counts[content] -= 1
        if is_lasting:
            marks |= next(_marks_of_ids(records.loc[[at]]))
        elif records["reason"][at] != "malformed_row":
            marks |= _number_marks(*next(_particulars(records.loc[[at]])))
            marks.add(_marks_of_equals(stated[stated == stated[at]])[at])
        yield marks


def _marks_of_files(record: pd.DataFrame, everything: pd.DataFrame) -> set[str]:
    """An equal row in another file is another record, and is spared unless it is meant too."""
    stated, item = _stated(record).iloc[0], record["item"].iloc[0]
    is_equal = (_stated(everything) == stated) & ~everything["reason"].isin(REPEATS)
    others = everything.loc[is_equal & (everything["item"] != item), "item"].unique()
    return {mark("meant", stated, item), *(mark("spared", stated, other) for other in others)}


def _find_by_content(
    table: ArchivedTable, origin: str, marks: frozenset[str]
) -> dict[Position, tuple[int, set[str]]]:
    records, stated = table.records, _stated(table.records)

    def is_spared(at: int) -> bool:
        spared, meant = (mark(word, stated[at], origin) for word in ("spared", "meant"))
        return spared in marks and meant not in marks

    found, seen = {}, Counter[str]()
    for position, content in table.contents():
        seen[content] += 1
        if (own := mark("cells", content, str(seen[content]))) in marks:
            there = records.index[records["row"] == position[1]]
            if (at := next((at for at in there if table.find(at) == position), None)) is not None:
                found[position] = at, {own}
    settled = {stated[at] for at, _ in found.values()}
    for at, own in _marks_of_equals(stated).items():
        if own in marks and stated[at] not in settled:
            found[table.find(at)] = at, {own}
    return {position: hit for position, hit in found.items() if not is_spared(hit[0])}


def _marks_of_equals(stated: pd.Series) -> dict[int, str]:
    groups = stated.groupby(stated)
    rows = zip(stated.index, stated, groups.cumcount(), groups.transform("size"), strict=True)
    return {at: mark("states", said, f"{number} of {count}") for at, said, number, count in rows}


def _marks_of_ids(records: pd.DataFrame) -> Iterator[set[str]]:
    """Yield every mark that a row may have by its id, lasting or not."""
    for id_, when_and_where, text in _particulars(records):
        marks = {mark("id", id_), *_number_marks(id_, when_and_where, text)} if id_ else set()
        if id_ and when_and_where:
            marks.add(mark("id", id_, when_and_where, anywhere=True))
        yield marks


def _number_marks(id_: str, when_and_where: str, text: str) -> set[str]:
    """An id that may name another record tomorrow counts only beside more of this one."""
    return {mark("number", id_, more) for more in (when_and_where, text) if id_ and more}


def _particulars(records: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    cells = records.reindex(columns=["time", "lat", "lon", "text"])
    is_known = cells[["time", "lat"]].notna().all(axis=1)
    cells = cells.astype("str").fillna("")
    when_and_where = (cells["time"] + " " + cells["lat"] + " " + cells["lon"]).where(is_known, "")
    return zip(_ids(records), when_and_where.tolist(), cells["text"].tolist(), strict=True)


def _ids(records: pd.DataFrame) -> list[str]:
    return list(records.reindex(columns=["record_id"])["record_id"].astype("str").fillna(""))


def _have_lasting_ids(records: pd.DataFrame) -> pd.Series:
    has_id = pd.Series(_ids(records), records.index, "str") != ""
    return has_id & records.get("has_lasting_id", True)


def _stated(records: pd.DataFrame) -> pd.Series:
    hashes = (
        records["content_hash"] if "content_hash" in records else hash_columns(records, _STATED)
    )
    return pd.Series(hashes, records.index).astype("str")
