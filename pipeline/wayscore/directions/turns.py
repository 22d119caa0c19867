"""What happens at one junction, taken on its own."""

from typing import Literal

from wayscore.directions.atlas import Arm, Atlas
from wayscore.directions.geometry import turn_between
from wayscore.directions.legs import Leg
from wayscore.directions.step import Manoeuvre
from wayscore.directions.ways import CROSSING, PAVEMENT, ROAD, SLIP_ROAD

Side = Literal["left", "right"]

# In degrees: the least change of direction that goes by each word.
SLIGHT, TURN, SHARP, REVERSE = 30.0, 55.0, 135.0, 160.0
_FORK_WIDTH = 45.0  # Arms that are closer than this can be mistaken for each other.
_CLEARLY_STRAIGHTER = 15.0


def side_of(turn: float) -> Side:
    return "left" if turn < 0 else "right"


def name_turn(turn: float) -> Manoeuvre:
    if abs(turn) < SLIGHT:
        return "continue"
    if abs(turn) < TURN:
        return "slight-left" if turn < 0 else "slight-right"
    if abs(turn) < SHARP:
        return side_of(turn)
    return "sharp-left" if turn < 0 else "sharp-right"


def choose(atlas: Atlas, before: Leg, after: Leg) -> Manoeuvre | None:
    """Return what it takes to get from one leg to the next, or None if anyone would go that way."""
    if atlas.street_id[before.edge] == atlas.street_id[after.edge] and before.edge != after.edge:
        return "u-turn"
    turn = turn_between(atlas.end_bearing[before.edge], atlas.start_bearing[after.edge])
    angle, has_choice, rivals = abs(turn), False, []
    for arm in atlas.exits(before.edge):
        if arm.edge != after.edge:
            has_choice = True
            is_near = abs(arm.turn - turn) < _FORK_WIDTH or abs(arm.turn) < angle
            if angle < TURN and is_near and _misleads(atlas, arm, turn, before, after):
                rivals.append(arm.turn)

    if angle >= TURN:
        is_bend = not has_choice and before.way.called == after.way.called
        return None if is_bend else name_turn(turn)
    if not rivals:
        is_led_by_name = bool(after.way.name) and after.way.name == before.way.name
        return name_turn(turn) if has_choice and angle >= SLIGHT and not is_led_by_name else None
    if min(rivals) < turn < max(rivals):
        return "continue"
    return "keep-left" if turn <= min(rivals) else "keep-right"


def _misleads(atlas: Atlas, arm: Arm, turn: float, before: Leg, after: Leg) -> bool:
    """Tell whether someone who was told nothing might take an arm in place of the route."""
    other = atlas.way(arm.edge)
    if after.way.name and other.name == after.way.name and other.kind != after.way.kind:
        return False  # a street and its own pavement or slip road
    if before.way.called != after.way.called:
        return other.kind not in (PAVEMENT, CROSSING) and (
            other.called == before.way.called or abs(arm.turn) < abs(turn) + _CLEARLY_STRAIGHTER
        )
    if other.called == after.way.called:
        return other.kind == SLIP_ROAD or abs(arm.turn) < abs(turn) + 2 * _CLEARLY_STRAIGHTER
    is_peer = other.kind in (ROAD, after.way.kind)
    return is_peer and abs(arm.turn) < abs(turn) - _CLEARLY_STRAIGHTER
