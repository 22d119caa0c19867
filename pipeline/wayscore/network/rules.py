"""Who may use a way, and in which direction, by OpenStreetMap's tags."""

from collections.abc import Mapping

from wayscore.config.city import Mode

Tags = Mapping[str, str]

_LINKED = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MOTORWAYS = {"motorway", "motorway_link"}
ROADS = {
    *_LINKED,
    *(f"{road}_link" for road in _LINKED),
    *("unclassified", "residential", "living_street", "road"),
}
_WALKABLE = (ROADS - _MOTORWAYS) | {
    *("footway", "pedestrian", "path", "steps", "corridor", "elevator", "crossing"),
    *("service", "track", "cycleway", "bridleway"),
}
_WALKABLE_IF_SIGNED = _MOTORWAYS | {"busway", "platform"}
_NOT_THROUGH_ROADS = {"alley", "driveway", "emergency_access", "parking", "parking_aisle"}

# The most specific key first: it overrides the others.
_ACCESS_KEYS = {
    "walk": ("foot", "access"),
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
}
_OPEN = {"yes", "designated", "permissive", "destination", "customers", "official", "public"}
_CLOSED = {
    *("no", "private", "permit", "use_sidepath", "military", "emergency", "residents"),
    *("agricultural", "forestry", "delivery", "psv", "bus", "taxi"),
}
_STOP_CARS = {
    *("bollard", "block", "cycle_barrier", "jersey_barrier", "planter", "bus_trap", "sump_buster"),
    *("stile", "turnstile", "kissing_gate", "motorcycle_barrier", "log", "debris"),
    *("chain", "guard_rail", "full-height_turnstile"),
}
_STOP_ALL = {"wall", "fence"}

_FORWARD, _BACKWARD, _BOTH, _NEITHER = (True, False), (False, True), (True, True), (False, False)
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), _FORWARD),
    **dict.fromkeys(("-1", "reverse"), _BACKWARD),
    **dict.fromkeys(("no", "false", "0", "alternating"), _BOTH),
    # It changes direction by the hour, so neither can be promised.
    "reversible": _NEITHER,
}


def directions(tags: Tags, mode: Mode) -> tuple[bool, bool]:
    """Tell whether a way may be travelled in the order of its nodes, and against it."""
    if tags.get("service") == "private" and _access(tags, _ACCESS_KEYS[mode][:1]) is not True:
        return _NEITHER
    if mode == "walk":
        if not _is_walkable(tags):
            return _NEITHER
        forward, backward = _walking_directions(tags)
    else:
        if not _is_drivable(tags):
            return _NEITHER
        forward, backward = _driving_directions(tags)
    return (
        forward and _access(tags, _ACCESS_KEYS[mode], ":forward") is not False,
        backward and _access(tags, _ACCESS_KEYS[mode], ":backward") is not False,
    )


def blocks(tags: Tags, mode: Mode) -> bool:
    """Tell whether a node with a `barrier` tag stops this mode."""
    barrier = tags.get("barrier")
    # Mappers lock or close a bollard or a boom to "everyone" when they mean vehicles.
    if mode == "walk" and barrier in ("bollard", "block", "chain", "lift_gate"):
        return _access(tags, ("foot",)) is False
    if tags.get("locked") == "yes" and _access(tags, _ACCESS_KEYS[mode][:1]) is not True:
        return True
    if mode == "drive" and barrier in _STOP_CARS:
        return (
            tags.get("bollard") != "rising" and _access(tags, _ACCESS_KEYS[mode][:-1]) is not True
        )
    allowed = _access(tags, _ACCESS_KEYS[mode])
    return barrier in _STOP_ALL if allowed is None else not allowed


def _access(tags: Tags, keys: tuple[str, ...], suffix: str = "") -> bool | None:
    """Return what the most specific access tag says, or None if none says anything."""
    for key in keys:
        if text := tags.get(key + suffix) or tags.get(key):
            values = {value.strip() for value in text.lower().split(";")}
            if values & _OPEN:
                return True
            if values & _CLOSED:
                return False
    return None


def _is_walkable(tags: Tags) -> bool:
    highway = tags.get("highway")
    if highway in _WALKABLE and tags.get("motorroad") != "yes":
        # The outline of a square joins the paths that end on it.
        return tags.get("area") != "yes" or highway in ("pedestrian", "footway")
    return highway in _WALKABLE | _WALKABLE_IF_SIGNED and _access(tags, ("foot",)) is True


def _is_drivable(tags: Tags) -> bool:
    return (
        tags.get("highway") in ROADS
        and tags.get("area") != "yes"
        and tags.get("service") not in _NOT_THROUGH_ROADS
    )


def _walking_directions(tags: Tags) -> tuple[bool, bool]:
    if tags.get("conveying") in ("forward", "backward"):
        return _FORWARD if tags["conveying"] == "forward" else _BACKWARD
    return _ONEWAY.get(tags.get("oneway:foot", "no"), _BOTH)


def _driving_directions(tags: Tags) -> tuple[bool, bool]:
    for key in ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"):
        if (value := tags.get(key, "").lower()) in _ONEWAY:
            return _ONEWAY[value]
    is_implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return _FORWARD if is_implied else _BOTH
