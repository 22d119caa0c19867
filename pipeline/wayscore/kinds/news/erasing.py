"""Take forgotten stories out of indexes, articles and tables, the log and the watermark."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd
from bs4 import ParserRejectedMarkup

from wayscore.config.city import City
from wayscore.errors import WayscoreError
from wayscore.kinds.news.charsets import decode_page
from wayscore.kinds.news.indexes import Index, read_index
from wayscore.kinds.news.marks import (
    file_mark,
    is_forgotten,
    link_mark,
    marks_of_row,
    marks_of_story,
    page_mark,
)
from wayscore.kinds.news.mentions import mentions_any, without_mentions
from wayscore.kinds.news.records import parse_article
from wayscore.kinds.news.rewritten import read_rewritten, rewrite
from wayscore.kinds.news.rows import EARLIER_TABLE, read_rows
from wayscore.kinds.news.settings import NewsSource
from wayscore.readers.erasing import Erased
from wayscore.readers.erasing.rows import without_rows
from wayscore.readers.placeholders import is_placeholder, placeholder, without_names
from wayscore.store.archive import Archive, Entry


def erase_stories(
    source: NewsSource, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    if entry.role in ("table", EARLIER_TABLE):
        return _from_table(source, city, archive, entry, marks)
    if entry.role == "index":
        return _from_index(source, archive.read(entry), entry, marks)
    if entry.role == "article":
        return _from_article(source, archive.read(entry), entry, marks)
    return None


def erase_names(entry: Entry, marks: frozenset[str]) -> Entry:
    if entry.role == "index":
        is_named = not marks.isdisjoint({file_mark(entry.origin), link_mark(entry.origin)})
    else:
        is_named = entry.role in ("article", "unfetched") and bool(_marks_in(entry, marks))
    return without_names(entry) if is_named or is_placeholder(entry) else entry


def erase_attempts(watermark: Mapping[str, Any], marks: frozenset[str]) -> dict[str, Any]:
    """Only these two name stories. Its `pages` go by the hashes of their addresses."""
    cleaned = dict(watermark)
    if "attempts" in watermark:
        attempts = watermark["attempts"].items()
        cleaned["attempts"] = {key: n for key, n in attempts if not is_forgotten(key, marks)}
    if "gone" in watermark:
        cleaned["gone"] = [key for key in watermark["gone"] if not is_forgotten(key, marks)]
    return cleaned


def _marks_in(article: Entry, marks: frozenset[str]) -> frozenset[str]:
    return marks & {page_mark(article.key), link_mark(article.key), link_mark(article.origin)}


def _from_article(
    source: NewsSource, content: bytes, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    if found := _marks_in(entry, marks):
        return placeholder(found)
    if not _may_mention(source, content, entry, marks):
        return None
    cleaned = rewrite(entry, [without_mentions(parse_article(content, entry, source), marks)])
    return Erased(cleaned, ()) if cleaned != content else None


def _from_index(
    source: NewsSource, content: bytes, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    if (index := _read_index(source, content, entry)) is None:
        if file_mark(entry.origin) in marks or _may_mention(source, content, entry, marks):
            cleaned = rewrite(entry, is_readable=False)
            return Erased(cleaned, ()) if cleaned != content else None
        return None
    stories = [(story, marks & marks_of_story(story)) for story in index.stories]
    found = set[str]().union(*(own for _, own in stories))
    is_saved_page = source.path and any(story.is_whole_page for story in index.stories)
    if is_saved_page and (found := found | (marks & {file_mark(entry.origin)})):
        return placeholder(found)
    if not (found or _may_mention(source, content, entry, marks)):
        return None
    kept = [without_mentions(story, marks) for story, own in stories if not own]
    cleaned = rewrite(entry, kept, index.children, is_web_page=index.is_web_page)
    return Erased(cleaned, found) if cleaned != content else None


def _read_index(source: NewsSource, content: bytes, entry: Entry) -> Index | None:
    with suppress(WayscoreError, ParserRejectedMarkup):
        return read_index(
            *(content, entry.origin),
            base=entry.base,
            charset=entry.charset,
            link_selector=source.link_selector,
            encoding=source.encoding,
        )
    return None


def _may_mention(source: NewsSource, content: bytes, entry: Entry, marks: frozenset[str]) -> bool:
    try:
        page = decode_page(content, entry.origin, charset=entry.charset, encoding=source.encoding)
        return read_rewritten(page, entry.origin) is not None or mentions_any(page, marks)
    except WayscoreError:
        return mentions_any(content.decode(errors="replace"), marks)


def _from_table(
    source: NewsSource, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    found: set[str] = set()

    def read(table: Entry, archive: Archive) -> pd.DataFrame:
        return read_rows(table, source, city, archive).drop(columns=["key", "is_numbered"])

    def choose(rows: pd.DataFrame) -> list[bool]:
        own = [marks & marks_of_row(row) for row in rows.itertuples()]
        found.update(*own)
        return [*map(bool, own)]

    content = without_rows(source, archive, entry, read, choose)
    return None if content is None else Erased(content, found)
