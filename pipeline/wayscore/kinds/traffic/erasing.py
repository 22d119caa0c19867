"""Take forgotten posts out of a service's replies and a user's files, and out of their quotes."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from wayscore.config.city import City
from wayscore.decoding import decode_text, parse_json
from wayscore.evidence.ids import REPEATS
from wayscore.kinds.traffic import saved
from wayscore.kinds.traffic.posts import Service, dig, list_at, text_at
from wayscore.kinds.traffic.reading import read_export, read_posts
from wayscore.kinds.traffic.services import SERVICES
from wayscore.kinds.traffic.settings import TrafficSource, as_post_id
from wayscore.readers.erasing import Erased
from wayscore.readers.erasing.rows import without_rows
from wayscore.store.archive import Archive, Entry
from wayscore.store.forgotten import mark

_IDS = ("id", "id_str", "uri")
_WORDS = ("text", "full_text", "content", "record", "value")
_REFERENCES = ("referenced_tweets", "referenced_posts")
_SHORTEST_GLOBAL_ID = 15  # The services' ids are longer, and no table's own numbering is.


def mark_posts(
    source: TrafficSource, city: City, archive: Archive, records: pd.DataFrame
) -> list[set[str]]:
    """A post is given no mark that another has too, such as the link of a page that they share."""
    posts = read_posts(source, city, archive)
    marks = pd.Series([*map(_marks_of_row, posts.itertuples())], posts.index, object)
    found, asked = [], pd.Series(False, posts.index)
    record: Any
    for record in records.itertuples():
        is_it = (posts["sha256"] == record.sha256) & (posts["row"] == record.row)
        is_it |= (posts["record_id"] == record.record_id) & bool(record.record_id)
        is_it |= posts["id"].isin(posts.loc[is_it, "id"]) & (posts["text"] != "")
        asked |= is_it
        found.append(set[str]().union(*marks[is_it]) or _marks([record.record_id], record.link))
    shared = set[str]().union(*marks[~asked & ~posts["reason"].isin(REPEATS)])
    return [own - shared for own in found]


def erase_posts(
    source: TrafficSource, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    content = archive.read(entry)
    if entry.role in SERVICES:
        reply = parse_json(decode_text(content, entry.origin), entry.origin)
        return _from_json({0: reply}, SERVICES[entry.role], marks)
    documents = None if source.columns else saved.documents_in(entry, content, source.encoding)
    if documents and (service := saved.service_of(documents)):
        return _from_json(documents, service, marks)
    return _from_table(source, city, archive, entry, marks)


def _marks(ids: Iterable[str], link: str) -> set[str]:
    marks = {mark("id", id_, anywhere=len(id_) >= _SHORTEST_GLOBAL_ID) for id_ in ids if id_}
    if link and (id_ := as_post_id(link)) != link:
        return marks | _marks([id_], "")
    # A link without a digit in its path is that of a whole account.
    is_own = any(map(str.isdigit, link.partition("//")[2].partition("/")[2]))
    return marks | {mark("link", link, anywhere=True)} if is_own else marks


def _marks_of_row(post: Any) -> set[str]:
    """The `id` of a post that has none is a hash of its time and its text."""
    is_blank = not (post.text or post.record_id)
    return set() if is_blank else _marks([post.id, *post.versions], post.link)


def _from_table(
    source: TrafficSource, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    found: set[str] = set()

    def read(table: Entry, archive: Archive) -> pd.DataFrame:
        return read_export(table, source, city, archive).drop(columns="record_id")

    def choose(posts: pd.DataFrame) -> list[bool]:
        own = [marks & _marks([str(post.id)], str(post.link)) for post in posts.itertuples()]
        found.update(*own)
        return [*map(bool, own)]

    content = without_rows(source, archive, entry, read, choose)
    return None if content is None else Erased(content, found)


def _from_json(
    documents: saved.Documents, service: Service, marks: frozenset[str]
) -> Erased | None:
    found: set[str] = set()

    def is_kept(item: Any) -> bool:
        post = service.read_item(item) if isinstance(item, dict) else None
        own = marks & _marks([post.id, *post.versions], post.link) if post else frozenset()
        found.update(own)
        return not own

    left = {}
    for number, document in documents.items():
        items = saved.items_in(document)
        kept = [*filter(is_kept, items)]
        if items is saved.items_in(document):
            left[number] = _with_items(document, items, kept)
        elif kept or not items:
            left[number] = document
    cleaned = {number: _without_quotes(document, marks) for number, document in left.items()}
    if cleaned == documents:
        return None
    numbers = range(min(1, *documents), max(documents) + 1)
    lines = (json.dumps(cleaned[number]) if number in cleaned else "" for number in numbers)
    return Erased(("\n".join(lines) if cleaned else "[]").encode(), found)


def _with_items(document: Any, items: list[Any], kept: list[Any]) -> Any:
    if document is items:
        return kept
    return {name: kept if value is items else value for name, value in document.items()}


def _without_quotes(value: Any, marks: frozenset[str]) -> Any:
    """Another post's copy of a forgotten one keeps only its id, by which threads are followed."""
    if isinstance(value, list):
        return [_without_quotes(part, marks) for part in value]
    if not isinstance(value, dict):
        return value
    if not value.keys().isdisjoint(_WORDS) and marks & _marks(_ids_behind(value), ""):
        kept = {name: value[name] for name in (*_IDS, *_REFERENCES) if name in value}
        return kept | ({"record": {}} if isinstance(dig(value, "record"), dict) else {})
    return {name: _without_quotes(part, marks) for name, part in value.items()}


def _ids_behind(post: dict[str, Any]) -> list[str]:
    """Return its id, and that of the post whose words it repeats as a repost on X."""
    references = [one for name in _REFERENCES for one in list_at(post, name)]
    reposted = [one for one in references if text_at(one, "type") in ("retweeted", "reposted")]
    originals = [*reposted, dig(post, "retweeted_status")]
    return [text_at(one, name) for one in (post, *originals) for name in _IDS]
