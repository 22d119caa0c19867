"""What may be asked of a route. Light, so that the command line can show it in its help."""

from typing import NamedTuple

from wayscore.errors import WayscoreError, blame, check_choice, check_number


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
    check_choice("objective", objective, OBJECTIVES)
    algorithm = OBJECTIVES[objective].algorithm if algorithm is None else algorithm
    check_choice("algorithm", algorithm, ALGORITHMS)
    check_choice("budget", budget, BUDGETS)
    check_number("overhead", overhead, MAX_OVERHEAD, "percent")
    check_number("turn_penalty", turn_penalty, MAX_TURN_PENALTY, "points")
    if alternatives not in range(MAX_ALTERNATIVES + 1):
        message = f"alternatives must be from 0 to {MAX_ALTERNATIVES}, not {alternatives!r}"
        raise blame("alternatives", WayscoreError(message))
    if time_limit is not None:
        check_number("time_limit", time_limit, MAX_TIME_LIMIT_S, "seconds")
        if algorithm != "best":
            message = f"time_limit is for the algorithm best, not for {algorithm}"
            raise blame("time_limit", WayscoreError(message))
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


def parse_weights(given: list[str] | None) -> dict[str, float]:
    """Each item is one `factor=number`, or several with commas between them."""
    weights = {}
    for item in ",".join(given).split(",") if given else ():
        factor, _, number = item.partition("=")
        try:
            weights[factor.strip()] = float(number)
        except ValueError:
            message = f"a weight needs a factor and a number, such as lighting=10, not {item!r}"
            raise blame("weight", WayscoreError(message)) from None
    return weights
