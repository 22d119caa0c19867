"""Memos of parsed pages, which start afresh when the code or a setting behind them changes."""

from functools import cache
from importlib.metadata import version

from wayscore.config.city import City
from wayscore.kinds.news.settings import NewsSource
from wayscore.store.caches import Cache, cache_key, caches_named, delete_cached, source_caches
from wayscore.store.memo import Memo
from wayscore.store.paths import Folder

_LIBRARIES = ("beautifulsoup4", "feedparser", "lxml", "trafilatura")


def article_memo(source: NewsSource, city: City) -> Memo:
    key = cache_key("wayscore.kinds.news.records", _library_versions(), source.encoding)
    return Memo(Cache(Folder.at(city.store), "articles", key, source.name))


def index_memo(source: NewsSource, city: City) -> Memo:
    settings = source.encoding, source.link_selector, source.link_pattern
    key = cache_key("wayscore.kinds.news.catalogue", _library_versions(), *settings)
    return Memo(Cache(Folder.at(city.store), "indexes", key, source.name))


def forget_parsed(source: NewsSource, city: City) -> None:
    """Delete the text that was taken from pages. Those still archived are parsed again."""
    delete_cached(source_caches(Folder.at(city.store), source.name))


def forget_indexes(source: NewsSource, city: City) -> None:
    """What an index adds depends on those before it, so nothing holds once one is out of use."""
    for one in caches_named(Folder.at(city.store), "indexes", source.name):
        delete_cached(one.folder)


@cache
def _library_versions() -> tuple[str, ...]:
    return tuple(map(version, _LIBRARIES))
