"""The conditions that a way's or a node's own tags show."""

import math
import re

from wayscore.network.rules import MOTORWAYS, ROADS, Tags, difficulty
from wayscore.network.speeds import parse_maxspeed
from wayscore.network.way_tags import has_footway, is_unlit, lacks_footway
from wayscore.schema.conditions import Condition

IN_SIGHT_M = 30.0
OVERLOOKED = "wayscore:overlooked"  # It is "no" on a multipolygon that is far from every street.

_PUBLIC_STREETS = (ROADS - MOTORWAYS - {"road"}) | {"pedestrian"}
_THROUGH_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_FAST_KMH = 80.0
# A road bridge is taken for a flyover from this length, or from the first if it is one-way.
_ONE_WAY_FLYOVER_M, _FLYOVER_M = 120.0, 300.0
_ON_THE_GROUND = ("no", "building_passage", "covered", "boardwalk", "low_water_crossing")
_IMPASSABLE = ("very_bad", "horrible", "very_horrible", "impassable")
_LOOSE_SURFACES = ("sand", "mud", "grass", "stepping_stones", "rock")
_NARROW_BARRIERS = ("stile", "kissing_gate", "turnstile", "full-height_turnstile", "step")


def is_public_street(tags: Tags) -> bool:
    """Tell whether people on a way can be expected to see what happens beside it."""
    is_hidden = tags.get("tunnel") == "yes" or tags.get(OVERLOOKED) == "no"
    return tags["highway"] in _PUBLIC_STREETS and not is_hidden


def storey(tags: Tags) -> int:
    """Return 1 for what is above the ground, -1 for what is below it, and else 0."""
    if tags.get("tunnel", "no") not in _ON_THE_GROUND or tags.get("location") == "underground":
        return -1
    if tags.get("bridge", "no") not in _ON_THE_GROUND:
        return 1
    # In the open air, a layer says only what passes over what.
    is_roofed = tags.get("covered") == "yes" or tags.get("indoor", "no") != "no"
    level = tags.get("level") or (tags.get("layer", "") if is_roofed else "")
    if not level:
        return 0
    floors = [float(floor) for floor in re.findall(r"(?<!\d)-?\d+(?:\.\d+)?", level)] or [0.0]
    return (min(floors) >= 1) - (max(floors) <= -1)


def is_off_ground(tags: Tags) -> bool:
    return storey(tags) != 0


def may_be_isolated(tags: Tags) -> bool:
    """Street lights, or a name on a residential street, show that people are about."""
    is_settled = tags["highway"] in ("residential", "living_street") and "name" in tags
    is_lit = "lit" in tags and not is_unlit(tags)
    return tags["highway"] in ROADS and not (is_settled or is_lit)


def way_conditions(tags: Tags) -> int:
    """Return all but FLYOVER, which depends on the length."""
    found, own_storey = 0, storey(tags)
    for condition, holds in (
        (Condition.UNLIT, is_unlit(tags)),
        (Condition.TUNNEL, tags.get("tunnel") == "yes"),
        (Condition.ENCLOSED, _is_enclosed(tags)),
        (Condition.FAST_ROAD, _is_fast_road(tags)),
        (Condition.NO_PAVEMENT, tags["highway"] in ROADS and lacks_footway(tags)),
        (Condition.STEPS, tags["highway"] == "steps" and tags.get("ramp:wheelchair") != "yes"),
        (Condition.OBSTACLE, _is_too_rough(tags)),
        (Condition.DIFFICULT, difficulty(tags) is not None),
        (Condition.FERRY, tags["highway"] == "ferry"),
        (Condition.ABOVE_GROUND, own_storey > 0),
        (Condition.BELOW_GROUND, own_storey < 0),
        (Condition.MOTORWAY, tags["highway"] in MOTORWAYS or tags.get("motorroad") == "yes"),
    ):
        if holds:
            found |= condition.value
    return found


def stops_wheels(tags: Tags) -> bool:
    """Tell whether a node stops a wheelchair or a pram."""
    if "barrier" not in tags:
        return False
    if tags.get("wheelchair") in ("yes", "no", "designated"):
        return tags["wheelchair"] == "no"
    return tags["barrier"] in _NARROW_BARRIERS or tags.get("kerb") == "raised"


def _is_enclosed(tags: Tags) -> bool:
    if tags.get("tunnel", "no") != "no":
        return tags["tunnel"] != "yes"
    if tags["highway"] == "corridor" or tags.get("indoor", "no") != "no":
        return True
    if tags.get("location") == "underground":
        return True
    # A road's layer says only what it passes under, and a pavement's roof is an awning.
    if tags["highway"] in ROADS:
        return tags.get("covered") == "yes"
    if tags.get("footway") in ("sidewalk", "crossing"):
        return False
    is_below = any(re.match(r"-\d", tags.get(key, "")) for key in ("layer", "level"))
    return is_below or tags.get("covered") == "yes"


def _is_fast_road(tags: Tags) -> bool:
    if tags["highway"] not in ROADS or "maxspeed" not in tags:
        return False
    return (parse_maxspeed(tags["maxspeed"]) or 0.0) >= _FAST_KMH and not has_footway(tags)


def least_flyover_m(tags: Tags) -> float:
    """Return the length from which such a way is a flyover."""
    is_bridge = tags.get("bridge", "no") != "no" and tags["highway"].startswith(_THROUGH_ROADS)
    if not is_bridge or has_footway(tags):
        return math.inf
    is_one_way = tags.get("oneway", "no") != "no" or tags["highway"].endswith("_link")
    return _ONE_WAY_FLYOVER_M if is_one_way else _FLYOVER_M


def _is_too_rough(tags: Tags) -> bool:
    if tags["highway"] == "steps" or tags.get("wheelchair") in ("yes", "designated"):
        return False
    return (
        tags.get("wheelchair") == "no"
        or tags.get("smoothness") in _IMPASSABLE
        or tags.get("surface") in _LOOSE_SURFACES
    )
