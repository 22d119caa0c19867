"""Streets cut into short cells, and which buses passed each: heard, silent, or in the dark."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from wayscore.evidence.matching.traces.matched import Matched
from wayscore.kinds.transit.matching.transitions import TransitionStatus
from wayscore.kinds.transit.traces import Gaps, Traces
from wayscore.runtime.arrays import Flags, Floats, Ints, Objects, offsets_of, ranges

CELL_M = 25.0
# How the figures of several days, or of several parts of one, add up.
TOTALS = {
    "passes": "sum",  # by buses that were heard or silent
    "silent": "sum",
    "deep": "sum",  # silent, and nearer to a missing fix than to one that was heard
    "dark": "sum",
    "last_silent": "max",  # seconds since 1970
    "last_dark": "max",
}


class Cells(NamedTuple):
    """Street `n` has the cells `first[n]:first[n + 1]`, along its line."""

    first: Ints
    street_length_m: Floats
    edge_street: Ints
    edge_is_forward: Flags

    @property
    def street(self) -> Ints:
        return np.repeat(np.arange(len(self.street_length_m)), np.diff(self.first))


def make_cells(lines: Objects, edge_street: Ints, edge_is_forward: Flags) -> Cells:
    length_m = shapely.length(lines)
    counts = np.maximum(np.ceil(length_m / CELL_M), 1).astype(np.int64)
    return Cells(offsets_of(counts), length_m, edge_street, edge_is_forward)


def count_passes(
    cells: Cells,
    traces: Traces,
    gaps: Gaps,
    matched: Matched,
    status: TransitionStatus,
    is_dark: Flags,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the TOTALS of each `cell` passed, and each `cell` and `vehicle` that was silent."""
    cell, transition, into_m = _passes(cells, matched)
    target = matched.transitions.target[transition]
    is_silent, in_dark, time = status.is_silent[transition], is_dark[target], traces.time[target]
    share = into_m / matched.transitions.length_m[transition]
    unheard_s = np.minimum(share, 1 - share) * status.seconds[transition]
    passes = {
        "passes": is_silent | status.is_heard[transition],
        "silent": is_silent,
        "deep": is_silent & (unheard_s >= gaps.interval_s[target] / 2),
        # In any other gap, the bus may have been off duty.
        "dark": in_dark & (is_silent | status.is_heard[transition]),
        "last_silent": time * is_silent,
        "last_dark": time * in_dark,
    }
    totals = pd.DataFrame(passes).groupby(cell).agg(TOTALS).rename_axis("cell").reset_index()
    silent = pd.DataFrame({"cell": cell[is_silent], "vehicle": traces.vehicle[target[is_silent]]})
    return totals, silent.drop_duplicates()


def _passes(cells: Cells, matched: Matched) -> tuple[Ints, Ints, Floats]:
    """Return each cell whose middle is passed, the transition, and how far into that it lies."""
    pieces = matched.pieces
    street = cells.edge_street[pieces.edge]
    count = np.diff(cells.first)[street]
    cell_m = np.maximum(cells.street_length_m[street], 1e-9) / count
    low, high = (np.ceil(m / cell_m - 0.5).astype(np.int64) for m in (pieces.from_m, pieces.to_m))
    passed = np.minimum(high, count) - np.minimum(low, count)
    piece, nth = np.repeat(np.arange(len(street)), passed), ranges(low, passed)

    driven_m = pieces.to_m - pieces.from_m
    before_m = np.cumsum(driven_m) - driven_m
    before_m -= before_m[np.searchsorted(pieces.transition, pieces.transition)]
    into_m = (before_m - pieces.from_m)[piece] + (nth + 0.5) * cell_m[piece]
    along = np.where(cells.edge_is_forward[pieces.edge[piece]], nth, count[piece] - 1 - nth)
    return cells.first[street[piece]] + along, pieces.transition[piece], into_m
