"""Whatever lists stories, told apart by its content."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from wayscore.errors import WayscoreError
from wayscore.kinds.news.articles import is_article, read_article
from wayscore.kinds.news.charsets import decode_page
from wayscore.kinds.news.feeds import read_feed
from wayscore.kinds.news.json_feeds import is_json_feed, read_json_feed
from wayscore.kinds.news.listings import read_listing
from wayscore.kinds.news.markup import first_value, parse_html
from wayscore.kinds.news.rewritten import read_rewritten
from wayscore.kinds.news.sitemaps import Child, read_sitemap
from wayscore.kinds.news.story import Story, web_link

_OWN_ADDRESS = "link[rel='canonical'], meta[property='og:url']"


class Index(NamedTuple):
    stories: Sequence[Story] = ()
    children: Sequence[Child] = ()
    is_web_page: bool = False


def read_index(
    content: bytes,
    name: str,
    *,
    base: str,
    charset: str = "",
    link_selector: str | None = None,
    encoding: str | None = None,
) -> Index:
    """Read a sitemap, a feed, a listing or a saved article. `base` is its address, if known."""
    text = decode_page(content, name, charset=charset, encoding=encoding)
    if not text.strip():
        raise WayscoreError(f"{name} is empty")
    if page := read_rewritten(text, name):
        return Index(page.stories, page.children, page.is_web_page)
    if is_json_feed(text):
        return Index(read_json_feed(text, name, base=base))
    if (sitemap := read_sitemap(text, name, base=base)) is not None:
        return Index(*sitemap)
    if (stories := read_feed(text, name, base=base)) is not None:
        return Index(stories)
    if stories := _read_web_page(text, name, base, link_selector):
        return Index(stories, is_web_page=True)
    if text.lstrip().startswith(("{", "[")):
        raise WayscoreError(f"{name} is JSON, but no JSON Feed: it has no `version` of that format")
    raise WayscoreError(
        f"{name} is no RSS or Atom feed, no sitemap, and has no links to stories; "
        "if it is a listing page, check `link_selector`"
    )


def _read_web_page(text: str, name: str, base: str, selector: str | None) -> list[Story]:
    page = parse_html(text)
    is_saved, base = not base, base or first_value(page, _OWN_ADDRESS)
    if not selector and is_article(page, trust_type=is_saved):
        story = read_article(page, link=web_link(base, base))
        return [replace(story, guid="" if story.link else name, is_whole_page=True)]
    return list(read_listing(page, base=base, selector=selector))
