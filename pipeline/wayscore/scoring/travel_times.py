"""Travel-time profiles: what each edge's free-flow time is multiplied by, in each slot of the week.

Few buses pass most edges in most hours. So each figure is shrunk toward a broader one: an edge's
hour toward the edge, the edge toward its road class, the class toward the city, and the city
toward free flow.
"""

import numpy as np
import pandas as pd

from wayscore.runtime.arrays import Floats, Ints
from wayscore.schema.week import SLOT_NAMES, SLOTS, following_slots
from wayscore.scoring.hooks import Slowdown
from wayscore.scoring.inputs import ScoringInputs

_PRIOR_PASSES = 2.0  # the weight of the broader figure, for an edge
_PRIOR_EDGES = 20.0  # and for a class or the city, where no edge counts more than once
_SPEED_RANGE_M_S = (0.5, 36.0)
_HOUR_S = 3600.0


def reported_slowdowns(inputs: ScoringInputs, edges: pd.DataFrame) -> np.ndarray:
    """Return the worst that any kind reports, by edge and slot of the week."""
    worst = np.ones((len(edges), SLOTS), np.float32)
    for slowdown in inputs.factors.of(Slowdown):
        np.maximum(worst, slowdown.measure(inputs, edges), out=worst)
    return worst


def profile_table(edges: pd.DataFrame, paces: pd.DataFrame, reported: np.ndarray) -> pd.DataFrame:
    """Return a row for each edge. `reported` is what traffic posts say, by edge and slot."""
    free_s = edges["travel_time_s"].to_numpy()
    paces = paces[free_s[paces["edge_id"]] > 0]
    slowdowns = _measured(edges, paces, reported) if len(paces) else reported
    table = pd.DataFrame(first_in_first_out(slowdowns, free_s), columns=SLOT_NAMES)
    passes = np.bincount(paces["edge_id"], paces["passes"], len(edges))
    return table.assign(edge_id=table.index, bus_passes=passes)


def first_in_first_out(slowdowns: np.ndarray, free_s: Floats) -> np.ndarray:
    """Lower any figure by which a car that enters an edge earlier would leave it later.

    Figures change evenly from hour to hour, so the time may fall by at most an hour in an hour.
    """
    slowdowns = np.array(slowdowns, np.float32)
    fall = 0.999 * _HOUR_S / np.maximum(free_s, 1e-9)  # with room for rounding
    slow = np.flatnonzero(np.ptp(slowdowns, axis=1) > fall)
    for _ in range(SLOTS if len(slow) else 0):
        for slot, following in following_slots():
            most = slowdowns[slow, following] + fall[slow]
            slowdowns[slow, slot] = np.minimum(slowdowns[slow, slot], most)
    return slowdowns


def _measured(edges: pd.DataFrame, paces: pd.DataFrame, reported: np.ndarray) -> np.ndarray:
    edge, slot, passes = (paces[name].to_numpy() for name in ("edge_id", "slot", "passes"))
    free_s = edges["travel_time_s"].to_numpy()
    free_m_s = edges["length_m"].to_numpy() / np.maximum(free_s, 1e-9)
    slowest, fastest = (free_m_s / speed for speed in _SPEED_RANGE_M_S)
    seen = paces["spent_s"].to_numpy() / passes / free_s[edge]
    # A bus that stands on a few metres of an edge must not speak for all of it.
    bounded = np.clip(seen, fastest[edge], slowest[edge])

    road_class, classes = pd.factorize(edges["highway"].str.removesuffix("_link"))
    vote = passes / (passes + _PRIOR_PASSES)
    of_city = _shrink(slot, bounded, vote, np.ones(SLOTS), _PRIOR_EDGES)
    group = road_class[edge] * SLOTS + slot
    of_class = _shrink(group, bounded, vote, np.tile(of_city, len(classes)), _PRIOR_EDGES)
    expected = of_class.reshape(-1, SLOTS).astype(np.float32)[road_class]
    expected = np.where(reported > 1, np.maximum(expected, reported), expected)

    relative = bounded / expected[edge, slot]
    level = _shrink(edge, relative, passes, np.ones(len(edges)), _PRIOR_PASSES)
    # An edge's level says nothing of the hours in which no bus was seen anywhere.
    votes = np.bincount(slot, vote, SLOTS)
    expected *= level[:, None].astype(np.float32) ** (votes / (votes + _PRIOR_EDGES))
    # An hour can be far off the broader figure, so that gives way fast as the passes add up.
    trust = passes**2 / (passes**2 + _PRIOR_PASSES**2)
    expected[edge, slot] += trust * (seen - expected[edge, slot])
    return np.where(free_s[:, None] > 0, expected.clip(fastest[:, None], slowest[:, None]), 1.0)


def _shrink(
    group: Ints, seen: Floats, weight: Floats, prior: Floats, prior_weight: float
) -> Floats:
    """Return each group's weighted mean, with its prior as one more member."""
    total = np.bincount(group, weight * seen, len(prior)) + prior_weight * prior
    return np.asarray(total / (np.bincount(group, weight, len(prior)) + prior_weight))
