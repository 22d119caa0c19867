"""Stories from JSON Feed, versions 1 and 1.1."""

import re
from typing import Any

from wayscore.decoding import parse_json
from wayscore.errors import WayscoreError
from wayscore.kinds.news.feeds import as_items
from wayscore.kinds.news.markup import plain
from wayscore.kinds.news.story import Story, web_link

_VERSION = re.compile(r'"version"\s*:\s*"https?:[\\/]+(?:www\.)?jsonfeed\.org')


def is_json_feed(text: str) -> bool:
    return text.lstrip().startswith("{") and _VERSION.search(text) is not None


def read_json_feed(text: str, name: str, *, base: str) -> list[Story]:
    feed = parse_json(text, name)
    items = feed.get("items")
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise WayscoreError(f"{name} is a JSON Feed without a list of `items`")
    base = base or _text(feed, "home_page_url")
    credited = [(_story_of(item, base), list[str]()) for item in items]
    return as_items(credited, _text(feed, "title"))


def _story_of(item: dict[str, Any], base: str) -> Story:
    texts = plain(item.get("content_html")), _text(item, "content_text"), _text(item, "summary")
    return Story(
        link=web_link(base, _text(item, "url") or _text(item, "external_url")),
        title=plain(item.get("title")),
        text=max(texts, key=len),
        published=_text(item, "date_published") or _text(item, "date_modified"),
        revised=_text(item, "date_modified"),
        guid=_text(item, "id"),
    )


def _text(fields: dict[str, Any], key: str) -> str:
    value = fields.get(key)
    return str(value).strip() if isinstance(value, str | int | float) else ""
