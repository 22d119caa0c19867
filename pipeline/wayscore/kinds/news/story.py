"""A story, as one index or one article tells it."""

import re
from dataclasses import asdict, dataclass
from typing import Any
from urllib.parse import parse_qsl, urldefrag, urlencode, urlsplit, urlunsplit

from wayscore.connectors.http import join_url, server_of
from wayscore.tables.coordinates import BLANKS

_TRACKING = re.compile(r"utm_\w+|fbclid|gclid")
_SMALL_NUMBER = re.compile(r"\d{1,3}")


@dataclass(frozen=True, slots=True)
class Story:
    link: str = ""  # http(s), or ""
    title: str = ""
    text: str = ""
    published: str = ""  # as written
    modified: str = ""  # the first `lastmod` that a sitemap gave it
    listed: str = ""  # the day or month of the archive page that lists it
    guid: str = ""
    has_own_page: bool = True  # to fetch; not if this is that page, or if others share it
    is_paywalled: bool = False
    is_backfill: bool = False
    revised: str = ""  # when it was last edited, as written
    is_id_shared: bool = False  # Its feed gives its guid, or else its link, to another item too.
    is_whole_page: bool = False  # The index is its own page.
    record_id: str = ""  # given once, when it is first listed

    @property
    def key(self) -> str:
        """What stays the same when a story appears again, in any index."""
        if not self.link or (self.guid and not self.has_own_page):
            return self.guid or self.content_key
        return self.link_key

    @property
    def link_key(self) -> str:
        """The link, without what differs between the ways of writing it."""
        if not self.link:
            return ""
        parts = urlsplit(self.link)
        query = parse_qsl(parts.query, keep_blank_values=True)
        kept = urlencode([(name, value) for name, value in query if not _TRACKING.fullmatch(name)])
        # A paper's archive often still links by http where its feed links by https.
        return urlunsplit(parts._replace(scheme="https", query=kept))

    @property
    def content_key(self) -> str:
        """The key of a story that has no link or guid of its own."""
        return f"{self.title}\n{self.published}\n{self.text}"

    @property
    def own_guid(self) -> str:
        """The guid, if it tells the story from the others of its feed."""
        return "" if self.is_id_shared or self.guid.lower() in BLANKS else self.guid

    @property
    def has_lasting_guid(self) -> bool:
        """A small number may be the item's position, and a saved page's file may be used again."""
        return bool(self.own_guid) and not (
            self.is_whole_page or _SMALL_NUMBER.fullmatch(self.guid)
        )

    @property
    def has_own_date(self) -> bool:
        """Some feeds give only the time of the last edit."""
        return self.published not in ("", self.revised)

    def set_fields(self) -> dict[str, Any]:
        return {name: value for name in _BLANK if (value := getattr(self, name)) != _BLANK[name]}


_BLANK = asdict(Story())


def web_link(base: str, link: str) -> str:
    """Resolve a link, giving "" unless it is http(s)."""
    url = join_url(base, link) if link.strip().lower() not in BLANKS else ""
    return urldefrag(url).url if server_of(url) else ""
