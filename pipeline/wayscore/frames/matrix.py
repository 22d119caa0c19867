"""A table with a row for every origin and every destination."""

import logging
from itertools import chain

import numpy as np
import pandas as pd

from wayscore.errors import WayscoreError, blame
from wayscore.frames.places import Places
from wayscore.routing.matrix.finder import FIGURES, find_matrix
from wayscore.routing.options import DEFAULT_OVERHEAD, Options, check_options
from wayscore.routing.request import Request
from wayscore.routing.router import Router
from wayscore.runtime.plurals import counted

log = logging.getLogger(__name__)

_MOST_PAIRS, _BYTES_PER_PAIR = 500_000_000, 64
_MOST_NOTES = 10


def matrix_table(
    router: Router, request: Request, origins: Places, destinations: Places
) -> pd.DataFrame:
    """The rows of the first origin come first, in the order of the destinations."""
    if request.options.alternatives:
        message = "a matrix has one route for each pair; for alternatives, use `routes`"
        raise blame("alternatives", WayscoreError(message))
    if (pairs := len(origins) * len(destinations)) > _MOST_PAIRS:
        raise WayscoreError(
            f"{pairs:,} pairs would take {pairs * _BYTES_PER_PAIR / 1e9:,.0f} GB of memory; give "
            "some of the origins at a time, or use `routes` to pair the places row by row"
        )
    notes = chain(_unheeded(request.options), request.notes, *origins.notes, *destinations.notes)
    _tell([*dict.fromkeys(notes)])
    matrix = find_matrix(router, request, origins, destinations)
    errors = pd.array([*matrix.errors], "str")
    columns = {
        "from_id": origins.ids.repeat(len(destinations)).array,
        "to_id": destinations.ids.take(np.tile(np.arange(len(destinations)), len(origins))).array,
        **{name: figure.ravel() for name, figure in zip(FIGURES, matrix.figures, strict=True)},
        "error": errors.take(matrix.error.ravel(), allow_fill=True),
    }
    return pd.DataFrame(columns, copy=False)


def _unheeded(options: Options) -> list[str]:
    """Unlike `route`, a matrix takes the shortest routes unless it is told otherwise."""
    usual = check_options("shortest", "safety", DEFAULT_OVERHEAD)
    compared = ("column", "overhead", "turn_penalty")
    is_asked = any(getattr(options, name) != getattr(usual, name) for name in compared)
    note = (
        "These are the shortest routes, which no objective, overhead or turn penalty changes. "
        "For others, give an algorithm, such as least-risk or easiest."
    )
    return [note] if is_asked and options.algorithm == "shortest" else []


def _tell(notes: list[str]) -> None:
    """A matrix has no column for them, and a name may have been taken for the wrong place."""
    for note in notes[:_MOST_NOTES]:
        log.warning("%s", note)
    if len(notes) > _MOST_NOTES:
        are = counted(len(notes) - _MOST_NOTES, "more place is", "more places are")
        log.warning("%s in doubt; `routes` has all the notes", are)
