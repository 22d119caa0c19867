"""What a restriction relation asks of a car, by its tags and members."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from wayscore.network.rules import Tags

_CARS = ("motorcar", "motor_vehicle", "vehicle")
# The most specific key first: it overrides the others.
_KEYS = (*(f"restriction:{vehicle}" for vehicle in _CARS), "restriction")
RULE_KEYS = (*_KEYS, *(f"{key}:conditional" for key in _KEYS))

_TURNS = ("left_turn", "right_turn", "straight_on", "u_turn")
_KINDS = {"no_entry", "no_exit", *(f"{rule}_{turn}" for rule in ("no", "only") for turn in _TURNS)}
_CONDITIONAL = re.compile(r"(\w+)\s*@\s*(\([^)]*\)|[^;]*)")
_LARGE_VEHICLES = re.compile(r"(weight\w*|length|height|width|axleload)\s*>")


@dataclass(frozen=True)
class TurnRule:
    osm_id: int
    kind: str  # such as "no_left_turn"
    from_ways: tuple[int, ...]
    via_nodes: tuple[int, ...]
    via_ways: tuple[int, ...]
    to_ways: tuple[int, ...]

    @property
    def is_mandatory(self) -> bool:
        return self.kind.startswith("only_")

    @property
    def is_well_formed(self) -> bool:
        if self.kind not in _KINDS or len(self.via_nodes) + bool(self.via_ways) != 1:
            return False
        # Taken at its word, "only straight on" into the same way would force a U-turn.
        if self.is_mandatory and self.kind != "only_u_turn" and self.from_ways == self.to_ways:
            return False
        return bool(self.from_ways and self.to_ways)


def read_turn_rules(
    osm_id: int, tags: Tags, members: Iterable[tuple[str, int, str]]
) -> list[TurnRule]:
    """Return the rules that bind a car. A member is its type (n, w or r), its id and its role."""
    if not (kinds := _kinds_for_cars(tags)):
        return []
    listed = list(dict.fromkeys(members))
    groups = [
        tuple(ref for type_, ref, role in listed if (type_, role) == wanted)
        for wanted in (("w", "from"), ("n", "via"), ("w", "via"), ("w", "to"))
    ]
    return [TurnRule(osm_id, kind, *groups) for kind in kinds]


def _kinds_for_cars(tags: Tags) -> list[str]:
    """A rule that holds at some times is taken to hold always: a detour beats an illegal turn."""
    exempt = {vehicle.strip() for vehicle in re.split("[;,]", tags.get("except", ""))}
    # Older relations name their vehicle in the type, as in `type=restriction:hgv`.
    if tags.get("type") not in _KEYS or exempt.intersection(_CARS):
        return []
    kinds = []
    for key in _KEYS:
        conditional = _CONDITIONAL.findall(tags.get(f"{key}:conditional", ""))
        kinds += [kind for kind, when in conditional if not _LARGE_VEHICLES.search(when)]
        if key in tags:
            kinds.append(tags[key].strip())
            break
    # A ban on turning at a red light only makes a car wait.
    return [kind for kind in dict.fromkeys(kinds) if kind != "none" and "_on_red" not in kind]
