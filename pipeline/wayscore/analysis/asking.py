"""What the questions about places share: checking their options, and telling of their doubts."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from wayscore.errors import UnknownKeywordError, suggest
from wayscore.frames.requests import OPTION_NAMES
from wayscore.routing.request import Request
from wayscore.runtime.plurals import agreeing, counted

log = logging.getLogger(__name__)

_MOST_NAMED = 3


def check_only(options: Mapping[str, Any], allowed: Collection[str], question: str) -> None:
    """Refuse the options of a route that would change nothing."""
    for name in options:
        if name in OPTION_NAMES and name not in allowed:
            message = f"{name} does not apply to {question}, which takes {', '.join(allowed)}"
            raise UnknownKeywordError(message)
        if name not in allowed:
            raise UnknownKeywordError(f"unknown option {name!r}; {suggest(name, allowed)}")


def period_of(request: Request) -> str:
    return "night" if request.preferences.is_night else "day"


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        log.warning("%s", note)


def tell_failures(
    ids: Iterable[Any], errors: Sequence[str | None], noun: str, outcome: tuple[str, str]
) -> list[str]:
    """Log how many rows have an error, with the first few. Returns that note, if there is one.

    `outcome` is what is said of one such row, and of several.
    """
    failed = [f"{id_}: {error}" for id_, error in zip(ids, errors, strict=True) if error]
    if not failed:
        return []
    more = f" | and {len(failed) - _MOST_NAMED:,} more" * (len(failed) > _MOST_NAMED)
    said = f"{len(failed):,} of {counted(len(errors), noun)} {agreeing(len(failed), *outcome)}"
    note = f"{said}. {' | '.join(failed[:_MOST_NAMED])}{more}"
    tell([note])
    return [note]
