"""Find the words of a text that name places, without running a model."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import groupby

from wayscore.config import City
from wayscore.errors import WayscoreError
from wayscore.places.text.genres import GENRES
from wayscore.places.text.reading import TextReader


class PlaceWords:
    def __init__(self, city: City) -> None:
        self._city = city

    def passages(self, text: str, place_name: str | None) -> list[tuple[str, bool]]:
        """Cut a text into parts, and tell of each whether it is the name of a place."""
        is_place = [False] * len(text)
        for start, end in (*self._found_by_the_run(text), *_mentions(text, place_name)):
            is_place[start:end] = [True] * (end - start)
        runs = groupby(zip(text, is_place, strict=True), key=lambda pair: pair[1])
        return [("".join(letter for letter, _ in run), marked) for marked, run in runs]

    @cached_property
    def _reader(self) -> TextReader:
        return TextReader(self._city, offline=True)

    def _found_by_the_run(self, text: str) -> Iterator[tuple[int, int]]:
        """The store's cache has them, unless it was cleared or the models have changed."""
        with suppress(WayscoreError):
            for genre in GENRES:
                if text and not self._reader.unread([text], genre):
                    (reading,) = self._reader.read([text], genre, what="Texts read")
                    yield from ((span.start, span.end) for span in reading.spans)


def _mentions(text: str, name: str | None) -> list[tuple[int, int]]:
    found = re.finditer(rf"(?<!\w){re.escape(name)}(?!\w)", text, re.IGNORECASE) if name else ()
    return [match.span() for match in found]
