"""Take rows out of a file of any format that the reader takes.

Delimited text, JSON, JSON Lines and Parquet lose only those rows. Other formats are written anew
in a plain one. A caller must read the result, and see that it says what it should.
"""

import gzip
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain

from wayscore.decoding import decode_text, unpack, within_memory
from wayscore.tables import formats
from wayscore.tables.columns import Layout
from wayscore.tables.editing import cutting, rewriting
from wayscore.tables.editing.rows import Rows
from wayscore.tables.parts import Opener


class _WholeTable(Layout):
    keeps_stored_shapes = True

    def narrow(self, header: Sequence[str]) -> list[str]:
        return list(header)

    def missing(self, header: Sequence[str]) -> list[str]:
        return ["time"]  # so that an object which wraps a list is not taken for a record


class EditableFile:
    """`tables` has the rows of each sheet, layer or zipped file."""

    def __init__(
        self, content: bytes, name: str, *, encoding: str | None, declared: str, has_prose: bool
    ) -> None:
        self._content, self._name = unpack(content, name), name
        self._is_packed = self._content is not content
        self._encoding, self._declared = encoding, declared
        opener = Opener(_WholeTable((), ("geometry",), renamable=True), encoding, declared)
        with within_memory(name):
            self.tables = [Rows(part, has_prose) for part in opener.parts(self._content, name)]

    def without(self, cuts: Mapping[int, Collection[int]]) -> Iterator[bytes]:
        """Yield files that lack these rows of these tables, the most faithful first."""
        for content in chain(self._cut(cuts), rewriting.rewrite(self.tables, cuts)):
            yield gzip.compress(content, mtime=0) if self._is_packed else content

    def _cut(self, cuts: Mapping[int, Collection[int]]) -> Iterator[bytes]:
        if len(self.tables) != 1 or (table := self.tables[0]).part.title:
            return
        if self._content.startswith(formats.PARQUET_MARK):
            yield cutting.cut_parquet(self._content, cuts[0])
        elif table.has_lines:
            yield from cutting.cut_lines(self._content, self._text(), table.lines_of(cuts[0]))
        else:
            yield from cutting.cut_json(self._text(), table.numbers, cuts[0])

    def _text(self) -> str:
        return decode_text(
            self._content, self._name, encoding=self._encoding, declared=self._declared
        )
