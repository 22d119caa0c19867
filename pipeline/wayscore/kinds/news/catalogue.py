"""Every story that a source's indexes have ever listed.

Indexes forget old stories, so every version of one stays in use. Each repeats most of the last,
so the memo holds only what a version adds, under a digest of its sha256 and of all before it. The
cost of a night then grows with the stories, and not with stories times nights.
"""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from wayscore.errors import WayscoreError
from wayscore.kinds.news.indexes import Index, read_index
from wayscore.kinds.news.settings import NewsSource
from wayscore.kinds.news.sightings import Sighting, Sightings
from wayscore.kinds.news.sitemaps import Child
from wayscore.kinds.news.story import Story
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry
from wayscore.store.checksums import digest
from wayscore.store.memo import Memo

log = logging.getLogger(__name__)

_BATCH_SIZE = 256


def filed_under(entry: Entry, *, listed: str, is_backfill: bool) -> Entry:
    """Record in an index's key what its bytes do not say: its day or month, and why it came."""
    key = f"{'backfill' if is_backfill else 'current'}/{listed}/{entry.sha256}"
    return entry.model_copy(update={"key": key})


class Catalogue:
    def __init__(self, source: NewsSource, archive: Archive, memo: Memo) -> None:
        self._seen = Sightings()
        self.sightings, self.versions = self._seen.by_key, self._seen.versions
        self._source = source
        self._archive = archive
        self._memo = memo
        self._unsaved: dict[str, Any] = {}
        self._history = ""
        self._entries: dict[str, Entry] = {}
        self._latest: dict[str, Entry] = {}  # by origin
        self._children: dict[str, Sequence[Child] | None] = {}  # None until they are needed
        for entry in track(archive.entries("index"), f"{source.name}: indexes read"):
            try:
                self.add(entry)
            except WayscoreError as error:
                log.warning("%s: an archived page is left out: %s", source.name, error)
        self.save()

    def __contains__(self, entry: Entry) -> bool:
        return entry.key in self._entries

    def as_latest(self, entry: Entry) -> Entry:
        """Return the entry that stands for these bytes.

        An index that has gone back to an earlier version undoes edits, so it needs a new key.
        """
        if (last := self._latest.get(entry.origin)) is None:
            return entry
        if last.sha256 == entry.sha256 and _filing(last) == _filing(entry):
            return last
        if entry in self and last.sha256 != entry.sha256:
            return entry.model_copy(update={"key": f"{entry.key}.{self._history[:8]}"})
        return entry

    def parse(self, entry: Entry, content: bytes) -> Index:
        return read_index(
            content,
            entry.origin,
            base=entry.base,
            charset=entry.charset,
            link_selector=self._source.link_selector,
            encoding=self._source.encoding,
        )

    def add(self, entry: Entry, index: Index | None = None) -> set[str]:
        """Take in a further index, and return the keys of the stories that it edits.

        Entries must come in the order in which they are committed.
        """
        told = entry.key, entry.sha256, entry.origin, entry.base, entry.charset
        history = digest(self._history, *told)
        if history in self._memo:
            added = self._memo[history]
        else:
            index = index or self._read(entry)
            added = {"stories": [*self._news_in(index, entry)], "is_parent": bool(index.children)}
            self._unsaved[history] = added
        edited = {
            key
            for key, row, fields in added["stories"]
            if self._seen.add(key, Sighting(Story(**fields), entry, row))
        }
        if added["is_parent"]:
            self._children[entry.key] = None
        self._history, self._entries[entry.key] = history, entry
        self._latest[entry.origin] = entry
        if len(self._unsaved) >= _BATCH_SIZE:
            self.save()
        return edited

    def children(self, key: str) -> Sequence[Child]:
        """Return the sitemaps that the entry with this key names."""
        if self._children.get(key, ()) is None:
            self._children[key] = self._read(self._entries[key]).children
        return self._children.get(key) or ()

    def save(self) -> None:
        self._memo.add(self._unsaved)
        self._unsaved = {}

    def _read(self, entry: Entry) -> Index:
        return self.parse(entry, self._archive.read(entry))

    def _news_in(self, index: Index, entry: Entry) -> Iterator[tuple[str, int, dict[str, Any]]]:
        """Yield the key, row and fields of each wanted story that is new, or says another thing."""
        purpose, listed = entry.key.split("/")[:2] if "/" in entry.key else ("current", "")
        patterns = [re.compile(pattern) for pattern in self._source.link_pattern]
        is_backfill = purpose == "backfill"
        stories = [replace(one, listed=listed, is_backfill=is_backfill) for one in index.stories]
        for key, row, story in self._seen.news_in(stories, entry):
            if not patterns or any(pattern.search(story.link) for pattern in patterns):
                yield key, row, story.set_fields()


def _filing(entry: Entry) -> str:
    return entry.key.rpartition("/")[0]
