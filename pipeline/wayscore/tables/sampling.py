"""Some rows of a table with all its columns, from which to tell what each column holds."""

import io
import math
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from wayscore.decoding import check_size, open_unpacked, within_memory
from wayscore.errors import WayscoreError
from wayscore.tables import error_replies, formats, json_records
from wayscore.tables.columns import Layout
from wayscore.tables.delimited import DELIMITERS, HEADER_SEARCH_ROWS, Row, split_lines
from wayscore.tables.formats import Part
from wayscore.tables.parts import Opener
from wayscore.tables.reader import tidy_text

SAMPLE_ROWS = 6000
MAX_COLUMNS = 500

_MAX_LINES = 4 * SAMPLE_ROWS
_PLACES = 12  # in a large file
_PLACE_BYTES = 192 * 1024
_HEAD_BYTES = _PLACES * _PLACE_BYTES
_USUAL = Layout((), ("lat", "lon", "time", "label", "id"))
_DATE = r"\d{4}[-/]\d\d|\d[-/.]\d\d?[-/.]\d\d"


class _EveryColumn(Layout):
    def narrow(self, header: Sequence[str]) -> list[str]:
        return list(header[:MAX_COLUMNS])

    def missing(self, header: Sequence[str]) -> list[str]:
        return ["time"]


_EVERY = _EveryColumn((), renamable=True)


def sample_table(
    file: IO[bytes], name: str, *, encoding: str | None = None, declared: str = ""
) -> pd.DataFrame:
    """Return up to some thousands of rows, with every column as text under its own header.

    Of several sheets, layers or zipped files, the one most like dated records is taken.
    A geometry gives the columns `latitude` and `longitude`. The file is left at its start.
    """
    try:
        with within_memory(name):
            return _sample(file, name, encoding, declared)
    except (OSError, EOFError, zlib.error, pa.ArrowException) as error:
        raise WayscoreError(f"{name} is a damaged or cut-off file") from error
    finally:
        file.seek(0)


def _sample(file: IO[bytes], name: str, encoding: str | None, declared: str) -> pd.DataFrame:
    size = file.seek(0, io.SEEK_END)
    stream = open_unpacked(file, name, most=math.inf)
    head = stream.read(_HEAD_BYTES)
    if len(head) == _HEAD_BYTES and _has_lines(head):
        content = _from_places(file, size) if stream is file else head[: head.rfind(b"\n") + 1]
    elif head.startswith(formats.PARQUET_MARK) and stream is file and not _has_shapes(file):
        return _as_text(_from_row_groups(file, name))
    else:
        check_size(name, size, packed=size)
        file.seek(0)
        content = file.read()
    best, best_rank, page, page_tables = None, (0, 0), "", []
    for part in Opener(_EVERY, encoding, declared).parts(content, name):
        if part.page and isinstance(part.table, list):
            page = part.page
            page_tables.append(part.table)
        frame = _from_part(part, name)
        sample = _as_text(frame)
        sample.attrs["notes"] = [*part.notes, *frame.attrs.get("notes", ())]
        sample.attrs["has_lines_or_areas"] = frame.attrs.get("has_lines_or_areas", False)
        rank = _likeness(sample) + bool(part.is_points), frame.size
        if best is None or rank > best_rank:
            best, best_rank = sample, rank
    if page and best_rank[0] < 2 and not error_replies.holds_records(page, page_tables):
        raise error_replies.page_error(page, name)
    if best is None:
        raise WayscoreError(f"{name} holds no table")
    return best


def _has_lines(head: bytes) -> bool:
    if b"\n" not in head or b"\0" in head[:4096]:
        return False
    start = head[:65536].decode("utf-8-sig", errors="replace").lstrip()
    return not start.startswith(("<", "{", "[")) or json_records.is_json_lines(start)


def _from_part(part: Part, name: str) -> pd.DataFrame:
    if isinstance(part.table, pd.DataFrame):
        return part.table
    if not isinstance(part.table, str):
        return _from_rows(iter(part.table))
    if not part.title:
        error_replies.check_text(part.table, name)
    lines = io.StringIO(part.table.rstrip("\x1a"), newline=None).readlines()
    delimiter = max(DELIMITERS, key=lambda mark: find_header(split_lines(lines, mark))[0])
    if len(lines) > _MAX_LINES:  # Runs of lines keep most cells with line breaks whole.
        run = _MAX_LINES // _PLACES
        starts = _spread(len(lines) - run + 1, _PLACES)
        lines = [line for start in starts for line in lines[start : start + run]]
    return _from_rows(split_lines(lines, delimiter))


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    frame, _ = formats.without_placeholders(frame)
    frame = frame.iloc[_spread(len(frame), SAMPLE_ROWS)].reset_index(drop=True)
    columns: dict[str, pd.Series] = {}
    for title, column in frame.items():
        if (title := str(title).strip()) and title not in columns:
            columns[title] = tidy_text(formats.column_as_text(column))
    return pd.DataFrame(columns)


def _likeness(sample: pd.DataFrame) -> int:
    """How much a table looks like dated records, beside the others of its file."""
    if sample.empty:
        return 0
    has_dates = any(column.str.contains(_DATE).any() for _, column in sample.head(50).items())
    found = _USUAL.find(list(sample.columns)).keys()
    return 2 * (has_dates or "time" in found) + len(found - {"time", "id"})


def _from_row_groups(file: IO[bytes], name: str) -> pd.DataFrame:
    stored = pq.ParquetFile(file)
    columns = _EVERY.narrow(stored.schema_arrow.names)
    formats.check_parquet(file, name, columns, most=math.inf)
    batches = [
        batch
        for group in _spread(stored.num_row_groups, _PLACES)
        for batch in islice(stored.iter_batches(SAMPLE_ROWS, [group], columns), 1)
    ]
    table = pa.Table.from_batches(batches) if batches else stored.schema_arrow.empty_table()
    return table.to_pandas(ignore_metadata=True)


def _has_shapes(file: IO[bytes]) -> bool:
    return b"geo" in (pq.ParquetFile(file).schema_arrow.metadata or {})


def _from_places(file: IO[bytes], size: int) -> bytes:
    """Return whole lines from the start, the end and evenly between."""
    parts = []
    for offset in np.linspace(0, size - _PLACE_BYTES, _PLACES).astype(int):
        file.seek(offset)
        block = file.read(_PLACE_BYTES)
        parts.append(block[block.find(b"\n") + 1 if offset else 0 : block.rfind(b"\n") + 1])
    return b"".join(parts)


def _from_rows(rows: Iterator[Row]) -> pd.DataFrame:
    first = list(islice(rows, 2 * HEADER_SEARCH_ROWS))
    if not first:
        return pd.DataFrame()
    position = find_header(iter(first))[1]
    header = first[position][1] or []
    width = len(header)
    records = [
        (cells + [""] * width)[:width]
        for _, cells in chain(first[position + 1 :], rows)
        if cells and cells != header and "".join(cells).strip()
        if not "".join(cells[width:]).strip()
    ]
    return pd.DataFrame(records, columns=header, dtype="str")


def find_header(rows: Iterator[Row]) -> tuple[tuple[bool, int], int]:
    """Return the score and position of the first row with the most names, and usual ones."""
    first = [cells or [] for _, cells in islice(rows, 2 * HEADER_SEARCH_ROWS)]
    widths = Counter(len(cells) for cells in reversed(first) if cells)
    width = max(widths, key=lambda width: (width > 1) * widths[width] * width, default=0)

    def score(cells: list[str]) -> int:
        names = {cell for cell in cells if re.match(r"\W*[^\W\d]", cell)}
        return min(len(names), width) + len(_USUAL.find(cells))

    scores = [score(cells) for cells in first[:HEADER_SEARCH_ROWS]] or [0]
    position = scores.index(max(scores))
    below = [len(cells) for cells in first[position:] if cells]
    is_regular = bool(below) and below[0] > 1 and 2 * below.count(below[0]) > len(below)
    return (is_regular, max(scores)), position


def _spread(count: int, most: int) -> list[int]:
    return [round(at) for at in np.linspace(0, count - 1, min(count, most)).tolist()]
