"""The ground that a post or a complaint is about: spots, streets, and stretches between places."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import shapely
from shapely.ops import substring

from wayscore.places.addresses import Located
from wayscore.places.candidates import Candidate
from wayscore.places.namesakes import gap_m
from wayscore.places.text.geocoding import BESIDE_M, Mention
from wayscore.places.text.stretches import StretchFinder
from wayscore_models.spans import Span

MAX_RADIUS_M = 1500.0
MAX_STREET_REACH_M = 3000.0

_HOUSE_NUMBER = re.compile(r"(?i)^[a-z]?\d[\d/-]*[a-z]?,?\s+")
_AROUND_M = 500.0  # how far a problem "near X" or "from X" reaches
_BOTH_WAYS = re.compile(r"(?i)\b(both|vice.?versa|either)\b|दोनों|दोनो")
_BETWEEN, _BETWEEN_IN_HINDI = re.compile(r"(?i)\bbetween\W+(the )?$"), re.compile(" ?के (बीच|मध्य)")


class Extent(NamedTuple):
    """In metres. A LineString runs in the direction concerned, and a MultiLineString has none."""

    shape: shapely.Geometry
    radius_m: float  # how far from the shape it may be
    confidence: float
    name: str = ""  # as the map has it


def name_on_map(place: Candidate) -> str:
    """Return a name that may be published. The number of a house would point to a home."""
    if isinstance(place, Located):
        return place.name.partition(" ")[2] if place.precision == "house" else place.name
    # Only what an outside geocoder has found is of no kind.
    return place.name if place.kind else _HOUSE_NUMBER.sub("", place.name)


def extent_of(mention: Mention) -> Extent | None:
    """Return a single place, unless it is too large to point to any street."""
    place = mention.place
    if place is None or place.radius_m > (MAX_STREET_REACH_M if place.is_street else MAX_RADIUS_M):
        return None
    return Extent(place.shape, place.margin_m, mention.confidence, name_on_map(place))


def why_unplaced(mentions: Sequence[Mention]) -> str:
    reasons = {mention.reason or "vague_place" for mention in mentions if mention.span.role != "to"}
    by_weight = ("vague_place", "ambiguous_place", "unknown_place")
    return next((reason for reason in by_weight if reason in reasons), "no_place")


def extents_of(text: str, mentions: Sequence[Mention], stretches: StretchFinder) -> list[Extent]:
    """Return each separate piece of ground, as narrowly as the text allows."""
    spots = _smallest(_places(mentions, "at"))
    roads = _places(mentions, "on")
    found, used = [], []
    for start, end in _pairs(mentions):
        for extent, passed in _stretch(start, end, spots, roads, stretches):
            is_two_way = _is_two_way(text, start.span, end.span)
            shape = shapely.multilinestrings([extent.shape]) if is_two_way else extent.shape
            found.append(extent._replace(shape=shape))
            used += passed
    for road, place in roads:
        is_covered = any(extent.shape.distance(place.shape) <= BESIDE_M for extent in found)
        beside = [m for m, spot in spots if gap_m([place], [spot]).item() <= BESIDE_M]
        # A road that does not pass the spots is a namesake, or another part of a long road.
        if not is_covered and (beside or not spots) and (whole := extent_of(road)):
            found.append(whole)
            used += beside
    found += filter(None, (extent_of(mention) for mention, _ in spots if mention not in used))
    if not found:
        starts = filter(None, (extent_of(mention) for mention, _ in _places(mentions, "from")))
        found = [start._replace(radius_m=max(start.radius_m, _AROUND_M)) for start in starts]
    return list({extent.shape.wkb: extent for extent in found}.values())


_Placed = list[tuple[Mention, Candidate]]


def _places(mentions: Sequence[Mention], role: str) -> _Placed:
    return [(m, m.place) for m in mentions if m.place and m.span.role == role]


def _smallest(spots: _Placed) -> _Placed:
    """In "X School, Y Colony" the colony only says where the school is."""
    return [
        (mention, place)
        for mention, place in spots
        if not any(
            other.radius_m < place.radius_m and gap_m([other], [place]).item() == 0
            for _, other in spots
        )
    ]


def _is_two_way(text: str, start: Span, end: Span) -> bool:
    is_between = _BETWEEN.search(text, 0, start.start) or _BETWEEN_IN_HINDI.match(text, end.end)
    return bool(is_between or _BOTH_WAYS.search(text))


def _pairs(mentions: Sequence[Mention]) -> Iterator[tuple[Mention, Mention]]:
    """Yield the stretches of "from A to B to C", and of "towards B from A"."""
    ends = [mention for mention in mentions if mention.span.role in ("from", "to")]
    roles = [end.span.role for end in ends]
    if roles == ["to", "from"] * (len(ends) // 2):
        yield from zip(ends[1::2], ends[::2], strict=True)
        return
    for number, (start, end) in enumerate(pairwise(ends)):
        if end.span.role == "to" and "from" in roles[: number + 1]:
            yield start, end


def _stretch(
    start: Mention, end: Mention, spots: _Placed, roads: _Placed, stretches: StretchFinder
) -> Iterator[tuple[Extent, list[Mention]]]:
    """Yield the stretch, or its parts by the spots on it, each with the spots it stands for."""
    if not (start.place and end.place and extent_of(start)):
        return
    line = stretches.between(start.place, end.place, tuple(p for _, p in roads if p.is_street))
    if line is None:
        return
    confidence = min(start.confidence, end.confidence)
    passed = [(m, spot) for m, spot in spots if line.distance(spot.shape) <= BESIDE_M]
    for mention, spot in passed:
        at_m, reach_m = line.project(spot.point), max(spot.radius_m, _AROUND_M)
        part = substring(line, max(at_m - reach_m, 0), at_m + reach_m)
        yield Extent(part, 0.0, confidence, name_on_map(spot)), [mention]
    if not passed:
        ends = f"{name_on_map(start.place)} to {name_on_map(end.place)}"
        yield Extent(line, 0.0, confidence, ends), []
