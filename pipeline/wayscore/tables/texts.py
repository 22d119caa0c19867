"""A file of texts with ids, as `wayscore locate` takes it."""

import math
from typing import Any, NamedTuple

from wayscore.decoding import decode_text, unpack
from wayscore.tables import json_records
from wayscore.tables.columns import Layout
from wayscore.tables.reader import read_table


class Text(NamedTuple):
    id: str | float
    text: str
    reason: str  # why it cannot be read, or ""


def read_texts(content: bytes, name: str) -> list[Text]:
    """A text without an id gets the number of its line."""
    table = read_table(content, name, Layout(("text",), ("id",)))
    lines = _json_lines(unpack(content, name), name)
    texts = []
    for row in table.itertuples():
        # The reader tidies its cells, but a caller joins on its own ids and finds its own words.
        given = lines.get(row.row) or {}
        text = given["text"] if isinstance(given.get("text"), str) else row.text
        is_number = type(given.get("id")) in (int, float) and math.isfinite(given["id"])
        reason = "malformed_row" if row.malformed else "" if row.text else "no_text"
        texts.append(Text(given["id"] if is_number else row.id or row.row, text, reason))
    return texts


def _json_lines(content: bytes, name: str) -> dict[int, Any]:
    if b"{" not in content[:16]:
        return {}
    text = decode_text(content, name)
    return json_records.split_json_lines(text) if text.lstrip().startswith("{") else {}
