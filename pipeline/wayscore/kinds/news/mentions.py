"""Where a page only mentions a forgotten story, as a list of related stories does."""

import html
import re
from dataclasses import replace

from wayscore.kinds.news.marks import headline_mark, link_mark, slug_mark
from wayscore.kinds.news.story import Story

_LONGEST = 2000  # characters of a link or a headline
_LINK = re.compile(r"https?://[^\s<>\"]*[^\s<>\".,;)]")
_BEFORE_A_HEADLINE = re.compile(r"[:|]\s|[.!?]\s+(?=\w)")


def mentions_any(page: str, marks: frozenset[str]) -> bool:
    """Look in every text and attribute, and in scripts. Only hashes tell what to look for."""
    page = html.unescape(html.unescape(page))
    links = {word for word in re.split(r"[\s\"'<>]+", page) if re.search(r"[/.?-]", word)}
    texts = {*re.split(r"[<>]|\[CDATA\[", page), *page.split('"')}
    return any(slug_mark(link) in marks for link in links if len(link) <= _LONGEST) or any(
        headline_mark(text) in marks for text in texts if len(text) <= _LONGEST
    )


def without_mentions(story: Story, marks: frozenset[str]) -> Story:
    """Take out a link, and a headline that ends a line, as in "Also read: ...".

    The story's own sentences stay, and so does all of a story that has the same headline.
    """
    text = _LINK.sub(lambda link: "" if link_mark(link[0]) in marks else link[0], story.text)
    if headline_mark(story.title) not in marks:
        lines = [_without_headline(line, marks) for line in text.split("\n")]
        text = "\n".join(line for line in lines if line is not None) or text
    return replace(story, text=text)


def _without_headline(line: str, marks: frozenset[str]) -> str | None:
    if headline_mark(line) in marks:
        return None
    for cut in _BEFORE_A_HEADLINE.finditer(line, max(len(line) - _LONGEST, 0)):
        if headline_mark(line[cut.end() :]) in marks:
            return line[: cut.end()].rstrip()
    return line
