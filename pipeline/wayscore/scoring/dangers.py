"""What makes a place dangerous to someone alone on foot, whether or not anything was reported.

Few people go where these are, so few crimes are recorded there. They are therefore weighed by the
usual risk of the streets around, and matter as much where records are dense as where there are
none. Each takes the place of the prior of the same name, if there is one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wayscore.network.edges import is_through_road
from wayscore.runtime.arrays import Floats
from wayscore.schema.conditions import Condition
from wayscore.scoring.inputs import ScoringInputs, of_map
from wayscore.scoring.priors import doubtful_footway, doubtful_lighting

Measure = Callable[[ScoringInputs], Floats]  # by street, or by street and period

_HALF_EMPTY = np.array([200.0, 10.0])  # walkers an hour, by day and by night


class Danger(NamedTuple):
    measure: Measure
    by_day: float = 1.0  # what it counts for, against by night
    doubt: Measure | None = None  # what is only assumed, and so weighed as a prior
    level_m: float = 2000.0  # how far around the usual risk is taken


def _worst_of(*grades: tuple[Condition, float]) -> Measure:
    """Measure each stretch by the first of these conditions that it has."""

    def measure(inputs: ScoringInputs) -> Floats:
        total, counted = np.zeros((2, len(inputs.streets)))
        so_far = Condition(0)
        for condition, grade in grades:
            so_far |= condition
            share = inputs.share_with(so_far)
            total, counted = total + grade * (share - counted), share
        return np.asarray(total)

    return measure


def _emptiness(inputs: ScoringInputs) -> Floats:
    footfall = inputs.footfall[["footfall", "footfall_night"]].to_numpy()
    return np.asarray(_HALF_EMPTY / (_HALF_EMPTY + footfall))


@of_map
def _isolation(inputs: ScoringInputs) -> Floats:
    """On a through road, at least the traffic passes."""
    return inputs.share_with(Condition.ISOLATED) * np.where(is_through_road(inputs.streets), 1, 2)


def _unlit(inputs: ScoringInputs) -> Floats:
    """By the map's conditions, except where an adjustment or a pavement's road changes them."""
    unlit = inputs.lighting["unlit"].to_numpy()
    is_adjusted = unlit != inputs.share_of_length("unlit_m")
    return np.where(is_adjusted, unlit, inputs.share_with(Condition.UNLIT))


DANGERS = {
    # Footfall is estimated less well for the night, so less rests on it then.
    "few_people": Danger(_emptiness, by_day=3.0, level_m=500.0),
    "seclusion": Danger(
        _worst_of(
            (Condition.REMOTE, 3.0), (Condition.OUT_OF_SIGHT, 1.0), (Condition.OFF_STREET, 0.5)
        ),
        by_day=0.25,
    ),
    "isolation": Danger(_isolation, by_day=0.25),
    "lighting": Danger(lambda inputs: 3.0 * _unlit(inputs), by_day=0.0, doubt=doubtful_lighting),
    "underpass": Danger(_worst_of((Condition.TUNNEL, 1.0), (Condition.ENCLOSED, 0.5)), by_day=0.5),
    "fast_road": Danger(_worst_of((Condition.FAST_ROAD | Condition.FLYOVER, 1.0))),
    "footway": Danger(_worst_of((Condition.NO_PAVEMENT, 1.0)), doubt=doubtful_footway),
}
