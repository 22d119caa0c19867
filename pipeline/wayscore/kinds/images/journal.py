"""What a survey has searched and downloaded so far, so that it asks for nothing twice.

The journal is archived in pages. A commit reads the archive's whole log, so events first gather in
the watermark, which is saved after each: a process that is killed loses only the request in hand.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from wayscore.errors import check_format_version
from wayscore.kinds.images.service import Capture
from wayscore.store.archive import Archive, Entry, Role

FORMAT_VERSION = 1
NOT_FETCHED = "not_fetched"  # the one reason for a missing image that is not final
PAGE_PREFIX, IMAGE_PREFIX = "journal/", "image/"  # of the keys in the archive

_PAGE_LENGTH = 100


class _Event(BaseModel):
    at: datetime = Field(default_factory=partial(datetime.now, UTC))


class Search(_Event):
    event: Literal["search"] = "search"
    reply: str  # the sha256 of its archived copy
    finds: dict[str, Capture | None]  # for each spot that it covered


class Setback(_Event):
    """A search that was too dense to be answered, or that failed."""

    event: Literal["too-dense", "failure"]
    patch: str


class Download(_Event):
    event: Literal["download"] = "download"
    spot: str
    capture: Capture
    image: Entry | None = None
    reason: str = ""  # why there is no image


Event = Annotated[Search | Setback | Download, Field(discriminator="event")]


class _Page(BaseModel):
    format_version: int = FORMAT_VERSION
    events: list[Event] = []


class Journal:
    """The latest event on each spot, patch and image."""

    def __init__(self, archive: Archive, role: Role) -> None:
        self.searches: dict[str, Search] = {}
        self.setbacks: dict[str, Setback] = {}
        self.downloads: dict[str, Download] = {}
        self._archive = archive
        self._role = role
        self._lost = {entry.sha256 for entry in archive.lost(role)}
        for entry in archive.entries(role):
            if entry.key.startswith(PAGE_PREFIX):
                self._apply(_read_page(json.loads(archive.read(entry))).events)

    def _apply(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Search):
                self.searches.update(dict.fromkeys(event.finds, event))
            elif isinstance(event, Setback):
                self.setbacks[event.patch] = event
            else:
                self._apply_download(event)

    def _apply_download(self, event: Download) -> None:
        """An image whose archived copy is lost waits to be fetched again."""
        if event.image and event.image.sha256 in self._lost:
            event = event.model_copy(update={"image": None, "reason": NOT_FETCHED})
        earlier = self.downloads.get(event.capture.id)
        if event.image or not (earlier and earlier.image):
            self.downloads[event.capture.id] = event


class OpenJournal(Journal):
    """A journal that takes new events."""

    def __init__(self, archive: Archive, role: Role, watermark: dict[str, Any]) -> None:
        super().__init__(archive, role)
        self._watermark = watermark
        self._page = _read_page(watermark[role]) if role in watermark else _Page()
        self._apply(self._page.events)

    def keep(self, content: bytes, key: str, origin: str) -> Entry:
        """Store a reply or an image, for an event to refer to."""
        entry = self._archive.keep(content, role=self._role, key=key, origin=origin)
        self._lost.discard(entry.sha256)
        return entry

    def add(self, event: Event) -> None:
        self._apply([event])
        self._page.events.append(event)
        self._save()
        if len(self._page.events) >= _PAGE_LENGTH:
            self.commit()

    def commit(self) -> None:
        """Put the page in hand in use, together with its images."""
        if events := self._page.events:
            key = f"{PAGE_PREFIX}{events[-1].at.isoformat()}"
            page = self.keep(self._page.model_dump_json().encode(), key, "a page of the journal")
            images = [e.image for e in events if isinstance(e, Download) and e.image]
            self._archive.commit([*images, page])
            self._page = _Page()
            self._save()

    def _save(self) -> None:
        self._watermark[self._role] = self._page.model_dump(mode="json")
        self._archive.update_state(watermark=self._watermark)


@contextmanager
def open_journal(archive: Archive, role: Role, watermark: dict[str, Any]) -> Iterator[OpenJournal]:
    """What was fetched before a failure is put in use too."""
    journal = OpenJournal(archive, role, watermark)
    try:
        yield journal
    finally:
        journal.commit()


def page_without(page: dict[str, Any], is_gone: Callable[[str], bool]) -> dict[str, Any]:
    """Take the images with some ids out of a page. Their spots count as searched in vain."""
    events: list[Event] = []
    for event in _read_page(page).events:
        if isinstance(event, Search):
            gone = (spot for spot, found in event.finds.items() if found and is_gone(found.id))
            event.finds |= dict.fromkeys(gone)
        if not (isinstance(event, Download) and is_gone(event.capture.id)):
            events.append(event)
    return _Page(events=events).model_dump(mode="json")


def _read_page(page: dict[str, Any]) -> _Page:
    check_format_version(page.get("format_version"), FORMAT_VERSION, "the journal of its images")
    return _Page.model_validate(page)
