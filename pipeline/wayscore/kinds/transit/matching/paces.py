"""How long buses spent on each edge, in each slot of the week."""

import numpy as np
import pandas as pd

from wayscore.evidence.matching.traces.matched import Matched
from wayscore.kinds.transit.matching.transitions import TransitionStatus
from wayscore.runtime.arrays import Floats, Ints
from wayscore.schema.paces import PACES
from wayscore.schema.week import SLOTS
from wayscore.store import parquet

NO_PACES = parquet.empty_frame(PACES)

_ROUNDS = 8
_PRIOR_PASSES = 1.0
_STANDING_M = 0.01  # so that a transition without length still has a place to spend its time


def timed_pieces(
    matched: Matched, status: TransitionStatus, slot: Ints, length_m: Floats
) -> pd.DataFrame:
    """Return the pieces whose time tells of the road. `slot` is that of each transition."""
    pieces = matched.pieces
    is_timed = status.is_timed[pieces.transition]
    transition, edge = pieces.transition[is_timed], pieces.edge[is_timed]
    driven_m = np.maximum((pieces.to_m - pieces.from_m)[is_timed], _STANDING_M)
    return pd.DataFrame(
        {
            "starts_transition": np.diff(transition, prepend=-1) > 0,
            "key": edge * SLOTS + slot[transition],
            "passes": (driven_m / np.maximum(length_m[edge], driven_m)).astype(np.float32),
            "transition_s": status.seconds[transition].astype(np.float32),
        }
    )


def share_out_time(pieces: pd.DataFrame, free_s: Floats) -> pd.DataFrame:
    """Return the PACES of a day.

    A transition often spans several edges. Sharing its time by their lengths would smear a slow
    edge over its neighbours, so it is shared by how slow all the day's transitions show each to be,
    and that again and again (expectation-maximisation).
    """
    entry, keys = pd.factorize(pieces["key"].to_numpy(), sort=True)
    edge, slot = np.divmod(keys, SLOTS)
    transition = np.cumsum(pieces["starts_transition"].to_numpy()) - 1
    share, transition_s = pieces["passes"].to_numpy(), pieces["transition_s"].to_numpy()
    passes = np.bincount(entry, share)
    free_s = np.maximum(free_s[edge], 1e-3)

    spent_s: np.ndarray = free_s
    pass_s = free_s
    for _ in range(_ROUNDS if len(pieces) else 0):
        expected_s = share * pass_s[entry]
        spent_s = np.bincount(
            entry, expected_s * transition_s / np.bincount(transition, expected_s)[transition]
        )
        # An edge's other hours, and then all edges, steady the figure where passes are few.
        overall_s = free_s * spent_s.sum() / (passes @ free_s)
        all_day_s = _shrink(
            np.bincount(edge, spent_s)[edge], np.bincount(edge, passes)[edge], overall_s
        )
        pass_s = _shrink(spent_s, passes, all_day_s)
    return pd.DataFrame({"edge_id": edge, "slot": slot, "passes": passes, "spent_s": spent_s})


def _shrink(spent_s: np.ndarray, passes: np.ndarray, prior_s: Floats) -> Floats:
    return np.asarray((spent_s + _PRIOR_PASSES * prior_s) / (passes + _PRIOR_PASSES))
