"""Take forgotten photos out of an archive: their files, sidecars, rows and journal events."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from wayscore.config.city import City
from wayscore.errors import WayscoreError
from wayscore.kinds.images.journal import IMAGE_PREFIX, PAGE_PREFIX, page_without
from wayscore.kinds.images.marks import cell_mark, image_mark, name_marks, photo_mark
from wayscore.kinds.images.mirroring import find_photos
from wayscore.kinds.images.settings import ImagesSource
from wayscore.kinds.images.side_tables import match_files, read_side_table
from wayscore.readers.erasing import Erased
from wayscore.readers.erasing.rows import without_rows
from wayscore.readers.placeholders import is_placeholder, placeholder, without_names
from wayscore.store.archive import Archive, Entry
from wayscore.store.caches import caches_named
from wayscore.store.memo import Memo
from wayscore.store.paths import Folder

_APIS = ("mapillary", "street-view")


def erase_photos(
    source: ImagesSource, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    if found := _marks_in(source, entry, marks):
        return placeholder(found)
    if entry.role == "photo-table":
        return _from_table(source, city, archive, entry, marks)
    if entry.role in _APIS and not entry.key.startswith(IMAGE_PREFIX):
        return _from_json(json.loads(archive.read(entry)), entry, marks)
    return None


def erase_names(source: ImagesSource, entry: Entry, marks: frozenset[str]) -> Entry:
    is_named = is_placeholder(entry) or _marks_in(source, entry, marks)
    return without_names(entry) if is_named else entry


def erase_events(watermark: Mapping[str, Any], marks: frozenset[str]) -> dict[str, Any]:
    """The last events of a journal wait in the watermark."""
    pages = {
        api: page_without(watermark[api], _ImageTest(api, marks))
        for api in _APIS
        if api in watermark
    }
    return {**watermark, **pages}


def erase_scenes(city: City, records: pd.DataFrame) -> None:
    for cache in caches_named(Folder.at(city.store), "scenes"):
        Memo(cache).discard(records["sha256"])


class _ImageTest:
    """Tells whether an id is that of a forgotten image, and notes the marks that it meets."""

    def __init__(self, api: str, marks: frozenset[str]) -> None:
        self.found: set[str] = set()
        self._api, self._marks = api, marks

    def __call__(self, image_id: object) -> bool:
        self.found |= (own := self._marks & {image_mark(self._api, str(image_id))})
        return bool(own)


def _marks_in(source: ImagesSource, entry: Entry, marks: frozenset[str]) -> frozenset[str]:
    """Of an entry that is all of one photo. A sidecar's `origin` is its photo's name."""
    if entry.role in _APIS:
        is_image = entry.key.startswith(IMAGE_PREFIX)
        return marks & {image_mark(entry.role, entry.origin)} if is_image else frozenset()
    if entry.role == "photo-table":
        return frozenset()
    return marks & {photo_mark(entry.sha256), *name_marks(source, entry.origin)}


def _from_json(content: Any, entry: Entry, marks: frozenset[str]) -> Erased | None:
    """It is a page of the journal, or the reply to a search."""
    is_forgotten = _ImageTest(entry.role, marks)
    if entry.key.startswith(PAGE_PREFIX):
        content = page_without(content, is_forgotten)
    elif is_forgotten(content.get("pano_id")):
        content = {"status": content.get("status")}
    elif isinstance(images := content.get("data"), list):
        content["data"] = [
            i for i in images if not (isinstance(i, dict) and is_forgotten(i.get("id")))
        ]
    return Erased(json.dumps(content).encode(), is_forgotten.found) if is_forgotten.found else None


def _from_table(
    source: ImagesSource, city: City, archive: Archive, entry: Entry, marks: frozenset[str]
) -> Erased | None:
    photos, found = _marks_by_photo(source, city, archive, marks), set[str]()

    def read(table: Entry, archive: Archive) -> pd.DataFrame:
        return read_side_table(archive.read(table), table.origin, source, city)

    def choose(rows: pd.DataFrame) -> list[bool]:
        chosen, seen = [], {""}
        matched = match_files(rows["file"], photos, entry.key)
        for cell, photo in zip(rows["file"], matched, strict=True):
            own = photos.get(photo, frozenset())
            if photo in seen:  # The row places no photo.
                own |= marks & {cell_mark(entry.key, cell)}
            seen.add(photo)
            found.update(own)
            chosen.append(bool(own))
        return chosen

    content = without_rows(source, archive, entry, read, choose)
    return None if content is None else Erased(content, found)


def _marks_by_photo(
    source: ImagesSource, city: City, archive: Archive, marks: frozenset[str]
) -> dict[str, frozenset[str]]:
    """Of each photo that a row may name. A forgotten one's name is soon only in the folder."""
    logged = (entry for entry in archive.log.all_entries() if entry.role == "photo")
    photos = {e.key: found for e in logged if (found := _marks_in(source, e, marks))}
    for entry in archive.entries("photo", "unfetched"):
        photos.setdefault(entry.key, _marks_in(source, entry, marks))
    with suppress(WayscoreError):
        for name, file in (find_photos(source, city) if source.path else {}).items():
            if name not in photos:
                photos[name] = marks & name_marks(source, name) or marks & _marks_of_file(file)
    return photos


def _marks_of_file(photo: Path) -> set[str]:
    with suppress(OSError), photo.open("rb") as file:
        return {photo_mark(hashlib.file_digest(file, "sha256").hexdigest())}
    return set()
