"""Single values of a Parquet file, read straight from Arrow's buffers.

That is several times faster than Arrow's scalars, and unlike `to_numpy` it imports no pandas.
"""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq


class Texts:
    """A column of strings or bytes, in which a null is empty."""

    def __init__(self, array: pa.Array) -> None:
        _, offsets, content = array.buffers()
        self._offsets = memoryview(offsets).cast("i")
        self._content = memoryview(content)

    def __getitem__(self, row: int) -> str:
        start, end = self._offsets[row], self._offsets[row + 1]
        return str(self._content[start:end], "utf-8") if end > start else ""

    def raw(self, row: int) -> memoryview:
        return self._content[self._offsets[row] : self._offsets[row + 1]]


class Bits:
    def __init__(self, array: pa.Array) -> None:
        self.packed = memoryview(array.buffers()[1]).cast("B")

    def __getitem__(self, row: int) -> bool:
        return bool(self.packed[row >> 3] >> (row & 7) & 1)


class Columns:
    """Decodes a column when it is asked for."""

    def __init__(self, content: bytes) -> None:
        self._file = pq.ParquetFile(pa.BufferReader(content))

    def ints(self, name: str) -> Sequence[int]:
        return self._numbers(name, "q")

    def floats(self, name: str) -> Sequence[float]:
        return self._numbers(name, "d")

    def texts(self, name: str) -> Texts:
        return Texts(self._array(name))

    def bits(self, name: str) -> Bits:
        return Bits(self._array(name))

    def _numbers(self, name: str, code: Any) -> Sequence[Any]:
        array = self._array(name)
        numbers: Sequence[Any] = memoryview(array.buffers()[1])[: 8 * len(array)].cast(code)
        return numbers

    def _array(self, name: str) -> pa.Array:
        chunks = self._file.read([name], use_threads=False).column(0).chunks
        return chunks[0] if len(chunks) == 1 else pa.concat_arrays(chunks)
