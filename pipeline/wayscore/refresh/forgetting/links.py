"""Take the links of forgotten records out of messages and pages, by their hashes alone."""

import html
import re
from collections.abc import Iterable

from wayscore.store.forgotten import ForgottenRecord, mark

FORGOTTEN = "(forgotten)"

_LINK = re.compile(r"""(?i)https?://[^\s"<>]*[^\s"<>.,;:)]""")
_ANCHOR = re.compile(r'(?s)<a href="([^"]*)"[^>]*>.*?</a>')


def link_mark(link: str) -> str:
    """A link that a person sends may differ from the source's in its scheme, `www` or its end."""
    return mark("stored link", plain_link(link))


def plain_link(link: str) -> str:
    return re.sub(r"(?i)^https?://(www\.)?|[?&]utm_[^&#]*|/?#.*$|/$", "", link.strip()).rstrip("/")


def without_links(text: str, records: Iterable[ForgottenRecord]) -> str:
    """Of a link in HTML, the words that it stands on go too."""
    marks = {one for record in records for one in record.stored_marks}

    def replaced(whole: str, link: str) -> str:
        is_marked = not marks.isdisjoint(map(link_mark, (link, html.unescape(link))))
        return FORGOTTEN if is_marked else whole

    text = _ANCHOR.sub(lambda anchor: replaced(anchor[0], anchor[1]), text)
    return _LINK.sub(lambda link: replaced(link[0], link[0]), text)
