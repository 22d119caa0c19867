"""The kinds of caution that a route lists, which are also what it can be asked to avoid."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from wayscore.errors import WayscoreError, blame, suggest
from wayscore.schema.conditions import SECLUDED, Condition

# Below this, a low risk means that little is known. Any lower, and a lone report would turn the
# streets around it from unknown to least risk.
LOW_CONFIDENCE = 0.5


class CautionKind(NamedTuple):
    words: str  # They fit before "for 120 m".
    conditions: Condition
    also_avoided: Condition = Condition(0)
    least_m: float = 1.0  # A shorter stretch is not listed.
    by_car: bool = False


KINDS = {
    "unlit": CautionKind("unlit", Condition.UNLIT, by_car=True),
    "underpass": CautionKind(
        "an underpass or a covered way", Condition.TUNNEL | Condition.ENCLOSED, least_m=0.0
    ),
    "secluded": CautionKind("out of sight of any street", Condition.OUT_OF_SIGHT, SECLUDED, 15.0),
    "isolated": CautionKind("no homes or side streets", Condition.ISOLATED, least_m=100.0),
    "steps": CautionKind("steps", Condition.STEPS, least_m=0.0),
    "obstacle": CautionKind("no way for a wheelchair", Condition.OBSTACLE, least_m=0.0),
    "no-pavement": CautionKind(
        "no pavement on the map", Condition.NO_PAVEMENT | Condition.FAST_ROAD | Condition.FLYOVER
    ),
    "difficult": CautionKind(
        "a mountain path or a ford", Condition.DIFFICULT, least_m=0.0, by_car=True
    ),
    "ferry": CautionKind("a ferry", Condition.FERRY, by_car=True),
    "limited-hours": CautionKind(
        "open only at some hours", Condition.LIMITED_HOURS, least_m=0.0, by_car=True
    ),
    "unknown-hours": CautionKind(
        "opening hours unknown", Condition.UNREAD_HOURS, least_m=0.0, by_car=True
    ),
    "little-evidence": CautionKind(
        "little evidence", Condition.LITTLE_EVIDENCE, least_m=100.0, by_car=True
    ),
}
FOR_WALKERS_ONLY = ("secluded", "steps", "obstacle", "no-pavement")


def parse_avoid(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """Return kinds of caution in their usual order. Each item may hold several, with commas."""
    if given is None:
        return ()
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    words = (word.strip() for item in items for word in str(item).split(","))
    kinds = {re.sub(r"[\s_]+", "-", word.lower()) for word in words if word}
    for kind in sorted(kinds - KINDS.keys()):
        raise blame("avoid", WayscoreError(f"cannot avoid {kind!r}; {suggest(kind, KINDS)}"))
    return tuple(kind for kind in KINDS if kind in kinds)


def avoided_conditions(kind: str) -> Condition:
    return KINDS[kind].conditions | KINDS[kind].also_avoided
