"""One instruction of a route."""

from dataclasses import dataclass

from wayscore.directions.cautions import Caution
from wayscore.turns.angles import Manoeuvre


@dataclass(frozen=True, slots=True)
class Step:
    """One step of a route's directions, which says what to do at one place.

    Names come from the map as plain text, so escape them before you put them in HTML.

    Attributes:
        instruction: The sentence to show or to speak.
        manoeuvre: One of "depart", "continue", "keep-left", "keep-right", "slight-left",
            "slight-right", "left", "right", "sharp-left", "sharp-right", "u-turn", "roundabout" and
            "arrive".
        street: The name or number of the street that the step leads onto, if it has one.
        landmark: The landmark that the instruction names at this place, if any.
        length_m: The distance to the next step, in metres.
        lat: The latitude of the place.
        lon: The longitude of the place.
        cautions: The cautions that begin on this step.
    """

    instruction: str
    manoeuvre: Manoeuvre
    street: str | None
    landmark: str | None
    length_m: float
    lat: float | None  # None only for a route without edges
    lon: float | None
    cautions: tuple[Caution, ...] = ()
