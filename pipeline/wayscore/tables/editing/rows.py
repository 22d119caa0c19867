"""The rows of one table in a file, under the numbers that the reader gives them."""

import io
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, zip_longest

import pandas as pd

from wayscore.tables import formats
from wayscore.tables.columns import Layout
from wayscore.tables.delimited import Row, split_rows
from wayscore.tables.formats import Part
from wayscore.tables.sampling import find_header

_USUAL = ("lat", "lon", "time", "label", "id")  # only to choose the delimiter


class Rows:
    """`has_prose` says whether the reader expects cells that run over several lines."""

    def __init__(self, part: Part, has_prose: bool) -> None:
        is_listed = isinstance(part.table, pd.DataFrame | str)
        self.part = part if is_listed else replace(part, table=list(part.table))
        self._layout = Layout((), (*_USUAL, "text") if has_prose else _USUAL)

    @property
    def has_lines(self) -> bool:
        return isinstance(self.part.table, str) or self.part.lines is not None

    @cached_property
    def numbers(self) -> list[int]:
        if isinstance(table := self.part.table, pd.DataFrame):
            return list(self.part.lines or range(1, len(table) + 1))
        return [number for number, _ in self.split()]

    def split(self) -> Iterator[Row]:
        """Yield the rows of a sheet, a web page or delimited text, the header among them."""
        table = self.part.table
        assert not isinstance(table, pd.DataFrame), "a frame has columns"
        return split_rows(table, self._layout) if isinstance(table, str) else iter(table)

    def lines_of(self, rows: Collection[int]) -> set[int]:
        """Return the lines that these rows take. A quoted cell may run over several."""
        if not isinstance(self.part.table, str):
            return set(rows)
        spans = pairwise([*self.numbers, len(self._lines) + 1])
        return {line for start, end in spans if start in rows for line in range(start, end)}

    def contents(self) -> Iterator[tuple[int, str]]:
        """Yield all that each row holds, as a text that the format and other rows do not change."""
        if isinstance(table := self.part.table, pd.DataFrame):
            table, kept = formats.without_placeholders(table)
            table = table.drop(columns=formats.STORED_SHAPES, errors="ignore")
            titles = [str(title) for title in table.columns]
            columns = [formats.column_as_text(column).tolist() for _, column in table.items()]
            for position, cells in zip(kept, zip(*columns, strict=True), strict=False):
                yield self.numbers[position - 1], _as_text(titles, cells)
            return
        _, position = find_header(self.split())
        header: list[str] = []
        for at, (number, row) in enumerate(self.split()):
            if at == position:
                header = row or []
            else:
                yield (
                    number,
                    self._lines[number - 1].strip() if row is None else _as_text(header, row),
                )

    @cached_property
    def _lines(self) -> list[str]:
        assert isinstance(self.part.table, str), "only text has rows that cannot be split"
        return io.StringIO(self.part.table, newline=None).readlines()


def _as_text(titles: Iterable[str], cells: Iterable[str]) -> str:
    pairs = zip_longest(titles, map(str.strip, cells), fillvalue="")
    return "\0".join(sorted({f"{title.strip()}={cell}" for title, cell in pairs if cell}))
