"""Join two lists of districts that are spelt differently."""

import re
from collections.abc import Iterable

from rapidfuzz import fuzz

from wayscore.gazetteer import normalise

_FILLERS = {"district", "distt", "dist", "police", "ut", "nct", "of"}
_SHORT = {"n": "north", "s": "south", "e": "east", "w": "west"}
_SHORT |= {a + b: _SHORT[a] + _SHORT[b] for a in "ns" for b in "ew"}
# Names that differ in one of these are different districts, however alike they look.
_DISTINCTIVE = re.compile(r"north|south|east|west|central|outer|inner|rural|urban|railway|\d+")
_MIN_LIKENESS = 85


def match_names(names: Iterable[str], known: Iterable[str], city: str) -> dict[str, str]:
    """Map each name to the known one that it means. A name that is unclear is left out."""
    keys = {name: _key(name, city) for name in names}
    known_by_key = {_key(name, city): name for name in known}
    matches = {name: known_by_key[key] for name, key in keys.items() if key in known_by_key}
    for name, key in keys.items():
        close = [other for other in known_by_key if _is_respelt(key, other)]
        if name not in matches and len(close) == 1:
            matches[name] = known_by_key[close[0]]
    return matches


def _key(name: str, city: str) -> str:
    words = [_SHORT.get(word, word) for word in normalise(name).split() if word not in _FILLERS]
    return "".join([word for word in words if word != city.lower()] or words)


def _is_respelt(one: str, other: str) -> bool:
    is_alike = fuzz.ratio(one, other) >= _MIN_LIKENESS
    return is_alike and _DISTINCTIVE.findall(one) == _DISTINCTIVE.findall(other)
