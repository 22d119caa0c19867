"""The `news` source: indexes (feeds, sitemaps, listing pages), and the articles they link to.

Bytes become stories in `indexes` and `articles`, and `catalogue` adds them up over the nights.
`refreshing` fetches what is new, and `records` reads what is archived.
"""

from wayscore.sources.news.editions import forget_parsed
from wayscore.sources.news.records import count_unparsed, read_records
from wayscore.sources.news.refreshing import refresh

__all__ = ["count_unparsed", "forget_parsed", "read_records", "refresh"]
