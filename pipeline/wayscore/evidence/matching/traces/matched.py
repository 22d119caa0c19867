"""The likeliest way of some fixes, as the parts of edges that it runs over."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from wayscore.evidence.matching.traces.candidates import Candidates
from wayscore.evidence.matching.traces.roads import Roads
from wayscore.evidence.matching.traces.viterbi import Fixes, Model, choose_candidates, fill_trellis
from wayscore.runtime.arrays import Floats, Ints, offsets_of, ranges


class Transitions(NamedTuple):
    """The moves along streets from one fix to the next, in order."""

    source: Ints
    target: Ints
    length_m: Floats


class Pieces(NamedTuple):
    """The parts of edges that the transitions run over, in order."""

    transition: Ints
    edge: Ints
    from_m: Floats
    to_m: Floats


class Matched(NamedTuple):
    edge: Ints  # of each fix; -1 if it is on no road
    along_m: Floats
    transitions: Transitions
    pieces: Pieces


def match_fixes(roads: Roads, model: Model, fixes: Fixes, candidates: Candidates) -> Matched:
    trellis, pool = fill_trellis(roads, model, fixes, candidates)
    by_fix = choose_candidates(candidates, trellis)
    fix = np.flatnonzero(by_fix >= 0)
    chosen = by_fix[fix]
    is_linked = (trellis.before[chosen] >= 0) & ~trellis.is_jump[chosen]
    entered = trellis.entered_end[chosen] - trellis.entered_first[chosen]

    # Whoever seems to go back along an edge stands still.
    visit = np.cumsum(~is_linked | (entered > 0))
    along_m = pd.Series(candidates.along_m[chosen]).groupby(visit).cummax().to_numpy()

    end = np.flatnonzero(is_linked)
    counts = entered[end] + 1
    first = offsets_of(counts)
    transition = np.repeat(np.arange(len(end)), counts)
    edge = candidates.edge[chosen[end - 1]][transition]
    nth = ranges(0 * counts, counts)
    edge[nth > 0] = pool[(trellis.entered_end[chosen[end]][transition] - nth)[nth > 0]]
    from_m, to_m = np.zeros(len(edge)), roads.length_m[edge]
    from_m[first[:-1]], to_m[first[1:] - 1] = along_m[end - 1], along_m[end]
    to_m = np.maximum(from_m, to_m)

    transitions = Transitions(
        fix[end - 1], fix[end], np.bincount(transition, to_m - from_m).astype(float)
    )
    along_by_fix = np.zeros(len(by_fix))
    along_by_fix[fix] = along_m
    return Matched(
        np.append(candidates.edge, -1)[by_fix],
        along_by_fix,
        transitions,
        Pieces(transition, edge, from_m, to_m),
    )
