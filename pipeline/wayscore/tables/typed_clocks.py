"""A time of day as people type it: 2300, 23.00, 23h, 11pm, midnight, tomorrow at 8am."""

import re
from typing import NamedTuple

_TYPED = re.compile(
    r"(?:(?P<day>today|tonight|tomorrow),? )?(?:at )?"
    r"(?P<hour>\d\d?)(?P<mark>[:.h ]?)(?P<minute>\d\d)? ?"
    r"(?:(?P<half>[ap])\.? ?m\.?|(?P<unit>h|hrs?|hours))?"
    r"(?: (?P<day_after>today|tonight|tomorrow))?"
)
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "24:00"}
_LAST_SMALL_HOUR = 5


class TypedClock(NamedTuple):
    days_ahead: int
    hour: int
    minute: int


def read_typed_clock(text: str) -> TypedClock | None:
    """Return None for anything else, and for a bare "11", which may be morning or evening."""
    match = _TYPED.fullmatch(" ".join(_WORDS.get(word, word) for word in text.lower().split()))
    if not match or (match["day"] and match["day_after"]):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    day = match["day"] or match["day_after"]
    if half := match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (half == "p")
    elif day == "tonight":
        hour += 12 * (_LAST_SMALL_HOUR < hour <= 12)
    elif hour <= 12 and not (match["minute"] or match["unit"] or match["mark"] == "h"):
        return None
    if minute > 59 or (hour, minute) > (24, 59 * (day == "tonight")):
        return None
    is_next_day = hour == 24 or (day == "tonight" and hour <= _LAST_SMALL_HOUR)
    return TypedClock(is_next_day + (day == "tomorrow"), hour % 24, minute)
