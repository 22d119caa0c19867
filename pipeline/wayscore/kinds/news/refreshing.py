"""The order of a refresh: tonight's stories first, then a share of the backfill."""

import io
import logging
from datetime import datetime
from typing import Any

from wayscore.config.city import City
from wayscore.connectors.crawling import CrawlPolicy
from wayscore.connectors.files import read_file
from wayscore.connectors.http import Client, server_of
from wayscore.connectors.mirroring import mirror
from wayscore.errors import FetchError, sent_by_a_server
from wayscore.kinds.news.catalogue import Catalogue
from wayscore.kinds.news.charsets import MAX_INDEX_BYTES
from wayscore.kinds.news.crawl import Crawl
from wayscore.kinds.news.downloads import fetch_articles
from wayscore.kinds.news.memos import forget_parsed, index_memo
from wayscore.kinds.news.planning import fetch_backfill_pages, fetch_current_sitemaps
from wayscore.kinds.news.removals import hold_tables, release_tables, withdraw_unlisted
from wayscore.kinds.news.rows import read_rows, rows_to_fetch
from wayscore.kinds.news.settings import NewsSource
from wayscore.kinds.news.tables import find_news_files, is_table, names_a_table
from wayscore.store.archive import Archive, Entry
from wayscore.store.forgotten import forgotten_marks

log = logging.getLogger(__name__)


def refresh(
    source: NewsSource, city: City, archive: Archive, watermark: dict[str, Any], *, offline: bool
) -> None:
    """Archive the source's indexes and tables, then the articles that are not archived yet."""
    if archive.newly_lost():  # A copy may have been deleted to be rid of its words.
        forget_parsed(source, city)
    if source.keep_removed:
        hold_tables(archive)
    catalogue = Catalogue(source, archive, index_memo(source, city))
    known_before = set(catalogue.sightings)
    with Client(city.http, source.url, source.headers) as client:
        policy, today = CrawlPolicy(client, hosts_of(source)), datetime.now(city.zone).date()
        forgotten = forgotten_marks(source, city)
        crawl = Crawl(source, client, policy, archive, catalogue, watermark, today, forgotten)
        roots = _archive_files(crawl, city) if source.path else _archive_url(crawl, city)
        try:
            release_tables(source, city, archive)
            if not offline:
                crawl.rows = rows_to_fetch(source, city, archive)
                _follow_links(crawl, roots, known_before)
        finally:
            crawl.save()
    if source.keep_removed is False:
        withdraw_unlisted(source, city, archive, roots)
    if source.link_pattern and not (catalogue.sightings or archive.entries("table")):
        log.warning("%s: no story so far has a link that matches `link_pattern`", source.name)


def _follow_links(crawl: Crawl, roots: list[str], known_before: set[str]) -> None:
    children = [child for key in roots for child in crawl.catalogue.children(key)]
    fetch_current_sitemaps(crawl, children)
    limit = crawl.source.max_articles
    fetch_articles(crawl, limit=limit, is_backfill=False, known_before=known_before)
    if backfill := crawl.source.backfill:
        crawl.save()
        fetch_backfill_pages(crawl, backfill, children)
        limit = backfill.max_articles
        fetch_articles(crawl, limit=limit, is_backfill=True, known_before=known_before)


def hosts_of(source: NewsSource) -> list[str]:
    pattern = source.backfill.url if source.backfill else None
    return [*source.hosts, *([server_of(pattern).partition("://")[2]] if pattern else [])]


def _archive_files(crawl: Crawl, city: City) -> list[str]:
    """Return the keys of the indexes' entries."""
    archive, keys = crawl.archive, []
    in_use = [entry.key for entry in archive.entries("table")]
    indexes, tables = find_news_files(crawl.source, city.store, in_use)
    for name, file in indexes.items():
        entry = archive.keep(read_file(file), role="index", origin=name)
        if entry.role == "index":
            keys.append(crawl.use_index(entry).key)
        else:  # It is the page of a forgotten story.
            crawl.use(entry)
    kept = [archive.keep_file(file, role="table", origin=name) for name, file in tables.items()]
    _use_tables(crawl, kept, city)
    return keys


def _archive_url(crawl: Crawl, city: City) -> list[str]:
    """Return the key of the index that the source's URL now holds, unless it holds a table."""
    source, client, archive, watermark = crawl.source, crawl.client, crawl.archive, crawl.watermark
    if names_a_table(client.url) and watermark.get("feed") != client.origin:
        mirror(source, city, archive, watermark, lambda new: read_rows(new, source, city, archive))
        return []
    if not archive.entries("index", "table"):
        watermark.pop("validators", None)
    reply = client.get_if_changed(watermark, max_bytes=MAX_INDEX_BYTES, check=crawl.policy.check)
    if reply is None:
        return [str(watermark.get("root", ""))]
    was_a_feed = watermark.get("feed") == client.origin
    with sent_by_a_server():
        if not was_a_feed and is_table(io.BytesIO(reply.content), client.origin):
            table = crawl.keep(reply, role="table", origin=client.origin, key=client.origin)
            _use_tables(crawl, [table], city)
            watermark.pop("root", None)
            return []
        entry, index = crawl.read_index(reply, client.origin)
    if not index.is_web_page:
        watermark["feed"] = client.origin
    elif was_a_feed:
        raise FetchError(f"{client.origin} sent a web page in place of its feed or sitemap")
    elif any(table.key == client.origin for table in archive.entries("table")):
        raise FetchError(f"{client.origin} sent a web page in place of its table")
    entry = crawl.use_index(entry, index)
    watermark["root"] = entry.key
    return [entry.key]


def _use_tables(crawl: Crawl, tables: list[Entry], city: City) -> None:
    """Put tables in place of the earlier ones, if every new one can be read."""
    archive = crawl.archive
    before = {entry.key: entry for entry in archive.entries("table")}
    known = {entry.sha256 for entry in before.values()}
    new = [entry for entry in tables if entry.sha256 not in known]
    for entry in new:
        read_rows(entry, crawl.source, city, archive)
    archive.commit(tables, replacing=("table",))
    if replaced := [(before[entry.key], entry) for entry in new if entry.key in before]:
        archive.compact(replaced)
