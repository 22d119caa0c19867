"""Cut rows out of a file, and leave it in its format."""

import codecs
import io
import json
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from wayscore.decoding import parse_json
from wayscore.tables.columns import PLACEHOLDER

NO_RECORDS = b"[]"


def cut_lines(content: bytes, text: str, numbers: Collection[int]) -> Iterator[bytes]:
    """Leave these lines blank, so that the others keep their numbers. `text` is the content.

    It stays in its encoding if it can. That may have been guessed from the very lines that go.
    """
    if b"\0" not in content[:200]:
        yield _blanked(content, numbers)
    yield codecs.BOM_UTF8 + blank_lines(text, numbers)


def blank_lines(text: str, numbers: Collection[int]) -> bytes:
    return _blanked(text.encode(errors="replace"), numbers)


def cut_json(text: str, numbers: Collection[int], rows: Collection[int]) -> Iterator[bytes]:
    """`numbers` are those of all the records. Yields nothing unless they are a list in JSON."""
    if not text.lstrip().startswith(("{", "[")):
        return
    whole = parse_json(text, "")
    lists = [whole] if isinstance(whole, list) else [whole.get("features"), *whole.values()]
    if records := next((one for one in lists if _has_records(one, len(numbers))), None):
        are_features = isinstance(whole, dict) and records is whole.get("features")
        for number in rows:
            records[number - 1] = _placeholder(records, are_features)
        yield json.dumps(whole).encode()
        yield codecs.BOM_UTF8 + json.dumps(whole).encode()


def cut_parquet(content: bytes, rows: Collection[int]) -> bytes:
    """A placeholder repeats a row that stays, since a null would turn whole numbers into floats."""
    table = pq.ParquetFile(io.BytesIO(content)).read()
    geo = {key: value for key, value in (table.schema.metadata or {}).items() if key == b"geo"}
    is_gone = np.isin(np.arange(1, len(table) + 1), list(rows))
    if PLACEHOLDER in table.column_names:
        is_gone |= table[PLACEHOLDER].is_valid().to_numpy()
        table = table.drop_columns(PLACEHOLDER)
    # A column's dictionary would keep the values that are gone.
    columns = {
        name: column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
        for name, column in zip(table.column_names, table.columns, strict=True)
    }
    table = pa.table(columns).take(np.where(is_gone, is_gone.argmin(), np.arange(len(is_gone))))
    table = table.append_column(PLACEHOLDER, pa.array(is_gone, mask=~is_gone))
    written = io.BytesIO()
    table = table.slice(0, 0) if is_gone.all() else table
    pq.write_table(table.replace_schema_metadata(geo), written, compression="zstd")
    return written.getvalue()


def _placeholder(records: list[Any], are_features: bool) -> dict[str, Any]:
    mark = {PLACEHOLDER: True}
    if not are_features:
        return mark
    if any(isinstance(record, dict) and "attributes" in record for record in records):
        return {"attributes": mark}
    return {"type": "Feature", "geometry": None, "properties": mark}


def _blanked(content: bytes, numbers: Collection[int]) -> bytes:
    lines = content.splitlines(keepends=True)
    for number in numbers:
        line = lines[number - 1]
        lines[number - 1] = line[len(line.rstrip(b"\r\n")) :]
    return b"".join(lines)


def _has_records(value: Any, count: int) -> bool:
    is_as_long = isinstance(value, list) and len(value) == count
    return is_as_long and any(isinstance(record, dict) for record in value)
