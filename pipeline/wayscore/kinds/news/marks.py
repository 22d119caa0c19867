"""The hashes by which a forgotten story is known again.

An item of an index or a row of a table is erased if it has any mark of a forgotten story.
So a story is given no mark that another has too, such as the link of a page that they share.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any
from urllib.parse import unquote

import pandas as pd

from wayscore.config.city import City
from wayscore.evidence.ids import REPEATS
from wayscore.kinds.news.catalogue import Catalogue
from wayscore.kinds.news.markup import cell_text
from wayscore.kinds.news.memos import index_memo
from wayscore.kinds.news.rows import read_all_rows, tables_in_use
from wayscore.kinds.news.settings import NewsSource
from wayscore.kinds.news.sightings import Sighting
from wayscore.kinds.news.story import Story, web_link
from wayscore.store.archive import Archive
from wayscore.store.forgotten import mark

_HEADLINE_WORDS = 3  # A shorter title may be the name of a section.
_REMEMBERED = 2**13  # The pages of a site repeat its menus.
_SAVED_PAGE = re.compile(r"(?is)(?!https?://).*\.html?")
_OF_NO_ACCOUNT = re.compile(r"#.*|[?&](?:utm_\w+|fbclid|gclid)=[^&]*|/index\.\w+$")

_Place = tuple[str, str, int]  # a record's `item`, `sha256` and `row`


def link_mark(link: str) -> str:
    return mark("link", Story(web_link("", link)).link_key, anywhere=True)


def page_mark(key: str) -> str:
    """Of the article that is archived under this key."""
    return mark("page", key)


def file_mark(name: str) -> str:
    """Of a saved page, whose name is often its headline."""
    return mark("file", name)


@lru_cache(_REMEMBERED)
def headline_mark(title: str) -> str:
    """Shows that a page mentions the story. Gives "" for words that are too few."""
    words = re.sub(r"[\W_]+", " ", title.casefold()).split()
    return mark("headline", *words, anywhere=True) if len(words) >= _HEADLINE_WORDS else ""


@lru_cache(_REMEMBERED)
def slug_mark(link: str) -> str:
    """Shows that a page mentions the story: the link's end is the same however it is written."""
    slug = unquote(_OF_NO_ACCOUNT.sub("", link)).rstrip("/\\").rpartition("/")[2]
    return mark("slug", slug, anywhere=True) if slug else ""


def is_forgotten(key: str, marks: frozenset[str]) -> bool:
    """Tell of the article with this key."""
    return bool(marks) and (page_mark(key) in marks or link_mark(key) in marks)


def marks_of_story(story: Story) -> set[str]:
    """Others may have come to share its link, which still tells it where it stands alone."""
    marks = _marks(story.link, story.guid, story.title, story.text, story.published)
    return marks | {page_mark(story.key)} if story.link and story.has_own_page else marks


def marks_of_row(row: Any) -> set[str]:
    """`row` is one of `read_rows`."""
    return _marks(row.link, row.id, row.title, row.text, str(row.time))


def mark_stories(
    source: NewsSource, city: City, archive: Archive, records: pd.DataFrame, known: pd.DataFrame
) -> list[set[str]]:
    """Return the marks of each of the `records`, which are among the `known` or are lost."""
    marks, loose = dict[_Place, set[str]](), set[str]()
    for place, own, unsure in (*_listed(source, city, archive), *_tabled(source, city, archive)):
        marks.setdefault(place, set()).update(own)
        loose |= unsure
    found, asked = [], pd.Series(False, known.index)
    for record in records.itertuples():
        asked |= (is_it := _is_the_same(record, known))
        own = _union(marks.get(place, set()) for place in _places(known[is_it]))
        found.append(own or _of_a_lost_story(record))
    others = _places(known[~asked & ~known["reason"].isin(REPEATS)])
    shared = _union(marks.get(place, set()) for place in others)
    return [own - shared - loose for own in found]


def _marks(link: str, id_: str, title: str, text: str, date: str) -> set[str]:
    marks = {link_mark(link)} if link else set()
    if id_:
        marks |= {mark("id", id_), mark("id and date", id_, date)}
        marks |= {mark("id and words", id_, title or text)} if title or text else set()
    return marks | {mark("words", title, text, date)} if text or (title and not link) else marks


def _of_mentions(link: str, title: str) -> set[str]:
    return {slug_mark(link), headline_mark(title)} - {""}


def _listed(
    source: NewsSource, city: City, archive: Archive
) -> Iterator[tuple[_Place, set[str], set[str]]]:
    """Yield each story's place and marks, and those marks that may come to mean another story."""
    catalogue = Catalogue(source, archive, index_memo(source, city))
    for key, (_, entry, row) in catalogue.sightings.items():
        versions = catalogue.versions[key]
        marks = _union(map(_of_version, versions)) | {page_mark(key)}
        stories = [seen.story for seen in versions]
        unsure = {
            mark("id", s.guid) for s in stories if not (s.has_lasting_guid or s.is_whole_page)
        }
        for story in (story for story in stories if story.guid != story.own_guid):
            unsure.add(mark("id and date", story.guid, story.published))
        unsure |= {link_mark(s.link) for s in stories if not (s.has_own_page or s.is_whole_page)}
        yield (entry.origin, entry.sha256, row), marks, unsure


def _of_version(seen: Sighting) -> set[str]:
    story = seen.story
    marks = marks_of_story(story) | _of_mentions(story.link, story.title)
    return marks | {file_mark(seen.entry.origin)} if story.is_whole_page else marks


def _tabled(
    source: NewsSource, city: City, archive: Archive
) -> Iterator[tuple[_Place, set[str], set[str]]]:
    if not (entries := tables_in_use(source, archive)):
        return
    row: Any
    for row in read_all_rows(entries, source, city, archive).itertuples():
        marks = marks_of_row(row) | _of_mentions(row.link, cell_text(row.title))
        marks |= {page_mark(row.key)} if row.link else set()
        unsure = {mark("id", row.id)} if row.is_numbered else set()
        yield (row.item, row.sha256, row.row), marks, unsure


def _is_the_same(record: Any, known: pd.DataFrame) -> pd.Series:
    """Flag the record, its versions, and the story of which it is only a copy."""
    if known.empty:
        return pd.Series(False, known.index)
    is_it = (known["sha256"] == record.sha256) & (known["row"] == record.row)
    is_it &= known["item"] == record.item
    if record.record_id:
        is_it |= known["record_id"] == record.record_id
    if is_it.any() and known.loc[is_it, "reason"].isin(REPEATS).all():
        is_it |= known["key"].isin(known.loc[is_it, "key"])
    return is_it


def _of_a_lost_story(record: Any) -> set[str]:
    marks = {link_mark(record.link), slug_mark(record.link)} if record.link else set()
    if Story(guid=record.record_id).has_lasting_guid:
        marks.add(mark("id", record.record_id))
    if _SAVED_PAGE.fullmatch(record.item) and record.row == 1:
        marks.add(file_mark(record.item))
    return marks - {""}


def _places(records: pd.DataFrame) -> Iterable[_Place]:
    return zip(records["item"], records["sha256"], records["row"], strict=True)


def _union(sets: Iterable[set[str]]) -> set[str]:
    return set[str]().union(*sets)
