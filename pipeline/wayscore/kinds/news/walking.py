"""Fetch further indexes: the children of a sitemap index, and a paper's archive pages."""

import logging
import re
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple
from urllib.parse import urlsplit

from wayscore.config.secrets import redact_url
from wayscore.errors import FetchError
from wayscore.kinds.news.catalogue import filed_under
from wayscore.kinds.news.charsets import MAX_INDEX_BYTES
from wayscore.kinds.news.crawl import MAX_ATTEMPTS, Crawl, blames_the_server, status_of
from wayscore.kinds.news.periods import Period, period_in, period_up_to
from wayscore.kinds.news.sitemaps import Child
from wayscore.runtime.plurals import counted
from wayscore.store.checksums import digest

log = logging.getLogger(__name__)

MAX_DEPTH = 3
SETTLING = timedelta(days=2)  # how long after its last day a page may still appear or grow

_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class Page(NamedTuple):
    url: str
    period: Period | None
    modified: str = ""
    is_sitemap: bool = True


@dataclass
class _Record:
    """What the watermark holds about a page."""

    asked_at: float = 0.0
    failures: int = 0
    read_on: str = ""  # or given up on
    modified: str = ""
    entry: str = ""
    validators: dict[str, str] = field(default_factory=dict)


def pages_of(children: Iterable[Child], parent: Period | None = None) -> Iterator[Page]:
    """Date each child by its address, else by its parent's, else by its `lastmod`."""
    inherited = parent if parent and parent.first > date.min else None
    for url, modified in children:
        yield Page(url, period_in(url) or inherited or period_up_to(modified), modified)


class Walk:
    """Goes down from some pages, level by level, and fetches up to `limit` that are due."""

    def __init__(self, crawl: Crawl, *, limit: int, is_backfill: bool) -> None:
        self.wanted = 0
        self.waiting = 0
        self._visit = crawl
        self._allowance = limit
        self._is_backfill = is_backfill
        self._records = crawl.watermark.setdefault("pages", {})
        self._failures: list[FetchError] = []

    def run(self, pages: Iterable[Page], choose: Callable[[list[Page]], list[Page]]) -> None:
        seen: set[str] = set()
        for _ in range(MAX_DEPTH):
            level = list({page.url: page for page in pages if page.url not in seen}.values())
            seen.update(page.url for page in level)
            self._fetch_due(choose(level))
            # Also of the pages that were not due: their children may still be waiting.
            pages = [child for page in level for child in self._children(page)]
        if any(page.url not in seen for page in pages):
            self._warn(f"sitemaps more than {MAX_DEPTH} levels down are not read; use one as `url`")
        if self._failures:
            were = counted(len(self._failures), "page was", "pages were")
            self._warn(f"{were} not read; the first: {self._failures[0]}")

    def _fetch_due(self, pages: list[Page]) -> None:
        due = [page for page in pages if self._is_due(page)]
        chosen = self._choose(sorted(due, key=self._urgency))
        what = "backfill pages" if self._is_backfill else "sitemaps"
        for page in self._visit.in_turn(chosen, lambda page: page.url, f"{what} fetched"):
            self._allowance -= 1
            self._try(page)
        self.wanted += len(pages)
        self.waiting += sum(map(self._is_due, due))

    def _choose(self, due: list[Page]) -> list[Page]:
        """Pages that may not be fetched use none of the allowance, and wait until they may."""
        chosen: list[Page] = []
        for page in due:
            if len(chosen) >= self._allowance:
                break
            try:
                self._visit.policy.check(page.url)
                chosen.append(page)
            except FetchError as error:
                self._failures.append(error)
        return chosen

    def _is_due(self, page: Page) -> bool:
        record = self._record(page)
        if not record.read_on or self._is_backfill:
            return not record.read_on
        if page.modified:
            # A `lastmod` without a time of day hides the later changes of that day.
            is_unclear = len(page.modified) == 10 and record.read_on <= page.modified
            return page.modified != record.modified or is_unclear
        return not _is_settled(page, date.fromisoformat(record.read_on))

    def _urgency(self, page: Page) -> tuple[float, int]:
        """Pages never asked for come first, newest first. The others take turns."""
        last = page.period.last if page.period else self._visit.today
        return self._record(page).asked_at, -last.toordinal()

    def _try(self, page: Page) -> None:
        record = self._record(page)
        record.asked_at = round(time.time(), 3)
        try:
            self._fetch(page, record)
            record.failures, is_done = 0, True
        except FetchError as error:
            self._failures.append(error)
            record.failures += not blames_the_server(error)
            is_missing = status_of(error) in (404, 410)
            is_lost = is_missing or record.failures >= MAX_ATTEMPTS
            is_done = is_lost and _is_settled(page, self._visit.today)
        if is_done:
            record.read_on, record.modified = self._visit.today.isoformat(), page.modified
        self._records[digest(page.url)] = {k: v for k, v in vars(record).items() if v}

    def _fetch(self, page: Page, record: _Record) -> None:
        origin = redact_url(self._visit.client.scrubber.text(page.url))
        reply = self._visit.get(page.url, max_bytes=MAX_INDEX_BYTES, headers=record.validators)
        if reply.status == 304 and record.validators:
            return
        if not (page.is_sitemap or _names_the_same_day(page.url, reply.url)):
            raise FetchError(f"{origin} redirects to a page of another day", permanent=True)
        entry, index = self._visit.read_index(reply, origin)
        if page.is_sitemap and index.is_web_page:
            raise FetchError(f"{origin} sent a web page in place of a sitemap", permanent=True)
        listed = page.period.label if page.period else ""
        entry = filed_under(entry, listed=listed, is_backfill=self._is_backfill)
        entry = self._visit.use_index(entry, index)
        record.entry = entry.key if index.children else ""
        if not self._is_backfill:
            told = reply.headers
            record.validators = {
                ask: told[name] for name, ask in _VALIDATORS.items() if name in told
            }

    def _children(self, page: Page) -> Iterator[Page]:
        return pages_of(self._visit.catalogue.children(self._record(page).entry), page.period)

    def _record(self, page: Page) -> _Record:
        return _Record(**self._records.get(digest(page.url), {}))

    def _warn(self, problem: str) -> None:
        log.warning("%s: %s", self._visit.source.name, problem)


def _is_settled(page: Page, day: date) -> bool:
    return page.period is not None and page.period.last < day - SETTLING


def _names_the_same_day(asked: str, reached: str) -> bool:
    """Some papers send a day that they lack to the front page, whose stories are today's."""
    before, after = (
        {number.lstrip("0") for number in re.findall(r"\d+", f"{parts.path}?{parts.query}")}
        for parts in map(urlsplit, (asked, reached))
    )
    return before <= after or (bool(after) and after <= before)
