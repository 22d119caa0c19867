"""From a phrase such as "6200 S King Dr" or "79th and Halsted" to the places that it may mean."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import shapely

from wayscore.places.addresses.directory import Directory
from wayscore.places.addresses.interpolation import locate_block, locate_house
from wayscore.places.addresses.junctions import meeting_points, stretch_between
from wayscore.places.addresses.located import Located, Precision, along_street, at_point
from wayscore.places.addresses.phrases import Numbered, crossing_streets, numbered_readings
from wayscore.places.addresses.sections import Section, Street, as_one_section, joined_line
from wayscore.places.addresses.street_index import Match

_BARE_NAME = 0.7  # "Austin" may be an area or a person as well as Austin Boulevard.
_FALLBACK = 0.8
_MINOR = 0.5
_MINOR_SUFFIXES = frozenset("place court terrace circle alley plaza close mews walk row".split())
_MIN_LETTERS_FOR_AN_UNPROVEN_SLIP = 8
_SAME_PLACE_M = 150.0
_MAX_RADIUS_M = 1000.0  # Known numbers that leave more doubt than this say nothing.


def resolve_phrase(directory: Directory, phrase: str) -> list[Located]:
    """A name of its own comes first, since "Route 66" and "Bow and Arrow Lane" are streets."""
    matches = directory.streets.find(phrase)
    if exact := [match for match in matches if not match.is_slip]:
        return _streets(directory, exact)
    for numbered in numbered_readings(phrase):
        if found := _numbered(directory, numbered):
            return found
    for streets in crossing_streets(phrase):
        if found := _crossing(directory, [directory.streets.find(name) for name in streets]):
            return found
    return _streets(directory, matches)


def _streets(directory: Directory, matches: Sequence[Match]) -> list[Located]:
    found = []
    for match, street in _whole_streets(directory, matches):
        is_bare = not (match.asked.direction or match.asked.suffix)
        support = _support(match, matches) * (_BARE_NAME if is_bare else 1.0)
        found.append(replace(street.place, support=support))
    return sorted(found, key=lambda place: -place.shape.length)


def _whole_streets(directory: Directory, matches: Sequence[Match]) -> list[tuple[Match, Street]]:
    """North and South Halsted are one street, if the text says neither."""
    alike: dict[tuple[str, str], list[Match]] = defaultdict(list)
    for match in matches:
        # A slip is believed only if a number or a junction bears it out, or the name is long.
        is_long = len(match.asked.key) >= _MIN_LETTERS_FOR_AN_UNPROVEN_SLIP
        if not match.is_slip or (is_long and (match.asked.suffix or match.asked.direction)):
            alike[match.street.key, match.street.suffix].append(match)
    return [
        (halves[0], street)
        for halves in alike.values()
        for street in directory.whole_streets(*(half.street for half in halves))
    ]


def _numbered(directory: Directory, asked: Numbered) -> list[Located]:
    matches = directory.streets.find(asked.street)
    found, holding = [], set()
    for match in matches:
        for section in directory.sections(match.street):
            if here := _on_section(section, asked, _support(match, matches)):
                found += here
                holding.add(section)
    # In a grid, a number is in one place only, and numbers run on through a street's gaps.
    if directory.streets.is_grid and (found := found or _in_gaps(directory, asked, matches)):
        return _distinct(found)
    # A namesake whose numbers the map lacks may have this one too.
    return _distinct(found) + [
        replace(place, support=_support(match, matches) * _FALLBACK, is_fallback=True)
        for match, (sections, place) in _whole_streets(directory, matches)
        if not found or not (holding & {*sections} or all(s.is_well_numbered for s in sections))
    ]


def _in_gaps(directory: Directory, asked: Numbered, matches: Sequence[Match]) -> list[Located]:
    return [
        place
        for match in matches
        for sections, _ in directory.whole_streets(match.street)
        if len(sections) > 1
        for place in _on_section(as_one_section(sections), asked, _support(match, matches))
    ]


def _on_section(section: Section, asked: Numbered, support: float) -> list[Located]:
    if asked.is_block:
        name = f"{asked.number} block of {section.name}"
        positions = locate_block(section, int(asked.number))
    else:
        name = f"{asked.number.upper()} {section.name}"
        positions = locate_house(section, asked.number)
    precision: Precision = "block" if asked.is_block else "house"
    return [
        replace(at_point(name, xy, radius_m, support, precision), street=section.name)
        for xy, radius_m in positions
        if radius_m <= _MAX_RADIUS_M
    ]


def _crossing(directory: Directory, streets: Sequence[Sequence[Match]]) -> list[Located]:
    """Of three streets that do not meet in one place, the first runs between the other two."""
    first, *others = streets
    found = [_junctions(directory, first, other) for other in others]
    if len(found) == 1 or not all(found):
        return found[0] if len(found) == 1 else []
    start, end = min(product(*found), key=lambda pair: _rank_of_ends(*pair))
    if start.point.distance(end.point) <= _SAME_PLACE_M:
        return [start]
    sections = [section for match in first for section in directory.sections(match.street)]
    name = min(sections, key=lambda section: section.line.distance(start.point)).name
    line = joined_line([s for s in sections if s.name.split()[-1] == name.split()[-1]])
    stretch = stretch_between(line, *shapely.get_coordinates([start.point, end.point]))
    return [] if stretch.is_empty else [along_street(name, stretch, start.support * end.support)]


def _rank_of_ends(start: Located, end: Located) -> tuple[float, float]:
    return -start.support * end.support, start.point.distance(end.point)


def _junctions(
    directory: Directory, firsts: Sequence[Match], seconds: Sequence[Match]
) -> list[Located]:
    found = []
    for first, second in product(firsts, seconds):
        is_same = first.street[1:] == second.street[1:]
        if is_same or (first.is_slip and second.is_slip):
            continue
        support = _support(first, firsts) * _support(second, seconds)
        for one, other in product(*(directory.sections(m.street) for m in (first, second))):
            name = f"{one.name} and {other.name}"
            found += [
                at_point(name, xy, radius_m, support, "intersection")
                for xy, radius_m in meeting_points(one, other)
            ]
    return _distinct(found)


def _support(match: Match, among: Sequence[Match]) -> float:
    """Without a suffix, "79th" is the Street and not the Place, if there are both."""
    is_minor = not match.asked.suffix and match.street.suffix in _MINOR_SUFFIXES
    has_major = any(other.street.suffix not in _MINOR_SUFFIXES for other in among)
    return match.support * (_MINOR if is_minor and has_major else 1.0)


def _distinct(found: Sequence[Located]) -> list[Located]:
    """Keep the best of the places that lie together, and drop those on a minor namesake."""
    kept: list[Located] = []
    for place in sorted(found, key=lambda place: (-place.support, place.radius_m)):
        if kept and place.support <= _MINOR * kept[0].support:
            break
        near = [n for n, k in enumerate(kept) if k.point.distance(place.point) <= _SAME_PLACE_M]
        if not near:
            kept.append(place)
        elif place.precision != "intersection":
            distance_m = kept[near[0]].point.distance(place.point)
            kept[near[0]] = replace(kept[near[0]], radius_m=max(kept[near[0]].radius_m, distance_m))
    return kept
