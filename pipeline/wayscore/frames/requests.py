"""The one check of the options that `route` takes, for every function that takes them."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from wayscore.errors import UnknownKeywordError, suggest
from wayscore.languages import DEFAULT_LANGUAGE
from wayscore.routing.options import DEFAULT_OVERHEAD, check_options
from wayscore.routing.request import Request
from wayscore.scored.streets import ScoredStreets

__all__ = ["OPTION_NAMES", "Request", "check_request"]

OPTION_NAMES = (
    *("algorithm", "objective", "overhead", "at", "profile", "weights", "budget", "turn_penalty"),
    *("alternatives", "time_limit", "avoid", "risk_margin", "turn_scores", "language"),
)
_ONE_MODE = 'a graph has one mode, which is chosen as in `wayscore.load(path, mode="drive")`'


def check_request(
    streets: ScoredStreets,
    /,
    *,
    algorithm: str | None = None,
    objective: str = "safety",
    overhead: float | str = DEFAULT_OVERHEAD,
    at: str | datetime | None = None,
    profile: str | None = None,
    weights: Mapping[str, float] | None = None,
    budget: str = "length",
    turn_penalty: float = 0.0,
    alternatives: int = 0,
    time_limit: float | None = None,
    avoid: str | Iterable[str] | None = None,
    risk_margin: float | str | None = None,
    turn_scores: str | Mapping[str, float] | None = None,
    language: str = DEFAULT_LANGUAGE,
    **unknown: Any,
) -> Request:
    for name in unknown:
        advice = _ONE_MODE if name == "mode" else suggest(name, OPTION_NAMES)
        raise UnknownKeywordError(f"unknown option {name!r}; {advice}")
    options = check_options(
        *(algorithm, objective, overhead, budget, turn_penalty, alternatives, time_limit),
        risk_margin=risk_margin,
        turn_scores=turn_scores,
        language=language,
    )
    departure = streets.moment(at)
    preferences = streets.preferences(departure or at, profile, weights, avoid)
    return Request(options, preferences, departure, tuple(streets.unheeded(preferences)))
