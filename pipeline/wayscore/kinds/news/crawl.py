"""One refresh's dealings with a paper's servers and with the archive."""

import hashlib
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlsplit

from wayscore.connectors.crawling import CrawlPolicy
from wayscore.connectors.http import Client, Reply, StatusError, server_of
from wayscore.errors import FetchError, WayscoreError
from wayscore.kinds.news.catalogue import Catalogue
from wayscore.kinds.news.charsets import unpack_page
from wayscore.kinds.news.indexes import Index
from wayscore.kinds.news.settings import NewsSource
from wayscore.kinds.news.story import Story
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry, Role

MAX_ATTEMPTS = 3  # refreshes that try a page which may yet come
MAX_FAILURES_IN_A_ROW = 5

T = TypeVar("T")
_SAVE_EVERY_S = 60.0
_NOT_FETCHED = hashlib.sha256(b"not_fetched").hexdigest()


def status_of(error: FetchError) -> int | None:
    return error.status if isinstance(error, StatusError) else None


def blames_the_server(error: FetchError) -> bool:
    """Tell an outage, a block or an expired token from a fault of the one page."""
    return not error.permanent or status_of(error) in (401, 403)


@dataclass
class Crawl:
    source: NewsSource
    client: Client
    policy: CrawlPolicy
    archive: Archive
    catalogue: Catalogue
    watermark: dict[str, Any]
    today: date  # in the city
    forgotten: frozenset[str] = frozenset()  # marks
    rows: Mapping[str, Story] = field(default_factory=dict)  # of tables, to fetch, by key
    _uncommitted: list[Entry] = field(default_factory=list)
    _saved_at: float = field(default_factory=time.monotonic)
    _failures_in_a_row: Counter[str] = field(default_factory=Counter)
    _rate_limited: set[str] = field(default_factory=set)
    _secret_links: dict[str, str] = field(default_factory=dict)  # by their scrubbed spelling

    @property
    def attempts(self) -> dict[str, int]:
        """By key, how often each article that may yet come was tried; 0 if it was just edited.

        A watermark that was lost held them, but the archive knows which may yet come.
        """
        if "attempts" not in self.watermark:
            failed = (e for e in self.archive.entries("unfetched") if e.sha256 == _NOT_FETCHED)
            self.watermark["attempts"] = {entry.key: 1 for entry in failed}
        attempts: dict[str, int] = self.watermark["attempts"]
        return attempts

    def in_turn(self, items: Sequence[T], url_of: Callable[[T], str], what: str) -> Iterator[T]:
        """Yield things to fetch, passing over a server that has had enough, and save on the way."""
        self._failures_in_a_row.clear()
        for item in track(items, f"{self.source.name}: {what}"):
            server = server_of(url_of(item))
            is_failing = self._failures_in_a_row[server] >= MAX_FAILURES_IN_A_ROW
            if not is_failing and server not in self._rate_limited:
                yield item
            if time.monotonic() - self._saved_at >= _SAVE_EVERY_S:
                self.save()

    def get(self, url: str, *, max_bytes: int, headers: Mapping[str, str] | None = None) -> Reply:
        url, server = self._secret_links.get(url, url), server_of(url)
        failures = self._failures_in_a_row.pop(server, 0)
        try:
            return self.client.get(
                url, max_bytes=max_bytes, headers=headers, check=self.policy.check
            )
        except FetchError as error:
            if blames_the_server(error):
                self._failures_in_a_row[server] = failures + 1
            if status_of(error) == 429:
                self._rate_limited.add(server)
            raise

    def keep(self, reply: Reply, *, role: Role, origin: str, key: str | None = None) -> Entry:
        """Store a reply as it came, unless a secret has to be taken out of it."""
        with _fault_of_the_page():
            unpacked = unpack_page(reply.content, origin)
        scrubbed = self.client.scrubber.body(unpacked)
        content = reply.content if scrubbed == unpacked else scrubbed
        base = self.client.scrubber.text(_base_of(reply)) if role == "index" else ""
        return self.archive.keep(
            content, role=role, origin=origin, key=key, base=base, charset=reply.charset
        )

    def read_index(self, reply: Reply, origin: str) -> tuple[Entry, Index]:
        """Store and parse a reply. It is not in use until it is passed to `use_index`."""
        entry = self.keep(reply, role="index", origin=origin)
        content, base = self.archive.read(entry), _base_of(reply)
        with _fault_of_the_page():
            if (content, entry.base) != (reply.content, base):
                self._learn_links(entry.model_copy(update={"base": base}), reply.content)
            return entry, self.catalogue.parse(entry, content)

    def use_index(self, entry: Entry, index: Index | None = None) -> Entry:
        """Return the entry that is in use for it."""
        entry = self.catalogue.as_latest(entry)
        if entry not in self.catalogue:
            if edited := self.catalogue.add(entry, index):
                self._fetch_again(edited)
            self.use(entry)
        return entry

    def use(self, entry: Entry) -> None:
        self._uncommitted.append(entry)

    def save(self) -> None:
        """Commit, then advance the stored watermark, so that a killed refresh can resume."""
        if self._uncommitted:
            self.archive.commit(self._uncommitted)
        self.catalogue.save()
        self.archive.update_state(watermark=self.watermark)
        self._uncommitted, self._saved_at = [], time.monotonic()

    @cached_property
    def _asked_for(self) -> set[str]:
        return {entry.key for entry in self.archive.entries("article", "unfetched")}

    def _fetch_again(self, keys: set[str]) -> None:
        """This is stored before the index is committed, after which nothing shows the edits."""
        if keys := keys & self._asked_for:
            self.attempts.update(dict.fromkeys(sorted(keys), 0))
            stored = self.archive.state().watermark
            self.archive.update_state(watermark=stored | {"attempts": self.attempts})

    def _learn_links(self, entry: Entry, unscrubbed: bytes) -> None:
        stories, children, _ = self.catalogue.parse(entry, unscrubbed)
        links = [*(story.link for story in stories), *(child.url for child in children)]
        self._secret_links.update({self.client.scrubber.text(link): link for link in links})


def _base_of(reply: Reply) -> str:
    return server_of(reply.url) + urlsplit(reply.url).path


@contextmanager
def _fault_of_the_page() -> Iterator[None]:
    try:
        yield
    except WayscoreError as error:
        raise FetchError(str(error), permanent=True) from error
