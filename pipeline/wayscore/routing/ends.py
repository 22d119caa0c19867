"""From what a user gives as the end of a route to a latitude and a longitude."""

import re
from collections.abc import Callable, Iterator, Set
from typing import TYPE_CHECKING, NamedTuple, TypeGuard

from wayscore.errors import BadEndError, brief

if TYPE_CHECKING:
    from wayscore.places.gazetteer import Answer, Gazetteer, Place

End = str | tuple[float, float]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|[-+]?inf"
_COORDINATES = re.compile(rf"(?i)\(?\s*({_NUMBER})\s*[,; ]\s*({_NUMBER})\s*\)?")
_MOST_CHOICES, _MOST_OTHERS = 5, 2
_KIND_WORDS = {"listed": "listed place", "police": "police station", "nightlife": "bar"}
_LONG_STREET_M = 1500.0
_TAKEN = {
    "same": "{given!r} was taken to mean the most prominent place of that name, at {where}.",
    "misspelt": "{given!r} was corrected to {taken!r}, at {where}.",
    "similar": "{given!r} was taken to mean {taken!r}, the closest match, at {where}.",
    "unknown_number": "The number in {given!r} is not known, so {taken!r} was taken, at {where}.",
}


class Resolved(NamedTuple):
    point: tuple[float, float]  # latitude and longitude
    name: str = ""  # as the map has it
    notes: tuple[str, ...] = ()  # which place was taken, if another may have been meant


def is_text_or_pair(place: object) -> TypeGuard[End]:
    """Whether `resolve_end` can do without `frames.places`, which imports geopandas."""
    return isinstance(place, str) or (isinstance(place, tuple | list) and len(place) == 2)


def resolve_end(end: End, gazetteer: Callable[[], "Gazetteer"]) -> Resolved:
    """Take coordinates, a place's name or an address."""
    if isinstance(end, str):
        match = _COORDINATES.fullmatch(end.strip())
        if not match:
            return _find_place(end, gazetteer())
        end = float(match[1]), float(match[2])
    try:
        lat, lon = map(float, () if isinstance(end, bytes | Set) else end)
    except (TypeError, ValueError, OverflowError):
        raise BadEndError(f"{brief(end)} is neither (lat, lon) nor a place name") from None
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        is_swapped = abs(lon) <= 90 and abs(lat) <= 180
        order = ", with the latitude first" * is_swapped
        raise BadEndError(f"{lat:g},{lon:g} is no point on Earth; give lat,lon in degrees{order}")
    return Resolved((lat, lon))


def _find_place(name: str, gazetteer: "Gazetteer") -> Resolved:
    name = name.strip()
    found, match, _ = answer = gazetteer.answer(name)
    if not found:
        raise BadEndError(_why_unknown(name, gazetteer))
    if len(found) > 1:
        choices = "; ".join(_describe(place, gazetteer, name) for place in found[:_MOST_CHOICES])
        raise BadEndError(
            f"{len(found)} places are called {name!r}{'' if match == 'same' else ' or nearly so'}; "
            f"give one as lat,lon: {choices}; or add its area after a comma"
        )
    (place,) = found
    note = " ".join(_doubts(name, answer, gazetteer))
    return Resolved((place.lat, place.lon), place.name, (note,) if note else ())


def _doubts(name: str, answer: "Answer", gazetteer: "Gazetteer") -> Iterator[str]:
    """Yield a sentence for each way in which the answer may not be the place that was meant."""
    (place,), match, others = answer
    if match != "same" or others:
        where = _describe(place, gazetteer, place.name)
        yield (_TAKEN[match].format(given=name, taken=place.name, where=where))
    if others:
        listed = " and at ".join(_describe(o, gazetteer, place.name) for o in others[:_MOST_OTHERS])
        more = f", and {len(others) - _MOST_OTHERS} more" * (len(others) > _MOST_OTHERS)
        yield (f"{'Another is' if len(others) == 1 else 'Others are'} at {listed}{more}.")
    areas = gazetteer.parts(name)[1:] if match != "same" else []
    if areas and not any(map(gazetteer.has_area, areas)):
        yield (f"No area on this map is called {areas[0]!r}.")
    if place.kind == "street" and place.radius_m > _LONG_STREET_M:
        yield (
            f"{place.name} runs for {place.radius_m / 1000:.1f} km from its middle, which was "
            "taken; give a house number, a crossing street or an area to choose another point."
        )


def _describe(place: "Place", gazetteer: "Gazetteer", known_as: str) -> str:
    near = gazetteer.area_of(place) or gazetteer.neighbour_of(place)
    what = _KIND_WORDS.get(place.kind, place.kind) + f" near {near}" * bool(near)
    named = f"{place.name}, " * (place.name.casefold() != known_as.casefold())
    return f"{place.lat:.5f},{place.lon:.5f} ({named}{what})"


def _why_unknown(name: str, gazetteer: "Gazetteer") -> str:
    first, *areas = gazetteer.parts(name) or [name]
    if areas and gazetteer.find(first):
        if gazetteer.has_area(areas[0]):
            return f"no place called {first!r} lies in or beside {areas[0]!r} on this map"
        return f"no place on this map is called {areas[0]!r}; give {first!r} alone, or lat,lon"
    similar = " or ".join(map(repr, gazetteer.similar(first)))
    advice = f"did you mean {similar}?" if similar else "give a name on the map, or lat,lon"
    return f"no place on this map is called {name!r}; {advice}"
