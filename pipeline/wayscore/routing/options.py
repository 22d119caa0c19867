"""What may be asked of a route. Light, so that the command line can show it in its help."""

from numbers import Real
from typing import NamedTuple

from wayscore.errors import WayscoreError, suggest


class Objective(NamedTuple):
    column: str  # what the MSR family maximises, and a route's `score` sums
    algorithm: str  # the default


ALGORITHMS = ("shortest", "least-risk", "msr")
OBJECTIVES = {
    "safety": Objective("safety_classic", "least-risk"),
    "navigability": Objective("navigability", "msr"),
}
DEFAULT_OVERHEAD = 20.0
MAX_OVERHEAD = 200.0


def check_options(algorithm: str | None, objective: str, overhead: float) -> str:
    """Return the algorithm to use."""
    if objective not in OBJECTIVES:
        raise WayscoreError(f"unknown objective {objective!r}; {suggest(objective, OBJECTIVES)}")
    if algorithm not in (None, *ALGORITHMS):
        raise WayscoreError(f"unknown algorithm {algorithm!r}; {suggest(algorithm, ALGORITHMS)}")
    if not (isinstance(overhead, Real) and 0 <= float(overhead) <= MAX_OVERHEAD):
        raise WayscoreError(
            f"overhead must be from 0 to {MAX_OVERHEAD:g} percent, not {overhead!r}"
        )
    return algorithm or OBJECTIVES[objective].algorithm
