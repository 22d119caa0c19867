"""What may be asked of a route. Light, so that the command line can show it in its help."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from wayscore.errors import WayscoreError, suggest


class Objective(NamedTuple):
    column: str  # what the MSR family and `best` maximise, and a route's `score` sums
    algorithm: str  # the default


ALGORITHMS = (
    *("shortest", "least-risk", "ssr", "msr-optf", "msr-suboptf"),
    *("msr", "va-msr", "msr-kseeds", "best"),
)
OBJECTIVES = {
    "safety": Objective("safety_classic", "least-risk"),
    "navigability": Objective("navigability", "best"),
}
BUDGETS = ("length", "time")
DEFAULT_OVERHEAD = 20.0
MAX_OVERHEAD = 200.0
MAX_TURN_PENALTY = 100.0
MAX_ALTERNATIVES = 3
MAX_TIME_LIMIT_S = 600.0


class Options(NamedTuple):
    algorithm: str
    column: str
    overhead: float
    budget: str
    turn_penalty: float
    alternatives: int
    time_limit: float | None


def check_options(
    algorithm: str | None,
    objective: str,
    overhead: float,
    budget: str = "length",
    turn_penalty: float = 0.0,
    alternatives: int = 0,
    time_limit: float | None = None,
) -> Options:
    _check_choice("objective", objective, OBJECTIVES)
    algorithm = OBJECTIVES[objective].algorithm if algorithm is None else algorithm
    _check_choice("algorithm", algorithm, ALGORITHMS)
    _check_choice("budget", budget, BUDGETS)
    _check_number("overhead", overhead, MAX_OVERHEAD, "percent")
    _check_number("turn_penalty", turn_penalty, MAX_TURN_PENALTY, "points")
    if alternatives not in range(MAX_ALTERNATIVES + 1):
        raise WayscoreError(
            f"alternatives must be from 0 to {MAX_ALTERNATIVES}, not {alternatives!r}"
        )
    if time_limit is not None:
        _check_number("time_limit", time_limit, MAX_TIME_LIMIT_S, "seconds")
        if algorithm != "best":
            raise WayscoreError(f"time_limit is for the algorithm best, not for {algorithm}")
    column = OBJECTIVES[objective].column
    return Options(
        algorithm,
        column,
        float(overhead),
        budget,
        float(turn_penalty),
        int(alternatives),
        time_limit,
    )


def _check_choice(name: str, given: object, choices: Collection[str]) -> None:
    if not (isinstance(given, str) and given in choices):
        raise WayscoreError(f"unknown {name} {given!r}; {suggest(given, choices)}")


def _check_number(name: str, given: float, most: float, unit: str) -> None:
    with suppress(TypeError):
        if 0 <= given <= most:
            return
    raise WayscoreError(f"{name} must be from 0 to {most:g} {unit}, not {given!r}")
