"""The `news` source: feeds and listing pages, then the articles that they link to.

Feeds forget old stories, so every version of a feed stays in use and the stories add up.
"""

import logging
from collections import Counter
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

import pandas as pd

from wayscore.config.city import City
from wayscore.config.sources import NewsSource
from wayscore.decoding import unpack
from wayscore.errors import FetchError, WayscoreError, sent_by_a_server
from wayscore.progress import track
from wayscore.sources.archive import Archive, Entry
from wayscore.sources.crawling import Gate
from wayscore.sources.files import read_files
from wayscore.sources.http import Client, server_of
from wayscore.sources.news_pages import Story, is_feed, read_article, read_index
from wayscore.sources.records import no_records, reject
from wayscore.tables import parse_times

log = logging.getLogger(__name__)

MAX_PAGE_BYTES = 20 * 2**20
MAX_ARTICLE_ATTEMPTS = 3  # refreshes that try an article whose server is in trouble
MAX_FAILURES_IN_A_ROW = 5

_SUFFIXES = (".xml", ".rss", ".atom", ".html", ".htm")


def refresh(
    source: NewsSource, city: City, archive: Archive, watermark: dict[str, Any], *, offline: bool
) -> None:
    """Archive the feeds or listings, then the articles that are not archived yet."""
    with Client(city.http, source.url, source.headers) as client:
        gate = Gate(client, source.hosts)
        if source.path:
            stories = _archive_files(source.path, source, city, archive)
        else:
            stories = _archive_url(source, client, gate, archive, watermark)
        # The links still to fetch, each with its failed attempts so far.
        pending: dict[str, int] = watermark.setdefault("pending", {})
        settled = {entry.key for entry in archive.entries("article")}
        settled.update(watermark.setdefault("given_up", []))
        links = {}
        for story in stories:
            key = client.scrubber.text(story.key)
            if story.link and story.has_own_page and key not in settled:
                pending.setdefault(key, 0)
                links[key] = story.link
        for key in settled.intersection(pending):
            del pending[key]
        if not offline:
            _archive_articles(source, client, gate, archive, watermark, links)


def read_records(source: NewsSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return one row per story, with `link`, `text`, `time` and `span_s`."""
    found: dict[str, tuple[Story, Entry, int]] = {}
    for entry in archive.entries("index"):
        try:
            stories = _read_index(entry, archive.read(entry), source)
        except WayscoreError as error:
            log.warning("%s: an archived page is left out: %s", source.name, error)
            continue
        for row, story in enumerate(stories, 1):
            earlier = found[story.key][0] if story.key in found else story
            found[story.key] = _merge(earlier, story), entry, row
    if not found:
        return no_records()

    articles = {entry.key: entry for entry in archive.entries("article")}
    rows = []
    for key, (story, entry, row) in track(found.items(), f"{source.name}: stories read"):
        article = read_article(archive.read(articles[key]), link="") if key in articles else story
        rows.append(
            {
                "item": entry.origin,
                "sha256": entry.sha256,
                "row": row,
                "key": key,
                "link": story.link,
                "text": _best_text(story, article),
                "published": story.published,
                "article_published": article.published,
            }
        )
    records = pd.DataFrame(rows)
    times = _parse_dates(records.pop("published"), source, city)
    fallback = _parse_dates(records.pop("article_published"), source, city)
    times = times.mask(times["time"].isna() & fallback["time"].notna(), fallback, axis=0)
    records = records.join(times)
    reject(records, "no_text", where=records["text"] == "")
    return records


def _merge(earlier: Story, later: Story) -> Story:
    """A story that is seen again keeps its first date and its fullest words."""
    return replace(
        later,
        title=max(later.title, earlier.title, key=len),
        text=max(later.text, earlier.text, key=len),
        published=earlier.published or later.published,
    )


def _best_text(story: Story, article: Story) -> str:
    """A paywall's page holds less than the feed's summary, or something else altogether."""
    body = article.text if len(article.text) > len(story.text) else story.text
    summary = story.text if story.text[:80] not in body else ""
    return "\n".join(part for part in (story.title or article.title, summary, body) if part)


def _parse_dates(text: pd.Series, source: NewsSource, city: City) -> pd.DataFrame:
    try:
        return parse_times(text, city.zone, name=source.name, date_order=source.date_order)
    except WayscoreError as error:
        # An odd date from outside costs its story, not the night's graph.
        log.warning("%s", error)
        unclear = text.str.match(r"\d\d?[./-]\s?\d\d?[./-]")
        return parse_times(text.mask(unclear, "?"), city.zone, name=source.name)


def _read_index(entry: Entry, content: bytes, source: NewsSource) -> list[Story]:
    content = unpack(content, entry.origin)
    return read_index(content, entry.origin, base=entry.base, link_selector=source.link_selector)


def _archive_files(path: str, source: NewsSource, city: City, archive: Archive) -> list[Story]:
    entries, stories = [], []
    for name, content in read_files(path, _SUFFIXES, city.store):
        entries.append(archive.keep(content, role="index", origin=name))
        stories += _read_index(entries[-1], content, source)
    archive.commit(entries)
    return stories


def _archive_url(
    source: NewsSource, client: Client, gate: Gate, archive: Archive, watermark: dict[str, Any]
) -> list[Story]:
    reply = client.get_if_changed(watermark, max_bytes=MAX_PAGE_BYTES, check=gate.check)
    if reply is None:
        return []
    base = server_of(reply.url) + urlsplit(reply.url).path
    entry = archive.keep(
        client.scrubber.body(reply.content),
        role="index",
        origin=client.origin,
        base=client.scrubber.text(base),
    )
    with sent_by_a_server():
        stories = _read_index(entry.model_copy(update={"base": base}), reply.content, source)
        was_feed = watermark.get("feed") == client.origin
        if is_feed(unpack(reply.content, client.origin)):
            watermark["feed"] = client.origin
        elif was_feed:
            raise FetchError(f"{client.origin} sent a web page in place of its feed")
    archive.commit([entry])
    return stories


def _archive_articles(
    source: NewsSource,
    client: Client,
    gate: Gate,
    archive: Archive,
    watermark: dict[str, Any],
    links: dict[str, str],
) -> None:
    pending = watermark["pending"]
    # Links off the hosts stay pending, and are fetched once their host is allowed.
    wanted = [key for key in pending if gate.is_on_hosts(links.get(key, key))]
    elsewhere = Counter(server_of(key).partition("://")[2] for key in links.keys() - set(wanted))
    if elsewhere:
        log.warning(
            "%s: %d articles are not fetched, so their summaries serve; to fetch them, add "
            "`hosts: [%s]` to the source",
            source.name,
            elsewhere.total(),
            ", ".join(host for host, _ in elsewhere.most_common(3)),
        )

    entries, failures, in_a_row = [], [], 0
    try:
        for key in track(wanted[: source.max_articles], f"{source.name}: articles fetched"):
            try:
                reply = client.get(links.get(key, key), max_bytes=MAX_PAGE_BYTES, check=gate.check)
            except FetchError as error:
                failures.append(error)
                pending[key] = pending.pop(key) + 1  # to the back of the queue
                if error.permanent or pending[key] >= MAX_ARTICLE_ATTEMPTS:
                    del pending[key]
                    watermark["given_up"].append(key)
                in_a_row = 0 if error.permanent else in_a_row + 1
                if in_a_row >= MAX_FAILURES_IN_A_ROW:
                    break
            else:
                content = client.scrubber.body(reply.content)
                entries.append(archive.keep(content, role="article", origin=key, key=key))
                del pending[key]
                in_a_row = 0
    finally:
        archive.commit(entries)
    if failures:
        log.warning(
            "%s: %d articles could not be fetched, so their summaries serve; the first: %s",
            source.name,
            len(failures),
            failures[0],
        )
