"""Read a table of any length a chunk at a time, with the same result as `read_table`.

Delimited text, JSON Lines and Parquet are streamed. Other formats cannot be, and are read whole.
"""

import io
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from wayscore.decoding import LimitError, check_size, decode_text, open_unpacked, within_memory
from wayscore.errors import WayscoreError
from wayscore.tables import formats, json_records
from wayscore.tables.columns import Layout
from wayscore.tables.delimited import HEADER_SEARCH_ROWS, choose_delimiter, split_rows
from wayscore.tables.reader import from_frame, read_table, tidy

BLOCK_BYTES = 4 * 2**20
MAX_LINE_BYTES = 16 * 2**20

_PARQUET_ROWS = 65_536
_HEAD_BYTES = 64 * 1024
_MAX_LINES_IN_A_CELL = 100


@dataclass(frozen=True)
class _Header:
    text: str  # the lines up to and including it
    cells: list[str]
    delimiter: str


def read_chunks(
    file: IO[bytes], name: str, layout: Layout, *, encoding: str | None = None, declared: str = ""
) -> Iterator[pd.DataFrame]:
    """Yield what `read_table` would return, in parts. A cut-off file yields some, then raises."""
    decode = partial(decode_text, name=name, encoding=encoding, declared=declared)
    head = peek(file)
    stream = open_unpacked(file, name, most=math.inf)
    try:
        with within_memory(name):
            if head.startswith(formats.PARQUET_MARK) and stream is file:
                yield from _parquet_chunks(file, name, layout)
            elif _has_lines(head):
                yield from _text_chunks(map(decode, _blocks(stream, name)), name, layout)
            else:
                content = _read_whole(file, name)
                yield read_table(content, name, layout, encoding=encoding, declared=declared)
    except (OSError, EOFError, zlib.error, pa.ArrowException) as error:
        raise WayscoreError(f"{name} is a damaged or cut-off file") from error


def peek(file: IO[bytes]) -> bytes:
    """Return the start of a file, unpacked, and rewind it. A damaged file has no start."""
    try:
        return open_unpacked(file, "").read(_HEAD_BYTES)
    except (OSError, EOFError, zlib.error):
        return b""
    finally:
        file.seek(0)


def _read_whole(file: IO[bytes], name: str) -> bytes:
    file.seek(0, io.SEEK_END)
    check_size(name, file.tell(), packed=file.tell())
    file.seek(0)
    return file.read()


def _has_lines(head: bytes) -> bool:
    """Whether this is text with a record on each line, which can be cut at any line feed."""
    if b"\0" in head or b"\n" not in head or head.startswith(formats.WORKBOOK_MARKS):
        return False
    text = head.decode("utf-8-sig", errors="replace").lstrip()
    return not text.startswith(("<", "{", "[")) or json_records.is_json_lines(text)


def _blocks(stream: IO[bytes], name: str) -> Iterator[bytes]:
    """Yield whole lines, going on for a while if a quoted cell is still open."""

    def read_line() -> bytes:
        if len(line := stream.readline(MAX_LINE_BYTES + 1)) > MAX_LINE_BYTES:
            raise LimitError(f"{name} has a line of over {MAX_LINE_BYTES // 2**20} MiB")
        return line

    while block := stream.read(BLOCK_BYTES) + read_line():
        quotes, more = block.count(b'"'), list[bytes]()
        while quotes % 2 and len(more) < _MAX_LINES_IN_A_CELL and (line := read_line()):
            more.append(line)
            quotes += line.count(b'"')
        yield b"".join([block, *more])


def _text_chunks(blocks: Iterator[str], name: str, layout: Layout) -> Iterator[pd.DataFrame]:
    blocks = (block.replace("\r\n", "\n").replace("\r", "\n") for block in blocks)
    first = next(blocks)
    header = None if first.lstrip().startswith("{") else _find_header(first, layout)
    above = header.text if header else ""
    lines_done = 0
    for block in chain([first.removeprefix(above)], blocks):
        table = _read_plain(block, header, layout) if header else None
        if table is None:
            table = read_table((above + block).encode(), name, layout)
        yield table.assign(row=table["row"] + lines_done)
        lines_done += block.count("\n")


def _find_header(text: str, layout: Layout) -> _Header | None:
    lines = list(islice(io.StringIO(text[:_HEAD_BYTES]), HEADER_SEARCH_ROWS + 1))
    rows = list(split_rows("".join(lines), layout))
    for position, (_, cells) in enumerate(rows[:-1]):
        if cells and not layout.missing(cells):
            next_line = rows[position + 1][0]
            return _Header("".join(lines[: next_line - 1]), cells, choose_delimiter(lines, layout))
    return None


def _read_plain(block: str, header: _Header, layout: Layout) -> pd.DataFrame | None:
    """Read lines with Arrow, many times faster. Gives None unless each is plainly one record."""
    if block.count('"') % 2 or ' "' in block or "\x1a" in block:
        return None
    names = [str(position) for position in range(len(header.cells))]
    found = {field: names[position] for field, position in layout.find(header.cells).items()}
    wanted = dict.fromkeys(found.values(), pa.string())
    try:
        columns = pyarrow.csv.read_csv(
            pa.BufferReader(block.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=header.delimiter),
            pyarrow.csv.ConvertOptions(column_types=wanted, include_columns=list(wanted)),
        ).to_pandas(use_threads=False)
    except pa.ArrowInvalid:
        return None
    if len(columns) != block.count("\n") + (not block.endswith("\n")):
        return None
    some = columns.iloc[:, 0]
    may_repeat_header = (some.str.strip() == header.cells[int(some.name)].strip()).any()
    table = pd.DataFrame({field: columns[column] for field, column in found.items()})
    rows = np.arange(len(table)) + header.text.count("\n") + 1
    table = tidy(table.assign(row=rows, malformed=False), layout)
    may_be_blank = (table[list(found)] == "").all(axis=1).any()
    return None if may_repeat_header or may_be_blank else table


def _parquet_chunks(file: IO[bytes], name: str, layout: Layout) -> Iterator[pd.DataFrame]:
    stored = pq.ParquetFile(file)
    if b"geo" in (stored.schema_arrow.metadata or {}):
        yield read_table(_read_whole(file, name), name, layout)
        return
    columns = layout.narrow(stored.schema_arrow.names)
    formats.check_parquet(file, name, columns, most=math.inf)
    rows_done = 0
    for batch in stored.iter_batches(_PARQUET_ROWS, columns=columns, use_threads=False):
        table = tidy(from_frame(batch.to_pandas(ignore_metadata=True), name, layout), layout)
        yield table.assign(row=table["row"] + rows_done)
        rows_done += len(table)
