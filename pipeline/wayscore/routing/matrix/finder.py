"""Fill a matrix: by rows where that is exact, and what is left pair by pair."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.batch.finder import RouteFinder
from wayscore.routing.batch.hierarchy.labels import LENGTH, RISK
from wayscore.routing.batch.paths import Paths
from wayscore.routing.batch.snaps import Snapped, snap_all, why_off_map
from wayscore.routing.batch.threads import map_chunks
from wayscore.routing.batch.totals import basic_totals
from wayscore.routing.batch.trips import Points
from wayscore.routing.matrix.open_ways import Outcome
from wayscore.routing.matrix.shortest import ShortestRows, is_plain
from wayscore.routing.network import NONE
from wayscore.routing.request import Request
from wayscore.routing.router import Router
from wayscore.runtime.arrays import Flags, Floats, Ints

FIGURES = ("length_m", "travel_time_s", "risk")

_REASONS = {
    Outcome.UNCONNECTED: "no route: the streets there are not connected on this map",
    Outcome.CLOSED: "no route: a way that it needs is closed at that time",
}
# A chunk of rows is large enough to be worth its preparation, and small enough to stay in memory.
_LEAST_PAIRS, _MOST_PAIRS, _LEAST_ROWS = 125_000, 500_000, 250


class Matrix(NamedTuple):
    """Its arrays have a row for each origin and a column for each destination."""

    figures: Floats  # one such array for each of `FIGURES`; NaN where there is an error
    error: Ints  # a value of `errors`, or NONE
    errors: dict[str, int]

    def number_of(self, error: str | None) -> int:
        return self.errors.setdefault(error, len(self.errors)) if error else NONE


def find_matrix(router: Router, request: Request, origins: Points, destinations: Points) -> Matrix:
    shape = len(origins), len(destinations)
    matrix = Matrix(np.full((len(FIGURES), *shape), np.nan), np.full(shape, NONE), {})
    if not matrix.error.size:
        return matrix
    starts, ends = snap_all(router.streets, origins), snap_all(router.streets, destinations)
    of_starts, of_ends = np.full(shape[0], NONE), np.full(shape[1], NONE)
    for error, points, snapped in (of_starts, origins, starts), (of_ends, destinations, ends):
        for row in np.flatnonzero(~snapped.is_on_map).tolist():
            error[row] = matrix.number_of(why_off_map(router.streets, points, row))
    matrix.error[:] = np.where(of_starts[:, None] == NONE, of_ends, of_starts[:, None])
    is_left = matrix.error == NONE
    if is_left.any() and is_plain(router, request):
        _fill_rows(matrix, is_left, router, request, starts, ends)
    _fill_pairs(matrix, np.flatnonzero(is_left), router, request, origins, destinations)
    return matrix


def _fill_rows(
    matrix: Matrix, is_left: Flags, router: Router, request: Request, starts: Snapped, ends: Snapped
) -> None:
    rows, columns = np.flatnonzero(starts.is_on_map), np.flatnonzero(ends.is_on_map)
    finder = ShortestRows(router, request, ends.take(columns))
    error = np.array([matrix.number_of(_REASONS.get(outcome)) for outcome in Outcome])

    def fill(chunk: slice) -> None:
        labels, outcome = finder.find(starts.take(rows[chunk]))
        labels[outcome != Outcome.FOUND] = np.nan
        # Whole rows are much quicker to write than single cells.
        cells = rows[chunk] if ends.is_on_map.all() else np.ix_(rows[chunk], columns)
        outcome = outcome.reshape(-1, len(columns))
        for figure, column in zip(matrix.figures, labels.T[LENGTH : RISK + 1], strict=True):
            figure[cells] = column.reshape(outcome.shape)
        matrix.error[cells], is_left[cells] = error[outcome], outcome == Outcome.UNSURE

    least, most = (max(pairs // len(columns), 1) for pairs in (_LEAST_PAIRS, _MOST_PAIRS))
    sizes = min(least, _LEAST_ROWS), min(most, 8 * _LEAST_ROWS)
    for _ in map_chunks(fill, len(rows), "Origins", sizes=sizes):
        pass


def _fill_pairs(
    matrix: Matrix,
    cells: Ints,
    router: Router,
    request: Request,
    origins: Points,
    destinations: Points,
) -> None:
    if not len(cells):
        return
    finder = RouteFinder(router, request, origins, destinations, trips=len(cells))

    def route(chunk: slice) -> tuple[Ints, Ints, dict[str, Floats], list[str | None]]:
        rows, columns = np.divmod(cells[chunk], len(destinations))
        answers = finder.find(rows, columns)
        totals = basic_totals(router.streets, request, Paths.of([one.path for one in answers]))
        return rows, columns, totals, [answer.error for answer in answers]

    for rows, columns, totals, errors in map_chunks(
        route, len(cells), "Routes", sizes=finder.chunk_sizes
    ):
        error = matrix.error[rows, columns] = np.array([matrix.number_of(one) for one in errors])
        figures = [totals[name] for name in FIGURES]
        matrix.figures[:, rows, columns] = np.where(error == NONE, figures, np.nan)
