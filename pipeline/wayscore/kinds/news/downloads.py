"""Fetch the articles that the catalogue lists and the archive lacks.

A failure is archived in the article's place, as its reason. The watermark holds only the attempts
at articles that may yet come, so it stays small however many stories there are.
"""

import logging
from collections import Counter
from collections.abc import Collection

from wayscore.config.secrets import redact_url
from wayscore.connectors.crawling import RefusedError
from wayscore.connectors.http import server_of
from wayscore.errors import FetchError
from wayscore.kinds.news.crawl import MAX_ATTEMPTS, Crawl, blames_the_server, status_of
from wayscore.kinds.news.marks import is_forgotten
from wayscore.kinds.news.story import Story
from wayscore.runtime.plurals import counted

log = logging.getLogger(__name__)

MAX_ARTICLE_BYTES = 20 * 2**20

_TAKEN_DOWN = (404, 410, 451)
_REASONS = {
    401: "not_allowed",
    402: "paywall",
    403: "not_allowed",
    404: "page_gone",
    410: "page_gone",
    451: "not_allowed",
}


def fetch_articles(
    crawl: Crawl, *, limit: int, is_backfill: bool, known_before: Collection[str] = ()
) -> None:
    """Stories that are not `known_before` go first, then edits, and last what failed before."""
    attempts = crawl.attempts
    had = {entry.key for entry in crawl.archive.entries("article")}
    lost = {entry.key for entry in crawl.archive.lost("article")}
    waiting = _on_hosts(crawl, _unfetched(crawl, is_backfill), known_before)
    queue = sorted(waiting, key=lambda key: waiting[key].modified, reverse=True)
    queue.sort(key=lambda key: (attempts.get(key, 0), key in known_before, key in had))

    what = "backfill articles" if is_backfill else "articles"
    failures, tried = [], 0
    for key in crawl.in_turn(queue[:limit], lambda key: waiting[key].link, f"{what} fetched"):
        tried += 1
        try:
            _fetch(crawl, key, waiting[key].link)
            attempts.pop(key, None)
        except FetchError as error:
            failures.append(error)
            _record_failure(crawl, key, error, is_lost=key in lost, has_copy=key in had)
    name = crawl.source.name
    if failures:
        problem = f"{len(failures):,} {what} could not be fetched, so their summaries serve"
        log.warning("%s: %s; the first: %s", name, problem, failures[0])
    if tried < len(queue):
        log.info("%s: %s %s wait for a later refresh", name, f"{len(queue) - tried:,}", what)


def _unfetched(crawl: Crawl, is_backfill: bool) -> dict[str, Story]:
    settled = {entry.key for entry in crawl.archive.entries("article", "unfetched")}
    settled -= crawl.attempts.keys()
    settled |= set(crawl.watermark.get("gone", ()))
    listed = {key: story for key, (story, _, _) in crawl.catalogue.sightings.items()}
    return {
        key: story
        for key, story in {**crawl.rows, **listed}.items()
        if key not in settled
        and story.is_backfill == is_backfill
        and story.link
        and story.has_own_page
        and not is_forgotten(key, crawl.forgotten)
    }


def _on_hosts(
    crawl: Crawl, stories: dict[str, Story], known_before: Collection[str]
) -> dict[str, Story]:
    """The other stories keep waiting, and are fetched once their host is allowed."""
    allowed = {key: story for key, story in stories.items() if crawl.policy.is_on_hosts(story.link)}
    elsewhere = Counter(
        server_of(story.link).partition("://")[2]
        for key, story in stories.items()
        if key not in allowed and key not in known_before
    )
    if elsewhere:
        log.warning(
            "%s: %s, add `hosts: [%s]` to the source",
            crawl.source.name,
            counted(
                elsewhere.total(),
                "article is not fetched, so its summary serves; to fetch it",
                "articles are not fetched, so their summaries serve; to fetch them",
            ),
            ", ".join(host for host, _ in elsewhere.most_common(3)),
        )
    return allowed


def _fetch(crawl: Crawl, key: str, link: str) -> None:
    reply = crawl.get(link, max_bytes=MAX_ARTICLE_BYTES)
    crawl.use(crawl.keep(reply, role="article", origin=redact_url(link), key=key))


def _record_failure(
    crawl: Crawl, key: str, error: FetchError, *, is_lost: bool, has_copy: bool
) -> None:
    """An article whose archived copy is lost keeps its entry, so that a backup can restore it.

    The copy of an edited one serves on, unless its site has taken the article down.
    """
    if not is_lost and (not has_copy or status_of(error) in _TAKEN_DOWN):
        reason = _reason(error).encode()
        crawl.use(crawl.archive.keep(reason, role="unfetched", origin=key, key=key))
    attempts = crawl.attempts
    count = attempts.pop(key, 0) + 1
    # A rate limit says nothing about the article.
    if status_of(error) == 429 or (blames_the_server(error) and count < MAX_ATTEMPTS):
        attempts[key] = count
    elif is_lost:
        crawl.watermark.setdefault("gone", []).append(key)


def _reason(error: FetchError) -> str:
    if isinstance(error, RefusedError):
        return "not_allowed"
    if " is larger than " in str(error):
        return "too_large"
    return _REASONS.get(status_of(error) or 0, "not_fetched")
