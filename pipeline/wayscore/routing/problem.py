"""What every search is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wayscore.routing.bends import TurnCount
from wayscore.routing.capped import Cap
from wayscore.routing.corridor import Corridor
from wayscore.routing.edge_scores import EdgeScores
from wayscore.routing.turn_network import TurnRows
from wayscore.runtime.arrays import Floats, Ints

_NO_ROWS = TurnRows(np.empty(0, np.int64), np.empty(0, np.int64))


class Trouble(NamedTuple):
    """What a route's turns, crossings and length cost, in metres."""

    turn_m: Floats  # a column of the table of turns
    per_metre: float
    length_m: Floats  # of the corridor's edges


class Effort(NamedTuple):
    """The effort of the corridor's edges, and three columns of the table of turns."""

    street: Floats
    drawbacks: Floats  # the part of `street` that a named main road would not cost
    turn: Floats
    is_turn: Floats
    after_turn: Floats


@dataclass(frozen=True)
class Problem:
    """Edges are numbered as in the corridor."""

    corridor: Corridor
    shortest: Ints
    scores: EdgeScores
    risk: Floats
    deadline: float | None = None  # on the clock of `time.perf_counter`
    turn_rows: TurnRows = _NO_ROWS
    trouble: Trouble | None = None
    seclusion: Cap | None = None  # on the secluded length of a least risky path
    effort: Effort | None = None
    risk_margin: float | None = None  # in percent
    count_turns: Callable[[list[Ints]], list[TurnCount]] | None = None  # on each path's line


class SearchResult(NamedTuple):
    path: Ints
    is_exact: bool = False  # proven to be the best within the budget
    notes: tuple[str, ...] = ()
