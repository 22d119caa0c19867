"""Take a forgotten text out of the caches that are too costly to delete whole."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

import pandas as pd

from wayscore.config import City
from wayscore.config.registry import kind_of
from wayscore.errors import WayscoreError
from wayscore.places.text.reading import MAX_CHARACTERS
from wayscore.readers.records import RecordReader
from wayscore.store.archive import Archive
from wayscore.store.caches import GEOCODER_PREFIX, caches_named
from wayscore.store.checksums import digest
from wayscore.store.memo import Memo
from wayscore.store.paths import Folder
from wayscore_models import Genre
from wayscore_models.multilingual.detection import OTHER_LANGUAGES

_WORD = re.compile(r"[^\s\"'()\[\],.:;!?\u2018\u2019\u201c\u201d\u0964-]+|\S")
_LONGEST_NAME = 16  # in words and stops


def erase_read_texts(city: City, genre: Genre, records: pd.DataFrame) -> None:
    """Delete what the models made of these records' `text`, and what geocoders said of it."""
    store = Folder.at(city.store)
    texts = {*records["text"].dropna()} - {""} if "text" in records else set()
    keys = [
        digest(read_as, text[:MAX_CHARACTERS])
        for text in texts
        for read_as in (genre, *OTHER_LANGUAGES)
    ]
    for cache in caches_named(store, "readings"):
        Memo(cache).discard(keys)

    services = [name for name in (store / "cache").names() if name.startswith(GEOCODER_PREFIX)]
    if not (memos := [Memo(cache) for name in services for cache in caches_named(store, name)]):
        return
    phrases = {digest(phrase): phrase for text in texts for phrase in _phrases(text)}
    asked = {key: name for key, name in phrases.items() if any(key in memo for memo in memos)}
    others = _as_asked(" ".join(_other_texts(city, texts))) if asked else ""
    for memo in memos:
        memo.discard(key for key, name in asked.items() if name not in others)


def _as_asked(text: str) -> str:
    return " ".join(text.split()).casefold()


def _phrases(text: str) -> Iterator[str]:
    """An answer is kept under a hash of the name, so every phrase of the text is tried."""
    words = [*_WORD.finditer(text := _as_asked(text))]
    for number, first in enumerate(words):
        for last in words[number : number + _LONGEST_NAME]:
            yield text[first.start() : last.end()]


def _other_texts(city: City, texts: Collection[str]) -> Iterator[str]:
    for source in city.sources:
        if source.HAS_HEAVY_WORK and isinstance(
            reader := kind_of(source).loaded_reader, RecordReader
        ):
            with suppress(WayscoreError):
                records = reader.read(source, city, Archive(Folder.at(city.store), source.name))
                yield from (t for t in records.get("text", pd.Series()).dropna() if t not in texts)
