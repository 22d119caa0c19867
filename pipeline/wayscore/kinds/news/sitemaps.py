"""Stories from sitemaps, and further sitemaps from a sitemap index."""

import re
from collections import defaultdict
from typing import NamedTuple
from xml.parsers import expat

from wayscore.errors import WayscoreError
from wayscore.kinds.news.markup import drop_illegal_characters, plain
from wayscore.kinds.news.publishers import without_publisher
from wayscore.kinds.news.story import Story, web_link

_COMMENT_OR_TAG = re.compile(r"(?s)<!--.*?(?:-->|\Z)|<(?P<tag>[A-Za-z][\w:.-]*)")
_CDATA_OR_ODD_AMPERSAND = re.compile(
    r"(?s)(<!\[CDATA\[.*?(?:]]>|\Z))|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)"
)
_MAX_NESTING = 32

# An item's texts by their path below it, such as "news/title".
_Item = defaultdict[str, str]


class Child(NamedTuple):
    """A sitemap, as an index names it."""

    url: str
    modified: str


def read_sitemap(text: str, name: str, *, base: str) -> tuple[list[Story], list[Child]] | None:
    """Return None if the text is no sitemap."""
    root = next((match for match in _COMMENT_OR_TAG.finditer(text) if match["tag"]), None)
    if root is None or _local_name(root["tag"]) not in ("urlset", "sitemapindex"):
        return None
    # Starting at the root leaves out any DTD, so no entity is ever defined.
    items = _Reader(name).read(_repair(text[root.start() :]))
    children = (Child(_link(item, base), item["lastmod"].strip()) for item in items["sitemap"])
    stories = [without_publisher(_story_of(item, base)) for item in items["url"]]
    return stories, [child for child in children if child.url]


def _story_of(item: _Item, base: str) -> Story:
    return Story(
        link=_link(item, base),
        title=" ".join(plain(item["news/title"]).split()),
        published=item["news/publication_date"].strip(),
        modified=item["lastmod"].strip(),
        revised=item["lastmod"].strip(),
    )


def _link(item: _Item, base: str) -> str:
    return web_link(base, item["loc"])


def _repair(xml: str) -> str:
    """Make text of a bare `&`, and of every entity that XML itself does not have."""
    xml = drop_illegal_characters(xml)
    return _CDATA_OR_ODD_AMPERSAND.sub(lambda match: match[1] or "&amp;", xml)


def _local_name(tag: str) -> str:
    return tag.rpartition(":")[2].lower()


class _Reader:
    """Collects the root's children by tag. Namespaces are ignored, as sites get them wrong."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._path: list[str] = []
        self._items: dict[str, list[_Item]] = defaultdict(list)
        self._is_complete = False

    def read(self, xml: str) -> dict[str, list[_Item]]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._open
        parser.EndElementHandler = self._close
        parser.CharacterDataHandler = self._add_text
        try:
            parser.Parse(xml, True)
        except expat.ExpatError as error:
            if not self._is_complete:  # what a server appends does no harm
                problem = expat.ErrorString(error.code)
                raise WayscoreError(
                    f"{self._name} is a damaged or cut-off sitemap ({problem})"
                ) from error
        return self._items

    def _open(self, tag: str, _: object) -> None:
        self._path.append(_local_name(tag))
        if len(self._path) == 2:
            self._items[self._path[1]].append(defaultdict(str))
        elif len(self._path) > _MAX_NESTING:
            raise WayscoreError(f"{self._name} is a damaged sitemap (its tags are not closed)")

    def _close(self, _: str) -> None:
        self._path.pop()
        self._is_complete = not self._path

    def _add_text(self, text: str) -> None:
        if len(self._path) > 2:
            # Two levels down at most, so that markup inside a title stays part of it.
            self._items[self._path[1]][-1]["/".join(self._path[2:4])] += text
