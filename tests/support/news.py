"""Feeds and pages of an invented newspaper."""

import json
from xml.sax.saxutils import escape

DATE = "Wed, 01 May 2024 10:00:00 GMT"


def rss(*items):
    """Each item is a dict of RSS elements; `pubDate` has a default."""
    body = "".join(
        "<item>"
        + "".join(f"<{k}>{escape(v)}</{k}>" for k, v in {"pubDate": DATE, **item}.items() if v)
        + "</item>"
        for item in items
    )
    return f'<rss version="2.0"><channel><title>Town News</title>{body}</channel></rss>'


def article(text, *, headline="A story", published="2024-05-02T08:00:00Z"):
    described = {"@type": "NewsArticle", "headline": headline, "datePublished": published}
    return (
        f'<html><head><script type="application/ld+json">{json.dumps(described)}</script></head>'
        f"<body><nav><a href='/'>Home</a></nav><article><p>{escape(text)}</p></article>"
    )
