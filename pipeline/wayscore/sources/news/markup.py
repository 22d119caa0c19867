"""Forgiving ways to read HTML and XML."""

import re
import warnings

from bs4 import BeautifulSoup, MarkupResemblesLocatorWarning, XMLParsedAsHTMLWarning

_CHARACTER_REFERENCE = re.compile(r"&#(\d{1,99}|[xX][0-9a-fA-F]+);")
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def parse_html(markup: str) -> BeautifulSoup:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarkupResemblesLocatorWarning)
        warnings.simplefilter("ignore", XMLParsedAsHTMLWarning)
        return BeautifulSoup(markup, "lxml")


def first_value(page: BeautifulSoup, *selectors: str) -> str:
    """Return the first value that the selected tags hold, whichever attribute it is in."""
    tags = (tag for selector in selectors for tag in page.select(selector))
    values = (tag.get(name) for tag in tags for name in ("content", "datetime", "value", "href"))
    return str(next(filter(None, values), ""))


def plain(markup: object) -> str:
    """Strip tags and entities, keeping line breaks."""
    if not isinstance(markup, str):
        return ""
    text = markup.encode(errors="ignore").decode()  # JSON may hold half an emoji
    if re.search("[<&]", text):
        text = parse_html(text).get_text(" ")
    return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())


def drop_illegal_characters(xml: str) -> str:
    """Remove control codes and halves of emoji, one of which would stop an XML parser."""
    xml = _CHARACTER_REFERENCE.sub(lambda match: match[0] * _is_legal(match[1]), xml)
    return _NOT_IN_XML.sub("", xml)


def _is_legal(number: str) -> bool:
    code = int(number[1:], 16) if number[0] in "xX" else int(number)
    return code <= 0x10FFFF and not _NOT_IN_XML.match(chr(code))
