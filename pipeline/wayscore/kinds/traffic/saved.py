"""Posts in a service's own JSON: its replies, whether fetched or saved, and X's `tweets.js`."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from wayscore.decoding import decode_text, parse_json, unpack
from wayscore.kinds.traffic.posts import Post, Service, dig, list_at
from wayscore.kinds.traffic.services import SERVICES
from wayscore.store.archive import Entry
from wayscore.tables import json_records

_ARCHIVE_PREFIX = re.compile(r"^\s*window\.YTD\.[\w.]+\s*=")
_COLUMNS = ["item", "sha256", "row", "reason", *Post._fields]

Documents = dict[int, Any]  # by line, or under 0 if the file is one
Items = list[tuple[int, Any]]  # each with its row


def read_replies(replies: Iterable[tuple[Entry, bytes]]) -> pd.DataFrame:
    """Return the posts, as text, in pages that were fetched from a service."""
    rows = []
    for entry, content in replies:
        reply = parse_json(decode_text(content, entry.origin), entry.origin)
        rows += _read_items(list(enumerate(items_in(reply), 1)), SERVICES[entry.role], entry)
    return _as_table(rows)


def read_saved(entry: Entry, content: bytes, encoding: str | None) -> pd.DataFrame | None:
    """Return the posts, as text, in a user's file, or None if it is no service's JSON."""
    documents = documents_in(entry, content, encoding)
    if documents is None or (service := service_of(documents)) is None:
        return None
    return _as_table(_read_items(_items_of(documents), service, entry))


def documents_in(entry: Entry, content: bytes, encoding: str | None) -> Documents | None:
    content = unpack(content, entry.origin)
    opening = content[:400].decode("ascii", errors="ignore").replace("\0", "").lstrip()
    if not opening.startswith(("{", "[", "window.YTD")):
        return None
    text = decode_text(content, entry.origin, encoding=encoding, declared=entry.charset)
    if json_records.is_json_lines(text := _ARCHIVE_PREFIX.sub("", text)):
        return json_records.split_json_lines(text)
    return {0: parse_json(text, entry.origin)}


def service_of(documents: Documents) -> Service | None:
    items = _items_of(documents)
    objects = [item for _, item in items if isinstance(item, dict)]
    fitting = (one for one in SERVICES.values() if not items or any(map(one.is_own_item, objects)))
    return next(fitting, None)


def _items_of(documents: Documents) -> Items:
    return [
        (line or number, item)
        for line, document in documents.items()
        for number, item in enumerate(items_in(document), 1)
    ]


def items_in(document: Any) -> list[Any]:
    """Unwrap a reply. Anything else is an item by itself."""
    if isinstance(document, list):
        return document
    if isinstance(dig(document, "data"), dict):
        return [document["data"]]
    if isinstance(dig(document, "data"), list) or dig(document, "meta", "result_count") == 0:
        return list_at(document, "data")
    return document["feed"] if isinstance(dig(document, "feed"), list) else [document]


def _read_items(items: Items, service: Service, entry: Entry) -> list[tuple[Any, ...]]:
    rows: list[tuple[Any, ...]] = []
    for row, item in items:
        if not isinstance(item, dict):
            rows.append((entry.origin, entry.sha256, row, "malformed_row", *Post()))
        elif post := service.read_item(item):
            rows.append((entry.origin, entry.sha256, row, "", *post))
        else:
            rows.append((entry.origin, entry.sha256, row, "repost", *Post()))
    return rows


def _as_table(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    types = dict.fromkeys(_COLUMNS, "str") | {"row": "int64", "versions": "object"}
    return pd.DataFrame(rows, columns=_COLUMNS).astype(types)
