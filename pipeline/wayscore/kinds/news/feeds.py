"""Stories from RSS and Atom."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import feedparser

from wayscore.errors import WayscoreError
from wayscore.kinds.news.markup import check_tags, drop_illegal_characters, plain
from wayscore.kinds.news.publishers import common_ending, split_credits, without_publisher
from wayscore.kinds.news.story import Story, web_link

_DECLARATION = re.compile(r"^\s*<\?xml\s[^>]*>")
# feedparser expands these, however long they are and however often they are used.
_ENTITY = re.compile(r"<!ENTITY[^<>]*>?")
_END_OF_FEED = re.compile(r"</(\w+:)?(rss|feed|RDF)>")


def read_feed(text: str, name: str, *, base: str) -> list[Story] | None:
    """Return None if the text is no feed."""
    feed = _parse(text, name)
    if not feed.get("version"):
        return None
    if feed.bozo and not _END_OF_FEED.search(text):
        raise WayscoreError(f"{name} is a cut-off feed")
    base = base or feed.feed.get("link", "")
    return as_items([_read_entry(e, base) for e in feed.entries], plain(feed.feed.get("title")))


def as_items(credited: Sequence[tuple[Story, list[str]]], feed_title: str) -> list[Story]:
    """Finish the stories of one feed, each given with the papers that it is credited to."""
    ending = common_ending([story.title for story, _ in credited])
    stories = [
        without_publisher(story, [*papers, feed_title, ending]) for story, papers in credited
    ]
    # A police blotter links every item to one page.
    distinct = {(story.link, story.guid, story.title, story.text) for story in stories}
    pages = Counter(link for link, *_ in distinct)
    ids = Counter(guid or link for link, guid, *_ in distinct)
    del ids[""]
    return [
        replace(s, has_own_page=pages[s.link] == 1, is_id_shared=ids[s.guid or s.link] > 1)
        for s in stories
    ]


def _parse(text: str, name: str) -> Any:
    check_tags(text, name)
    # Without its declaration the feed is UTF-8, whatever it was before it was decoded.
    content = drop_illegal_characters(_DECLARATION.sub("", text))
    content = _ENTITY.sub("<!---->", content)
    try:
        return feedparser.parse(
            io.BytesIO(content.encode()), sanitize_html=False, resolve_relative_uris=False
        )
    except (ValueError, OverflowError, RecursionError) as error:
        raise WayscoreError(f"{name} is a damaged feed") from error


def _read_entry(entry: Any, base: str) -> tuple[Story, list[str]]:
    summary, papers = split_credits(entry.get("summary", ""))
    texts = [summary, *(split_credits(part.value)[0] for part in entry.get("content", []))]
    source = entry.get("source")
    named = source.get("title") if isinstance(source, dict) else source
    papers += map(plain, (named, entry.get("news_source"), entry.get("publisher")))
    updated = dict(entry).get("updated", "").strip()
    story = Story(
        link=web_link(base, entry.get("link", "")),
        title=plain(entry.get("title")),
        text=max(map(plain, texts), key=len),
        published=entry.get("published", "").strip() or updated,
        revised=updated,
        guid=entry.get("id", ""),
    )
    return story, papers
