"""What the map says of a stretch of way that matters to someone on it."""

from enum import IntFlag, auto
from typing import Any

import numpy as np

from wayscore.runtime.arrays import Flags, Floats


class Condition(IntFlag):
    """conditions.parquet has a column for each, named in lower case."""

    OUT_OF_SIGHT = auto()  # far from every public street
    REMOTE = auto()  # out of earshot too
    OFF_STREET = auto()  # neither a public street nor its pavement
    ISOLATED = auto()  # a road with no homes, shops or side streets near
    UNLIT = auto()
    TUNNEL = auto()
    ENCLOSED = auto()  # a passage, a corridor, or a path below the street or under a bridge
    FAST_ROAD = auto()  # and not known to have a pavement
    FLYOVER = auto()  # likewise
    NO_PAVEMENT = auto()  # tagged so
    STEPS = auto()
    OBSTACLE = auto()  # stops a wheelchair or a pram
    DIFFICULT = auto()  # a mountain path, a via ferrata or a ford, which the config has admitted
    FERRY = auto()
    LIMITED_HOURS = auto()
    UNREAD_HOURS = auto()  # The map gives hours that cannot be understood.
    ABOVE_GROUND = auto()  # on a bridge, or on an upper floor
    BELOW_GROUND = auto()
    MOTORWAY = auto()
    LITTLE_EVIDENCE = auto()  # It follows from `confidence`, and has no column.


COLUMNS = {str(one.name).lower(): one for one in Condition if one != Condition.LITTLE_EVIDENCE}

# What `secluded_m` counts.
SECLUDED = Condition.OUT_OF_SIGHT | Condition.UNLIT | Condition.TUNNEL | Condition.FAST_ROAD


def has_any(table: Any, wanted: Condition) -> Flags:
    """Tell for each row of conditions.parquet, given by its columns."""
    return np.asarray(np.any([table[name] for name, one in COLUMNS.items() if one in wanted], 0))


def length_with(table: Any, wanted: Condition, edge_count: int) -> Floats:
    """Return how many metres of each edge have any of these conditions."""
    length_m = (table["to_m"] - table["from_m"]) * has_any(table, wanted)
    return np.bincount(table["edge_id"], length_m, edge_count).astype(float)
