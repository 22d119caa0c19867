"""What every search is given, and what it gives back."""

from dataclasses import dataclass
from typing import NamedTuple

from wayscore.arrays import Floats, Ints
from wayscore.routing.corridor import Corridor
from wayscore.routing.merits import Merits


@dataclass(frozen=True)
class Problem:
    """Edges are numbered as in the corridor."""

    corridor: Corridor
    shortest: Ints
    merits: Merits
    risk: Floats
    deadline: float | None = None  # on the clock of `time.perf_counter`


class Answer(NamedTuple):
    path: Ints
    is_exact: bool = False  # proven to be the best within the budget
    notes: tuple[str, ...] = ()
