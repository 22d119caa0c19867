"""Find the places that a written address may mean."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Protocol, Self

import pandas as pd

from wayscore.geo import Plane
from wayscore.places.addresses.areas import keep_within
from wayscore.places.addresses.directory import Directory
from wayscore.places.addresses.located import Located
from wayscore.places.addresses.phrases import split_postcode, tidy_phrase
from wayscore.places.addresses.resolving import resolve_phrase
from wayscore.places.addresses.street_names import DIRECTIONS, SUFFIXES
from wayscore.places.candidates import Candidate

if TYPE_CHECKING:
    from wayscore.store.versions import VersionFiles

_MAX_LETTERS = 300
_MAX_PARTS = 8
_MAX_WORDS_OF_A_TOWN = 4
_TOWN_RADIUS_M = 3000.0  # A town's name reaches beyond any radius, so it rules nothing out.
_STATE = re.compile(r"\s[A-Z]{2}$")


class _Map(Protocol):
    """A `CityMap`, which routing must not import."""

    @property
    def plane(self) -> Plane: ...

    def table(self, name: str) -> pd.DataFrame: ...


class AddressFinder:
    """`read_table` gives "addresses", "places" and "courses", at the first look-up."""

    def __init__(self, read_table: Callable[[str], pd.DataFrame] | None, plane: Plane) -> None:
        self.plane = plane
        self._read_table = read_table
        self._find = lru_cache(2**14)(self._find_anywhere)

    @classmethod
    def of_map(cls, city_map: _Map) -> Self:
        return cls(city_map.table, city_map.plane)

    @classmethod
    def of_version(cls, version: "VersionFiles") -> Self:
        """A graph that was published without addresses finds none."""
        has_tables = "addresses.parquet" in version.manifest.files
        return cls(version.table if has_tables else None, Plane(*version.manifest.map.centre))

    def find(self, text: str, within: Sequence[Candidate] = ()) -> tuple[Located, ...]:
        """Return the places, the best supported first. More than one are namesakes.

        `within` holds the places that one area's name may mean.
        """
        if self._read_table is None or len(text) > _MAX_LETTERS:
            return ()
        return tuple(keep_within(self._find(text), within))

    def postcodes_starting(self, typed: str, limit: int) -> list[str]:
        return self._directory.postcodes.starting(typed, limit) if self._read_table else []

    def has_area(self, name: str) -> bool:
        return self._read_table is not None and bool(self._directory.areas(name))

    @cached_property
    def _directory(self) -> Directory:
        assert self._read_table
        addresses, places, courses = map(self._read_table, ("addresses", "places", "courses"))
        return Directory(addresses, places, courses, self.plane)

    def _find_anywhere(self, text: str) -> tuple[Located, ...]:
        if not (text := tidy_phrase(text)):
            return ()
        if len(text) <= len("12345-6789") and (alone := self._directory.postcodes.find(text)):
            return (alone,)
        if text.isdigit():
            return ()
        text, postcode = split_postcode(text)
        around = self._directory.postcodes.find(postcode) if postcode else None
        for phrase, areas in self._splits(text, has_postcode=bool(postcode)):
            if found := resolve_phrase(self._directory, phrase):
                found = self._in_areas(keep_within(found, [around] if around else []), areas)
                return tuple(sorted(_sharpest(found, around), key=lambda place: -place.support))
        return (replace(around, is_fallback=bool(re.search(r"\d", text))),) if around else ()

    def _splits(self, text: str, *, has_postcode: bool) -> Iterator[tuple[str, list[str]]]:
        """Yield each part that may be the address itself, with the names that follow it."""
        parts = [part.strip() for part in re.split(r",|\sin\s(?:the\s)?", text) if part.strip()]
        parts = parts[:_MAX_PARTS]
        for start, part in enumerate(parts):
            # After an unknown street come its area and its town, and some street has their name.
            if start and re.search(r"\d", parts[start - 1]) and _has_street_word(parts[start - 1]):
                return
            if start and not (re.search(r"\d", part) or _has_street_word(part)):
                continue
            for end in range(min(start + 3, len(parts)), start + 1, -1):
                if self._is_one_phrase(parts[start:end]):
                    yield ", ".join(parts[start:end]), parts[end:]
            yield part, parts[start + 1 :]
        if parts:
            yield from self._splits_without_commas(parts, has_postcode=has_postcode)

    def _is_one_phrase(self, parts: list[str]) -> bool:
        """Tell "12, Mill Lane" and "Lake, State and Wells" from "Lake Street, Austin"."""
        is_number = [bool(re.fullmatch(r"\D{0,10}\d[\d/ -]*[A-Za-z]?", part)) for part in parts]
        return (len(parts) == 2 and any(is_number)) or " and " in parts[-1]

    def _splits_without_commas(
        self, parts: list[str], *, has_postcode: bool
    ) -> Iterator[tuple[str, list[str]]]:
        """Take the town off "12 Mill Lane Caerleon" and "6200 S King Dr Chicago IL"."""
        words = parts[0].split()
        has_town = has_postcode or bool(_STATE.search(" ".join(parts)))
        for cut in range(len(words) - 1, max(len(words) - _MAX_WORDS_OF_A_TOWN, 2) - 1, -1):
            phrase, town = " ".join(words[:cut]), " ".join(words[cut:])
            if words[cut].casefold().strip(".") in DIRECTIONS.keys() | SUFFIXES.keys():
                return
            if self._directory.areas(town) or (has_town and _has_street_word(phrase)):
                yield phrase, [town, *parts[1:]]

    def _in_areas(self, found: list[Located], names: Sequence[str]) -> list[Located]:
        for areas in filter(None, map(self._directory.areas, names)):
            is_town = max(area.radius_m for area in areas) >= _TOWN_RADIUS_M
            found = keep_within(found, areas) or (found if is_town else [])
        return found


def _has_street_word(text: str) -> bool:
    return any(word.strip(".") in SUFFIXES for word in text.casefold().split()[1:])


def _sharpest(found: list[Located], postcode: Located | None) -> list[Located]:
    """A British postcode says more than the street that it is on."""
    if postcode and found and all(p.is_street and p.radius_m > postcode.radius_m for p in found):
        return [replace(postcode, is_fallback=found[0].is_fallback)]
    return found
