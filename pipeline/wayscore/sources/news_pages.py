"""Stories from the bytes of feeds, listing pages and articles."""

import io
import json
import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urldefrag, urlencode, urlsplit, urlunsplit

import feedparser
import trafilatura
from bs4 import BeautifulSoup, MarkupResemblesLocatorWarning, XMLParsedAsHTMLWarning
from soupsieve import SelectorSyntaxError

from wayscore.errors import WayscoreError
from wayscore.sources.http import join_url, server_of

_CHARACTER_REFERENCE = re.compile(rb"&#(\d{1,99}|[xX][0-9a-fA-F]+);")
_END_OF_FEED = re.compile(rb"</(\w+:)?(rss|feed|RDF)>")
_HEADLINE_WORDS = 4
_TRACKING = re.compile(r"utm_\w+|fbclid|gclid")
_OWN_ADDRESS = "link[rel='canonical'], meta[property='og:url']"
_OWN_TYPE = "meta[property='og:type'], meta[name='og:type']"
_DATE_TAGS = (
    "meta[property='article:published_time'], [itemprop='datePublished'], meta[name='pubdate'], "
    "meta[name='publish-date'], meta[name='date']",
    "time[datetime]",
)


@dataclass(frozen=True)
class Story:
    link: str  # http(s), or ""
    title: str
    text: str
    published: str  # as written
    guid: str = ""
    has_own_page: bool = True  # to fetch; not if this is that page, or if others share it

    @property
    def key(self) -> str:
        """What stays the same when a story appears again, in any feed."""
        if not self.link or (self.guid and not self.has_own_page):
            return self.guid or f"{self.title}\n{self.published}\n{self.text}"
        parts = urlsplit(self.link)
        query = parse_qsl(parts.query, keep_blank_values=True)
        kept = urlencode([(name, value) for name, value in query if not _TRACKING.fullmatch(name)])
        return urlunsplit(parts._replace(query=kept))


def read_index(content: bytes, name: str, *, base: str, link_selector: str | None) -> list[Story]:
    """Read a feed, a listing page or a saved article. `base` is its address, if known."""
    if (feed := _parse_feed(content, name)).get("version"):
        base = base or feed.feed.get("link", "")
        stories = [_story_of_entry(entry, base) for entry in feed.entries]
        # A police blotter links every item to one page.
        pages = Counter(link for link, _ in {(story.link, story.guid) for story in stories})
        return [replace(story, has_own_page=pages[story.link] == 1) for story in stories]

    page = _soup(content)
    is_saved, base = not base, base or _first_value(page, _OWN_ADDRESS)
    if not link_selector and _is_article(page, trust_type=is_saved):
        return [read_article(content, link=_web_link(base, base))]
    if stories := list(_listed_stories(page, base, link_selector)):
        return stories
    raise WayscoreError(
        f"{name} is no RSS or Atom feed, and has no links to stories; "
        "if it is a listing page, check `link_selector`"
    )


def read_article(content: bytes, *, link: str) -> Story:
    """Read an article's page. Its text is "" where there is none, as behind a paywall."""
    page = _soup(content)
    described = next(_article_descriptions(page), {})
    heading = page.select_one("h1") or page.select_one("title")
    title = described.get("headline") or (heading.get_text(" ") if heading else "")
    published = str(described.get("datePublished") or _first_value(page, *_DATE_TAGS)).strip()
    for menu in page.select("nav, footer, aside"):
        menu.extract()
    text = _plain(described.get("articleBody")) or trafilatura.extract(
        str(page), include_comments=False, include_tables=False
    )
    return Story(link, _plain(title), _plain(text), _plain(published), has_own_page=False)


def is_feed(content: bytes) -> bool:
    return bool(_parse_feed(content, "the reply").get("version"))


def _parse_feed(content: bytes, name: str) -> Any:
    # feedparser crashes on a reference to half an emoji, or to no character at all.
    content = _CHARACTER_REFERENCE.sub(lambda match: match[0] * _is_character(match[1]), content)
    try:
        feed = feedparser.parse(
            io.BytesIO(content), sanitize_html=False, resolve_relative_uris=False
        )
    except (ValueError, OverflowError, RecursionError) as error:
        raise WayscoreError(f"{name} is a damaged feed") from error
    if feed.get("version") and feed.bozo and not _END_OF_FEED.search(content.replace(b"\0", b"")):
        raise WayscoreError(f"{name} is a cut-off feed")
    return feed


def _is_character(number: bytes) -> bool:
    code = int(number[1:], 16) if number[:1] in b"xX" else int(number)
    return code <= sys.maxunicode and not 0xD800 <= code <= 0xDFFF


def _story_of_entry(entry: Any, base: str) -> Story:
    texts = [entry.get("summary", ""), *(part.value for part in entry.get("content", []))]
    return Story(
        link=_web_link(base, entry.get("link", "")),
        title=_plain(entry.get("title")),
        text=max(map(_plain, texts), key=len),
        published=(entry.get("published") or dict(entry).get("updated", "")).strip(),
        guid=entry.get("id", ""),
    )


def _listed_stories(page: BeautifulSoup, base: str, selector: str | None) -> Iterator[Story]:
    if tag := page.select_one("base[href]"):
        base = join_url(base, str(tag["href"]))
    try:
        chosen = page.select(selector or "a[href]")
    except SelectorSyntaxError as error:
        raise WayscoreError(f"`link_selector` is no CSS selector: {selector!r}") from error
    for element in chosen:
        anchor = element if element.has_attr("href") else element.select_one("a[href]")
        if anchor is None:
            continue
        title = " ".join(anchor.get_text(" ").split())
        is_headline = len(title.split()) >= _HEADLINE_WORDS or anchor.find_parent(["h2", "h3"])
        if selector or (is_headline and not anchor.find_parent(["nav", "footer", "aside"])):
            card = anchor.find_parent(["article", "li"])
            time = card.select_one("time[datetime]") if card else None
            published = str(time["datetime"]).strip() if time else ""
            yield Story(_web_link(base, str(anchor["href"])), title, "", published)


def _is_article(page: BeautifulSoup, *, trust_type: bool) -> bool:
    """Tell an article by its metadata. Some sites give their listings the type "article" too."""
    if headlines := {str(found.get("headline")) for found in _article_descriptions(page)}:
        return len(headlines) == 1
    if trust_type and _first_value(page, _OWN_TYPE) == "article":
        return True
    return bool(page.select("meta[property='article:published_time'], [itemprop=articleBody]"))


def _article_descriptions(page: BeautifulSoup) -> Iterator[dict[str, Any]]:
    for script in page.select("script[type='application/ld+json']"):
        try:
            data = json.loads(script.get_text(), strict=False)
        except (ValueError, RecursionError):
            continue
        things = data.get("@graph", [data]) if isinstance(data, dict) else data
        for thing in things if isinstance(things, list) else []:
            if isinstance(thing, dict) and "Article" in str(thing.get("@type")):
                yield thing


def _first_value(page: BeautifulSoup, *selectors: str) -> str:
    """Return the first value that the selected tags hold, whichever attribute it is in."""
    tags = (tag for selector in selectors for tag in page.select(selector))
    values = (tag.get(name) for tag in tags for name in ("content", "datetime", "value", "href"))
    return str(next(filter(None, values), ""))


def _web_link(base: str, link: str) -> str:
    url = join_url(base, link) if link.strip() else ""
    return urldefrag(url).url if server_of(url) else ""


def _soup(markup: bytes | str) -> BeautifulSoup:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarkupResemblesLocatorWarning)
        warnings.simplefilter("ignore", XMLParsedAsHTMLWarning)
        return BeautifulSoup(markup, "lxml")


def _plain(markup: object) -> str:
    """Strip tags and entities, keeping line breaks."""
    if not isinstance(markup, str):
        return ""
    text = markup.encode(errors="ignore").decode()  # JSON may hold half an emoji
    if re.search("[<&]", text):
        text = _soup(text).get_text(" ")
    return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
