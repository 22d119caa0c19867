"""The table as lines of text, so that a change to one row leaves every other line as it was."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from wayscore.corrections.rows import LAYOUT
from wayscore.decoding import decode_text
from wayscore.errors import WayscoreError
from wayscore.tables.delimited import choose_delimiter, split_lines

_CONFLICT_MARK = re.compile(r"(<{7}|\|{7}|={7}|>{7})(?![<|=>])")


class Record(NamedTuple):
    """A row as it is written, which may take several lines."""

    row: int
    text: str
    cells: list[str] | None  # None if its quotes do not close


class Row(NamedTuple):
    number: int
    cells: Mapping[str, str]  # by field
    fault: str = ""


class CsvFile:
    def __init__(self, content: bytes, name: str) -> None:
        text = decode_text(content, name, is_source=False).rstrip("\x1a")
        # A file in another encoding is saved as UTF-8, which Excel knows only by its mark.
        self._mark = b"" if content.startswith(text.encode()) else codecs.BOM_UTF8
        if not text.strip():
            text = ("\t" if name.endswith(".tsv") else ",").join(LAYOUT.fields) + "\n"
        lines = io.StringIO(text, newline="").readlines()
        self._newline = lines[0][len(lines[0].rstrip("\r\n")) :] or "\n"
        self._delimiter = choose_delimiter(lines, LAYOUT)
        starts = dict(split_lines(lines, self._delimiter))
        ends = [*starts, len(lines) + 1][1:]
        self._records = [
            Record(row, "".join(lines[row - 1 : end - 1]), cells)
            for (row, cells), end in zip(starts.items(), ends, strict=True)
        ]
        if not any(map(_is_header, self._records)):
            raise WayscoreError(
                f"{name} has no header with the columns `id` and `action`; start it with the line "
                + ",".join(LAYOUT.fields)
            )

    def rows(self) -> Iterator[Row]:
        """Yield all but titles, headers, comments, empty rows and the base of a merge conflict."""
        header: list[str] = []
        is_base = False
        for record in self._records:
            if mark := _CONFLICT_MARK.match(record.text):
                is_base = mark[1][0] == "|"
                if mark[1][0] == "<":
                    fault = "it starts a merge conflict, of which both sides are read; resolve it"
                    yield Row(record.row, {}, fault)
            elif is_base or record.text.lstrip().startswith("#") or _is_empty(record):
                continue
            elif _is_header(record):
                header = record.cells or []
            elif header:
                yield self._row(record, header)
            elif re.search(r"\d{10}", record.text):
                yield Row(record.row, {}, "it stands above the header")

    def remove(self, is_meant: Callable[[Row], bool]) -> None:
        meant = {row.number for row in self.rows() if is_meant(row)}
        self._records = [record for record in self._records if record.row not in meant]

    def append(self, cells: Mapping[str, str]) -> None:
        """The header gains the columns that it lacks for these cells."""
        at = max(n for n, record in enumerate(self._records) if _is_header(record))
        header = self._records[at].cells or []
        if lacking := [name for name in cells if cells[name] and name not in LAYOUT.find(header)]:
            self._widen(at, lacking)
            header = [*header, *lacking]
        fields = {position: field for field, position in LAYOUT.find(header).items()}
        new = [cells.get(fields.get(position, ""), "") for position in range(len(header))]
        last = self._records[-1]
        if not last.text.endswith(("\r", "\n")):
            self._records[-1] = last._replace(text=last.text + self._newline)
        self._records.append(self._record(last.row + 1, new))

    def encode(self) -> bytes:
        return self._mark + "".join(record.text for record in self._records).encode()

    def _row(self, record: Record, header: list[str]) -> Row:
        if record.cells is None:
            return Row(record.row, {}, "it has a quote that does not close")
        cells = self._fitted(record.cells, header)
        fields = {name: cells[at] for name, at in LAYOUT.find(header).items()}
        return Row(
            record.row,
            fields,
            "it has more cells than the header" * (cells != cells[: len(header)]),
        )

    def _fitted(self, cells: list[str], header: list[str]) -> list[str]:
        """Pad a short row. In a long one, a reason that comes last may have unquoted commas."""
        width = len(header)
        if not "".join(cells[width:]).strip():
            return [*cells, *[""] * width][:width]
        if LAYOUT.find(header).get("reason") == width - 1:
            return [*cells[: width - 1], f"{self._delimiter} ".join(cells[width - 1 :])]
        return cells

    def _widen(self, at: int, names: list[str]) -> None:
        header = self._records[at].cells or []
        for number, record in enumerate(self._records[at + 1 :], at + 1):
            if record.cells and len(record.cells) > len(header) and record.text[0] != "#":
                self._records[number] = self._record(record.row, self._fitted(record.cells, header))
        self._records[at] = self._record(self._records[at].row, [*header, *names])

    def _record(self, row: int, cells: list[str]) -> Record:
        text = io.StringIO()
        csv.writer(text, delimiter=self._delimiter, lineterminator=self._newline).writerow(cells)
        return Record(row, text.getvalue(), cells)


def _is_header(record: Record) -> bool:
    return bool(record.cells) and not LAYOUT.missing(record.cells or [])


def _is_empty(record: Record) -> bool:
    return record.cells is not None and not "".join(record.cells).strip()
