"""From texts to their labels and places. `wayscore locate` and the nightly run share this."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wayscore.config.city import City
from wayscore.connectors.geocoders import Geocoders
from wayscore.geo import Plane
from wayscore.network.city_map import CityMap
from wayscore.places.addresses import AddressFinder
from wayscore.places.candidates import PlaceFinder
from wayscore.places.text.genres import GENRES
from wayscore.places.text.geocoding import Geocoder, Mention
from wayscore.places.text.reading import Reading, TextReader
from wayscore.places.text.stories.crime_scenes import Scene, SceneFinder
from wayscore.places.text.stories.event_times import Publication, event_time
from wayscore.places.text.stories.outline import Incident, Outline
from wayscore.places.text.stories.outline_cache import OutlineCache
from wayscore.places.text.story_parts import plain_text
from wayscore.runtime.progress import track
from wayscore.store.paths import Folder
from wayscore_models import Genre

UNSUPPORTED_LANGUAGE = "unsupported_language"


@dataclass(frozen=True)
class Parsed:
    reading: Reading
    label: str | None
    reason: str  # why there is no label, or ""
    mentions: Sequence[Mention] = ()  # of a post or a complaint, in the text's order
    scenes: Sequence[Scene] = ()  # of a story, the first scene first
    whole: Incident | None = None  # of a story, taken as one crime

    def describe(self, plane: Plane, published: Publication | None = None) -> dict[str, Any]:
        """Return what `wayscore locate` prints."""
        places = [_describe(mention, plane) for mention in self.mentions]
        places += [_describe_scene(scene, plane, published) for scene in self.scenes]
        return {"label": self.label, "places": places, "reason": self.reason or None}


class Geoparser:
    def __init__(self, city: City, city_map: CityMap, outside: Geocoders, *, offline: bool) -> None:
        self.city = city
        self._map = city_map
        self._outside = outside
        self._offline = offline

    @cached_property
    def reader(self) -> TextReader:
        return TextReader(self.city, offline=self._offline)

    def parse(self, texts: Sequence[str], genre: Genre, *, what: str) -> list[Parsed]:
        readings = self.reader.read(texts, genre, what=f"{what}: texts read")
        crimes = [reading for reading in readings if reading.label and GENRES[genre].has_scenes]
        outlined = self._outlines.outlines(crimes, what=f"{what}: outlined") if crimes else []
        outlines = dict(zip(crimes, outlined, strict=True))
        return [
            self._parse(reading, genre, outlines.get(reading))
            for reading in track(readings, f"{what}: placed")
        ]

    def mentions(self, reading: Reading, *, may_ask: bool) -> list[Mention]:
        """Place the names in a post or a complaint."""
        spans = [span for span in reading.spans if span.role not in ("in", "other")]
        return self._geocoder.place(reading.text, spans, may_ask=may_ask)

    @cached_property
    def _finder(self) -> PlaceFinder:
        return PlaceFinder.of_map(self._map, self.city.name)

    @cached_property
    def _addresses(self) -> AddressFinder:
        return AddressFinder.of_map(self._map)

    @cached_property
    def _outlines(self) -> OutlineCache:
        return OutlineCache(Folder.at(self.city.store), self._addresses, self._map.id)

    @cached_property
    def _geocoder(self) -> Geocoder:
        return Geocoder(self._finder, self._outside, self._map.plane, addresses=self._addresses)

    @cached_property
    def _scenes(self) -> SceneFinder:
        return SceneFinder(self.city.names, self._finder, self._geocoder)

    def _parse(self, reading: Reading, genre: Genre, outline: Outline | None) -> Parsed:
        if not reading.is_supported:
            return Parsed(reading, None, UNSUPPORTED_LANGUAGE)
        reason = "" if reading.label else GENRES[genre].no_label
        if not GENRES[genre].has_scenes:
            return Parsed(
                reading, reading.label, reason, self.mentions(reading, may_ask=not reason)
            )
        text = plain_text(reading.text)
        if outline is None:
            return Parsed(reading, None, reason)
        if self._scenes.is_elsewhere(text, outline):
            return Parsed(reading, None, "other_city", whole=outline.whole)
        scenes = self._scenes.scenes(text, outline)
        return Parsed(reading, reading.label, "", scenes=scenes, whole=outline.whole)


def _describe_scene(scene: Scene, plane: Plane, published: Publication | None) -> dict[str, Any]:
    incident = scene.incident
    when = published and event_time(incident.timing, published)
    return {
        **_describe(scene.mention, plane),
        "label": incident.label,
        "offence_class": incident.offence_class,
        "premises": incident.premises or None,
        "time": when.start.isoformat() if when else None,
        "span_s": when.span_s if when else None,
    }


def _describe(mention: Mention, plane: Plane) -> dict[str, Any]:
    said = {"text": mention.span.text, "role": mention.span.role}
    if (place := mention.place) is None:
        return {
            **said,
            "lat": None,
            "lon": None,
            "radius_m": None,
            "name": None,
            "reason": mention.reason,
        }
    lon, lat = plane.lon_lat(place.point.x, place.point.y)
    at = {"lat": round(lat, 6), "lon": round(lon, 6), "radius_m": round(place.radius_m)}
    return {**said, **at, "name": place.name, "reason": None}
