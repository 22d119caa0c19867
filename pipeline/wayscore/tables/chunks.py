"""Read a table of any length a chunk at a time, with the same result as `read_table`.

Delimited text and JSON Lines, plain or compressed, and Parquet are streamed. Other formats cannot
be, and are read whole.
"""

import codecs
import io
import math
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import chain, groupby, islice
from typing import IO, NamedTuple, TypeVar

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from wayscore.decoding import check_size, open_unpacked, within_memory
from wayscore.errors import WayscoreError
from wayscore.tables import formats, json_records
from wayscore.tables.arrow_csv import Header, read_regular
from wayscore.tables.blocks import cut_blocks, in_utf8
from wayscore.tables.columns import Layout
from wayscore.tables.delimited import HEADER_SEARCH_ROWS, choose_delimiter, split_rows
from wayscore.tables.reader import from_frame, on_lines, read_table, tidy
from wayscore.tables.streams import restarted

BLOCK_BYTES = 4 * 2**20  # A file that unpacks to less is read whole.

_PARQUET_ROWS = 65_536
_HEAD_BYTES = 256 * 1024
_PIECE_BYTES = 256 * 1024  # what an irregular line sends the slow way
_THREADS = 2
_DAMAGE = (OSError, EOFError, zlib.error)

T = TypeVar("T")


class Chunk(NamedTuple):
    """Some rows. Until they are tidy, cells are untrimmed and absent fields have no column."""

    table: pd.DataFrame
    is_tidy: bool = True

    def tidied(self, layout: Layout) -> pd.DataFrame:
        return self.table if self.is_tidy else tidy(self.table, layout)


def read_chunks(
    file: IO[bytes], name: str, layout: Layout, *, encoding: str | None = None, declared: str = ""
) -> Iterator[pd.DataFrame]:
    """Yield what `read_table` would return, in parts. A cut-off file yields some, then raises."""
    for chunk in split_table(file, name, layout, encoding=encoding, declared=declared):
        yield chunk.tidied(layout)


def split_table(
    file: IO[bytes],
    name: str,
    layout: Layout,
    *,
    encoding: str | None = None,
    declared: str = "",
    blocks_per_chunk: int = 1,
) -> Iterator[Chunk]:
    """Yield at least one chunk, for a caller who drops most rows before it tidies the rest."""
    try:
        with within_memory(name):
            file.seek(0)
            if file.read(4) == formats.PARQUET_MARK:
                chunks = _parquet_chunks(file, name, layout)
            else:
                size = BLOCK_BYTES * blocks_per_chunk
                chunks = _text_chunks(file, name, layout, encoding, declared, size)
            if (first := next(chunks, None)) is None:
                content = _read_whole(file, name)
                first = Chunk(
                    read_table(content, name, layout, encoding=encoding, declared=declared)
                )
            yield first
            yield from chunks
    except UnicodeDecodeError as error:
        raise WayscoreError(f"{name} is not valid {error.encoding}") from error
    except (*_DAMAGE, pa.ArrowException) as error:
        raise WayscoreError(f"{name} is a damaged or cut-off file") from error


def peek(file: IO[bytes]) -> bytes:
    """Return the start of a file, unpacked, and rewind it. A damaged file has no start."""
    try:
        return open_unpacked(file, "").read(64 * 1024)
    except _DAMAGE:
        return b""
    finally:
        file.seek(0)


def _read_whole(file: IO[bytes], name: str) -> bytes:
    file.seek(0, io.SEEK_END)
    check_size(name, file.tell(), packed=file.tell())
    file.seek(0)
    return file.read()


def _text_chunks(
    file: IO[bytes], name: str, layout: Layout, encoding: str | None, declared: str, size: int
) -> Iterator[Chunk]:
    """Yield nothing if the file is to be read whole."""
    stream = open_unpacked(file, name, most=math.inf)
    try:
        head = stream.read(BLOCK_BYTES)
    except _DAMAGE:
        return
    if len(head) < BLOCK_BYTES:
        return
    stream = restarted(head, stream)
    head = stream.read(min(BLOCK_BYTES, _HEAD_BYTES))
    text = head.decode("utf-8-sig", errors="replace")
    if not _has_lines(text):
        return
    is_json = text.lstrip().startswith("{")
    delimiter = "" if is_json else choose_delimiter(_first_lines(text), layout)
    blocks = cut_blocks(restarted(head, stream), name, size, delimiter.encode())
    blocks = in_utf8(blocks, name, encoding, declared)
    yield from (_json_chunks if is_json else _delimited_chunks)(blocks, name, layout)


def _has_lines(text: str) -> bool:
    """Whether this is text with a record on each line, which can be cut at any line feed."""
    if "\0" in text or "\n" not in text:
        return False
    return not text.lstrip().startswith(("<", "{", "[")) or json_records.is_json_lines(text)


def _first_lines(text: str) -> list[str]:
    return list(islice(io.StringIO(text, newline=""), 10 * HEADER_SEARCH_ROWS))


def _delimited_chunks(blocks: Iterator[bytes], name: str, layout: Layout) -> Iterator[Chunk]:
    first = next(blocks).removeprefix(codecs.BOM_UTF8)
    while len(first) < _HEAD_BYTES and first.count(b"\n") <= HEADER_SEARCH_ROWS:
        if not (block := next(blocks, b"")):
            break
        first += block
    if (header := _find_header(first, layout)) is None:
        read_table(first, name, layout)  # says which column is missing
        return
    read = partial(_read_block, header=header, name=name, layout=layout)
    next_line = _count_lines(header.text) + 1
    for chunk, lines in _in_threads(read, chain([first[len(header.text) :]], blocks)):
        chunk.table["row"] += next_line
        next_line += lines
        yield chunk


def _find_header(block: bytes, layout: Layout) -> Header | None:
    lines = _first_lines(block[:_HEAD_BYTES].decode(errors="ignore"))
    rows = list(islice(split_rows("".join(lines), layout), HEADER_SEARCH_ROWS + 1))
    for position, (_, cells) in enumerate(rows[:-1]):
        if cells and not layout.missing(cells) and (found := layout.find(cells)):
            text = "".join(lines[: rows[position + 1][0] - 1]).encode()
            return Header(text, cells, choose_delimiter(lines, layout).encode(), found)
    return None


def _read_block(block: bytes, header: Header, name: str, layout: Layout) -> tuple[Chunk, int]:
    """Return a block's rows, numbered from 0, and how many line breaks it has."""
    if regular := read_regular(block, header):
        return Chunk(_as_frame(regular[0]), is_tidy=False), regular[1]
    tables, done = [], 0
    pieces = list(cut_blocks(io.BytesIO(block), name, _PIECE_BYTES, header.delimiter)) or [b""]
    tried = ((piece, read_regular(piece, header)) for piece in pieces)
    for is_regular, run in groupby(tried, key=lambda pair: pair[1] is not None):
        text = b"".join(piece for piece, _ in run)
        if is_regular and (regular := read_regular(text, header)):
            table = tidy(_as_frame(regular[0]), layout)
        else:
            table = read_table(header.text + text, name, layout)
            table["row"] -= _count_lines(header.text) + 1
        tables.append(table.assign(row=table["row"] + done))
        done += _count_lines(text)
    return Chunk(pd.concat(tables, ignore_index=True)), done


def _as_frame(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas(use_threads=False)
    return frame.assign(malformed=False)


def _count_lines(text: bytes) -> int:
    returns = text.count(b"\r") - text.count(b"\r\n") if b"\r" in text else 0
    return text.count(b"\n") + returns


def _in_threads(read: Callable[[bytes], T], blocks: Iterable[bytes]) -> Iterator[T]:
    """Read a few blocks ahead. Those before a fault in the file are still yielded."""
    waiting: deque[Future[T]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        try:
            for block in blocks:
                waiting.append(pool.submit(read, block))
                if len(waiting) > _THREADS:
                    yield waiting.popleft().result()
        except _DAMAGE:
            yield from (future.result() for future in waiting)
            raise
        yield from (future.result() for future in waiting)


def _json_chunks(blocks: Iterator[bytes], name: str, layout: Layout) -> Iterator[Chunk]:
    """A field keeps the key under which it was first found, and later blocks may lack any key."""
    done = 0
    for block in blocks:
        lines = json_records.split_json_lines(block.decode())
        frame = json_records.flatten(list(lines.values()), layout)
        is_broken = {number + done: record is None for number, record in lines.items()}
        yield Chunk(on_lines(from_frame(frame, name, layout), is_broken), is_tidy=False)
        done += _count_lines(block)
        keys = [str(key) for key in frame.columns]
        named = {field: keys[position] for field, position in layout.find(keys).items()}
        layout = replace(
            layout,
            required=(),
            optional=layout.fields,
            one_of=(),
            sparse=True,
            named={**layout.named, **named},
        )


def _parquet_chunks(file: IO[bytes], name: str, layout: Layout) -> Iterator[Chunk]:
    try:
        stored = pq.ParquetFile(file)
    except (pa.ArrowInvalid, OSError):
        return
    if b"geo" in (stored.schema_arrow.metadata or {}) or stored.metadata.num_rows <= _PARQUET_ROWS:
        return
    columns = layout.narrow(stored.schema_arrow.names)
    formats.check_parquet(file, name, columns, most=math.inf)
    rows_done = 0
    for batch in stored.iter_batches(_PARQUET_ROWS, columns=columns, use_threads=False):
        table = from_frame(batch.to_pandas(ignore_metadata=True), name, layout)
        yield Chunk(table.assign(row=table["row"] + rows_done), is_tidy=False)
        rows_done += len(batch)
