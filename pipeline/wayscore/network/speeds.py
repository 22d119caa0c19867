"""Free-flow speeds from `maxspeed`, in the many ways that it is written."""

import re
from functools import lru_cache

from wayscore.config.city import Mode
from wayscore.network.rules import Tags

WALK_KMH = 4.8
STEPS_KMH = 2.4
MIN_KMH, MAX_KMH = 3.0, 140.0

_MPH = 1.609344
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "kmph": 1.0, "mph": _MPH, "knots": 1.852}
_BY_CLASS_KMH = {
    "motorway": 100.0, "motorway_link": 60.0, "trunk": 70.0, "trunk_link": 45.0,
    "primary": 50.0, "primary_link": 40.0, "secondary": 45.0, "secondary_link": 35.0,
    "tertiary": 40.0, "tertiary_link": 30.0, "living_street": 10.0,
}  # fmt: skip
_MINOR_ROAD_KMH = 30.0
_NAMED_KMH = {
    "walk": 6.0, "living_street": 10.0, "urban": 50.0, "rural": 80.0, "trunk": 90.0,
    "motorway": 110.0, "nsl_restricted": 30 * _MPH, "nsl_single": 60 * _MPH, "nsl_dual": 70 * _MPH,
}  # fmt: skip
_NUMBER = re.compile(r"(?:zone:?)?(\d+(?:\.\d+)?)\s*([a-z/]*)")


def speeds_kmh(tags: Tags, mode: Mode) -> tuple[float, float]:
    """Return the speed along a way and against it. Without a usable limit, its class decides."""
    if mode == "walk":
        speed = STEPS_KMH if tags["highway"] == "steps" else WALK_KMH
        return speed, speed
    either = parse_maxspeed(tags.get("maxspeed", ""))
    either = either or _BY_CLASS_KMH.get(tags["highway"], _MINOR_ROAD_KMH)
    return (
        parse_maxspeed(tags.get("maxspeed:forward", "")) or either,
        parse_maxspeed(tags.get("maxspeed:backward", "")) or either,
    )


@lru_cache(maxsize=1024)
def parse_maxspeed(text: str) -> float | None:
    """Return a limit in km/h, the lowest if there are several, or None if there is no sane one."""
    text = text.lower()
    parts = [part.strip() for part in re.split(r"[;|]|,(?=\s*\d\d)", text)]
    limits = [_parse_one(part.replace(",", "."), in_mph="mph" in text) for part in parts]
    return min((limit for limit in limits if MIN_KMH <= limit <= MAX_KMH), default=None)


def _parse_one(text: str, *, in_mph: bool) -> float:
    if re.match(r"[a-z]{2}(-\w+)?:", text):
        country, _, text = text.partition(":")
        in_mph = country[:2] in ("gb", "uk", "us")
    if match := _NUMBER.fullmatch(text):
        return float(match[1]) * _UNITS.get(match[2] or ("mph" if in_mph else ""), 0.0)
    return _NAMED_KMH.get(text, 0.0)
