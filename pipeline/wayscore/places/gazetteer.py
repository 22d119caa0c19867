"""The place search as a traveller meets it: one answer to a name, or suggestions while typing."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.geo import Plane, great_circle_m
from wayscore.places.answers import Match, choose
from wayscore.places.candidates import Candidate, PlaceFinder
from wayscore.places.completions import Completions
from wayscore.places.courses import Courses, read_lines
from wayscore.places.doorsteps import Doorsteps
from wayscore.places.forecourts import Forecourts
from wayscore.places.names import normalise
from wayscore.places.prominence import implied_names
from wayscore.places.search import PlaceSearch
from wayscore.runtime.arrays import Flags

if TYPE_CHECKING:
    from wayscore.places.addresses import AddressFinder, Located
    from wayscore.store.versions import VersionFiles

_LEAST_AREA_M = 300.0  # A smaller one may be a single yard or estate.
_NEAR_AREA_M = 3000.0
_NEIGHBOUR_M = 1000.0
# What is typed before the name of a street or an area: "12 ", "79th and ", "Mill Lane, ".
_HEAD = re.compile(r"(?i)(.*(?:,|&| and )\s*|\s*\d+[a-z]?\s+)(?:[nsew]\.? )?(\S.+)")
_POSTCODE_START = re.compile(r"(?i)[a-z]{1,2}\d[a-z\d]? ?\d?[a-z]?\d?|\d{3,5}")
_POSITION = re.compile(r"\d\.\d{3}")


@dataclass(frozen=True)
class Place:
    name: str
    kind: str
    lat: float
    lon: float
    radius_m: float


class Answer(NamedTuple):
    places: Sequence[Place]  # One is the answer, and more than one are a tie.
    match: Match
    others: Sequence[Place]  # the namesakes that were passed over


class Gazetteer:
    """A place's point is where a route to it should end, as `doorsteps` chooses it.

    `lines` reads the courses of the streets, and `postcodes` completes so many of those.
    """

    def __init__(
        self,
        places: gpd.GeoDataFrame,
        plane: Plane | None = None,
        *,
        features: gpd.GeoDataFrame | None = None,
        city: str = "",
        addresses: Callable[[str], Sequence["Located"]] = lambda _: (),
        lines: Callable[[], pd.DataFrame] | None = None,
        postcodes: Callable[[str, int], Sequence[str]] = lambda *_: (),
        doorsteps: Callable[[Plane, Courses], Doorsteps] = Doorsteps,
    ) -> None:
        self.plane = plane or Plane.around(places.geometry.x, places.geometry.y)
        finder = PlaceFinder(places, None, self.plane, features=features, city=city)
        self._places = finder.places
        courses = Courses(lines, self._places, self.plane) if lines else None
        self._search = PlaceSearch(finder, addresses, courses.trace if courses else lambda p: p)
        self._doorsteps = doorsteps(self.plane, courses) if courses else None
        self._postcodes = postcodes
        keep = lru_cache(2**12)  # Each letter that is typed brings up much the same places.
        self._place, self._called = keep(self._make_place), keep(self._find_called)
        self._nearest_area = keep(lambda place: self._nearest(place, self._is_area, _NEAR_AREA_M))

    @classmethod
    def of_version(cls, version: "VersionFiles") -> Self:
        @cache
        def address_finder() -> "AddressFinder":
            from wayscore.places.addresses import AddressFinder  # Most ends are names.

            return AddressFinder.of_version(version)

        manifest = version.manifest
        read_addresses = partial(version.arrow, "addresses", "street", "lon", "lat")
        return cls(
            version.table("places"),
            manifest.plane,
            features=version.table("features"),
            city=manifest.city,
            addresses=lambda text: address_finder().find(text),
            lines=partial(read_lines, version),
            postcodes=lambda typed, limit: address_finder().postcodes_starting(typed, limit),
            doorsteps=partial(
                Doorsteps,
                forecourts=Forecourts(version) if "walk" in manifest.modes else None,
                addresses=read_addresses if "addresses.parquet" in manifest.files else None,
            ),
        )

    def find(self, name: str) -> list[Place]:
        """Return the place that is meant, or those that are in a tie, or none."""
        return list(self.answer(name).places)

    def answer(self, name: str) -> Answer:
        places, match, others = choose(self.parts(name), self._search.find(name))
        return Answer(list(map(self._place, places)), match, list(map(self._place, others)))

    def parts(self, name: str) -> list[str]:
        """Return the name itself, and then the areas that it is said to be in."""
        return self._search.parts(name)

    def has_area(self, name: str) -> bool:
        return bool(self._search.areas(name))

    def similar(self, name: str, *, limit: int = 3) -> list[str]:
        """Return names that this one may be a misspelling or a part of, or that are part of it."""
        found = [place.name for place in self._search.find(name)[:1]]
        return list(dict.fromkeys([*found, *self._completions.similar(name, limit=limit)]))[:limit]

    def search(self, typed: str, *, limit: int) -> list[Place]:
        """Return places for a name that is still being typed, the likeliest first."""
        if _POSITION.search(typed):  # It names nothing, and must not stay in a cache.
            return []
        meant = self._called(typed)
        names = self._completions.starting(typed, limit=limit)
        if _POSTCODE_START.fullmatch(typed.strip()):
            names += self._postcodes(typed, limit)
        completed = chain(chain.from_iterable(map(self._called, names)), self._continued(typed))
        is_complete = self.answer(typed).match == "same"
        found = _distinct(chain(meant, completed) if is_complete else chain(completed, meant))
        if best := list(islice(found, limit)):
            return best
        similar = chain.from_iterable(map(self._called, self.similar(typed, limit=limit)))
        return list(islice(_distinct(similar), limit))

    def area_of(self, place: Place) -> str | None:
        """Return the name of the nearest other area, if there is one close by."""
        return self._nearest_area(place)

    def neighbour_of(self, place: Place) -> str | None:
        """Return the name of a place close by, to tell where it is on a map without areas."""
        is_listed = np.asarray(self._places["kind"] == "listed")
        listed = self._nearest(place, is_listed, _NEIGHBOUR_M)
        return listed or self._nearest(place, ~is_listed, _NEIGHBOUR_M)

    @cached_property
    def _is_area(self) -> Flags:
        is_large = self._places["radius_m"] >= _LEAST_AREA_M
        return np.asarray((self._places["kind"] == "area") & is_large)

    @cached_property
    def _completions(self) -> Completions:
        kinds = self._places["kind"].to_numpy()
        more = ((name, kinds[row]) for row, name, fit in implied_names(self._places) if fit == 1)
        return Completions(chain(zip(self._places["name"], kinds, strict=True), more))

    def _find_called(self, name: str) -> list[Place]:
        """Return the place that is meant, then the station of that name, then the namesakes."""
        places, _, others = self.answer(name)
        stations = self.find(f"{name} station") if places and places[0].kind == "area" else []
        return [*places, *(place for place in stations if place.kind == "station"), *others]

    def _continued(self, typed: str) -> Iterator[Place]:
        """Complete the last name in an address, or the area in "Street, Area"."""
        if match := _HEAD.fullmatch(typed):
            names = self._completions.starting(match[2], limit=5)
            answers = [self.answer(match[1] + name) for name in names]
            for wanted in ("same", "unknown_number"):
                yield from chain.from_iterable(a.places for a in answers if a.match == wanted)

    def _nearest(self, place: Place, among: Flags, within_m: float) -> str | None:
        rows = np.flatnonzero(among)
        lon, lat = (self._places[column].to_numpy()[rows] for column in ("lon", "lat"))
        distance_m = great_circle_m(place.lon, place.lat, lon, lat)
        # What lies at the place's own point is the place itself, by another name.
        near = np.flatnonzero((distance_m < within_m) & (distance_m > 1))
        near = near[np.argsort(distance_m[near], kind="stable")]
        named = zip(distance_m[near], self._places["name"].array[rows[near]], strict=True)
        for _, at_one_point in groupby(named, itemgetter(0)):
            names = [name for _, name in at_one_point]
            if not any(normalise(place.name) in normalise(name) for name in names):
                return str(names[0])
        return None

    def _make_place(self, found: Candidate) -> Place:
        point = self._doorsteps.of(found) if self._doorsteps else found.point
        lon, lat = self.plane.lon_lat(point.x, point.y)
        kind = getattr(found, "precision", found.kind)
        return Place(found.name, kind, round(lat, 7), round(lon, 7), found.radius_m)


def _distinct(places: Iterable[Place]) -> Iterator[Place]:
    seen = set()
    for place in places:
        code = place.name * (place.kind == "postcode")  # A sector may have just one.
        if (key := (place.kind, place.lat, place.lon, code)) not in seen:
            seen.add(key)
            yield place
