"""What may be asked of a route. Light, so that the command line can show it in its help."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple

from wayscore.errors import WayscoreError, blame, blaming, brief, check_choice, check_number
from wayscore.languages import DEFAULT_LANGUAGE, check_language


class Objective(NamedTuple):
    column: str  # what the MSR family and `best` maximise, and a route's `score` sums
    algorithm: str  # the default


ALGORITHMS = (
    *("shortest", "least-risk", "easiest", "ssr", "msr-optf", "msr-suboptf"),
    *("msr", "va-msr", "msr-kseeds", "best"),
)
OBJECTIVES = {
    "safety": Objective("safety_classic", "least-risk"),
    "navigability": Objective("navigability", "easiest"),
    "both": Objective("navigability", "easiest"),
}
BUDGETS = ("length", "time")
DEFAULT_OVERHEAD = 20.0
MAX_OVERHEAD = 200.0
DEFAULT_RISK_MARGIN = 10.0
MAX_RISK_MARGIN = 1000.0
MAX_TURN_SCORE = 100.0
MAX_TURN_PENALTY = 100.0
MAX_ALTERNATIVES = 3
MAX_TIME_LIMIT_S = 600.0

_PERCENT_SIGN = re.compile(r"(?i)(%|per ?cent)\s*$")
_TURN_SCORES_EXAMPLE = "straight=15,right=10,left=5"
_TURN_SCORES_ADVICE = f"turn_scores need names and numbers, such as {_TURN_SCORES_EXAMPLE}"


class TurnScores(NamedTuple):
    """The points for passing a junction in each way (Kaur 2022, 3.4)."""

    straight: float
    right: float
    left: float


class Options(NamedTuple):
    algorithm: str
    column: str
    overhead: float
    budget: str
    turn_penalty: float
    alternatives: int
    time_limit: float | None
    risk_margin: float | None = None  # only under the objective `both`
    turn_scores: TurnScores | None = None
    language: str = DEFAULT_LANGUAGE


def check_options(
    algorithm: str | None,
    objective: str,
    overhead: float | str,
    budget: str = "length",
    turn_penalty: float = 0.0,
    alternatives: int = 0,
    time_limit: float | None = None,
    *,
    risk_margin: float | str | None = None,
    turn_scores: str | Mapping[str, float] | None = None,
    language: str = DEFAULT_LANGUAGE,
) -> Options:
    check_choice("objective", objective, OBJECTIVES)
    if not isinstance(turn_scores, str | Mapping | None):
        raise blame("turn_scores", WayscoreError(_TURN_SCORES_ADVICE))
    if algorithm is None:
        # These two options have a meaning only for a search that sums scores.
        sums_scores = objective == "navigability" and (time_limit is not None or turn_scores)
        algorithm = "best" if sums_scores else OBJECTIVES[objective].algorithm
    check_choice("algorithm", algorithm, ALGORITHMS)
    if objective == "both" and algorithm not in ("easiest", "shortest"):
        message = f"the objective both is for the algorithm easiest, not for {algorithm}"
        raise blame("algorithm", WayscoreError(message))
    check_choice("budget", budget, BUDGETS)
    overhead = read_percent(overhead, "overhead")
    check_number("overhead", overhead, MAX_OVERHEAD, "percent")
    check_number("turn_penalty", turn_penalty, MAX_TURN_PENALTY, "points")
    if not (isinstance(alternatives, Real) and alternatives in range(MAX_ALTERNATIVES + 1)):
        message = f"alternatives must be from 0 to {MAX_ALTERNATIVES}, not {brief(alternatives)}"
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
        None if time_limit is None else float(time_limit),
        _check_risk_margin(risk_margin, objective, algorithm),
        _check_turn_scores(turn_scores, algorithm) if turn_scores else None,
        check_language(language),
    )


def read_percent(given: float | str, name: str) -> float:
    """Take text such as "20" or "20%" for its number. Whether that is in range is not checked."""
    if not isinstance(given, str):
        return given
    try:
        return float(_PERCENT_SIGN.sub("", given))
    except ValueError:
        message = f"{name} must be a number of percent, such as 20 or 20%, not {brief(given)}"
        raise blame(name, WayscoreError(message)) from None


def _check_risk_margin(given: float | str | None, objective: str, algorithm: str) -> float | None:
    if (objective, algorithm) != ("both", "easiest"):
        if given is not None:
            message = "risk_margin is for the objective both, with its algorithm easiest"
            raise blame("risk_margin", WayscoreError(message))
        return None
    margin = DEFAULT_RISK_MARGIN if given is None else read_percent(given, "risk_margin")
    check_number("risk_margin", margin, MAX_RISK_MARGIN, "percent")
    return float(margin)


def _check_turn_scores(given: str | Mapping[str, float], algorithm: str) -> TurnScores:
    try:
        if algorithm in ("least-risk", "easiest"):
            raise WayscoreError(f"turn_scores are for best and the MSR family, not for {algorithm}")
        scores = (
            _parse_numbers([given], "a turn score", "turn", _TURN_SCORES_EXAMPLE)
            if isinstance(given, str)
            else given
        )
        for turn, points in scores.items():
            check_choice("turn", turn, TurnScores._fields)
            check_number(f"the score of {turn}", points, MAX_TURN_SCORE, "points")
    except WayscoreError as error:
        error.field = "turn_scores"
        raise
    return TurnScores(*(float(scores.get(turn, 0)) for turn in TurnScores._fields))


def parse_weights(given: list[str] | None) -> dict[str, float]:
    """Each item is one `factor=number`, or several with commas between them."""
    with blaming("weight"):
        return _parse_numbers(given or [], "a weight", "factor", "lighting=10")


def _parse_numbers(given: list[str], what: str, name: str, example: str) -> dict[str, float]:
    numbers = {}
    for item in ",".join(given).split(",") if given else ():
        key, _, number = item.partition("=")
        try:
            numbers[key.strip()] = float(number)
        except ValueError:
            message = f"{what} needs a {name} and a number, such as {example}, not {item!r}"
            raise WayscoreError(message) from None
    return numbers
