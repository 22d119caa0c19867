"""Crime stories: indexes (feeds, sitemaps, listing pages), and the articles they link to.

Bytes become stories in `indexes` and `articles`, and `catalogue` adds them up over the nights.
`refreshing` fetches what is new, and `records` reads what is archived.
"""

from wayscore.kinds.news.settings import NewsSource
from wayscore.plugins import Kind

_REASONS = {
    "paywall": "The article is for subscribers, and the feed gave no summary.",
    "too_large": "The article's page is too large.",
    "page_gone": "The article no longer exists.",
    "not_allowed": "The site's robots.txt or the source's hosts do not allow fetching it.",
    "no_time": "It has no date, and the source states none with `date`.",
    "other_link": "The row's link does not match the source's `link_pattern`.",
    "unsupported_language": "The story is in a language that the models cannot read.",
    "not_a_crime": "The story reports no particular, recent crime.",
    "other_city": "The crime happened in another town.",
    "retold": "Another story on the same event counts, or was dropped.",
}

KIND = Kind(NewsSource, reader=f"{__name__}.reader:NewsReader", reasons=_REASONS)
