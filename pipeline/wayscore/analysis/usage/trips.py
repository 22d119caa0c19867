"""The caller's trips: their ends, how many each row stands for, and their routes."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wayscore.analysis.asking import period_of, tell, tell_failures
from wayscore.errors import WayscoreError, blame, brief, suggest
from wayscore.frames.places import Places, pair_up, read_places
from wayscore.frames.routes import find_routes
from wayscore.routing.batch.paths import Paths
from wayscore.routing.request import Request
from wayscore.routing.router import Router
from wayscore.runtime.arrays import Floats, Ints
from wayscore.scored.streets import ScoredStreets


class Trips(NamedTuple):
    origins: Places
    destinations: Places
    counts: np.ndarray  # of each row; whole numbers stay whole

    def using(self, paths: Paths, group: Ints) -> np.ndarray:
        """Count the trips on each group of edges. One that comes to it twice counts once."""
        size = int(group.max(initial=-1)) + 1
        trip, used = np.divmod(np.unique(paths.trip * size + group[paths.edge]), size)
        return np.bincount(used, self.counts[trip], size).astype(self.counts.dtype)


def read_trips(streets: ScoredStreets, origins: Any, destinations: Any, counts: Any) -> Trips:
    """`counts` is None, a number, a column's name, a Series by id, or a number for each row."""
    starts = read_places(origins, "origins", lambda: streets.gazetteer)
    ends = read_places(destinations, "destinations", lambda: streets.gazetteer)
    is_broadcast = len(starts) == 1 and len(ends) != 1
    starts, ends = pair_up(starts, ends)
    if isinstance(counts, str):
        counts = _column(counts, [origins, destinations], len(starts))
    elif isinstance(counts, pd.Series | Mapping):
        counts = _by_id(pd.Series(counts), ends.ids if is_broadcast else starts.ids)
    return Trips(starts, ends, _check_counts(1 if counts is None else counts, len(starts)))


def route_trips(router: Router, request: Request, trips: Trips) -> tuple[Paths, dict[str, Any]]:
    """Return the paths, and the `attrs` of a table made of them. Doubts are logged too."""
    if request.options.alternatives:
        message = "each trip is counted on one route; for alternatives, use `routes`"
        raise blame("alternatives", WayscoreError(message))
    paths, errors = find_routes(router, request, trips.origins, trips.destinations)
    doubts = (note for notes in (*trips.origins.notes, *trips.destinations.notes) for note in notes)
    tell(notes := list(dict.fromkeys((*request.notes, *doubts))))
    left_out = "left out (`routes` gives every reason)"
    outcome = f"has no route, and is {left_out}", f"have no route, and are {left_out}"
    notes += tell_failures(_name_rows(trips), list(errors), "row", outcome)
    is_routed = pd.isna(errors)
    return paths, {
        "period": period_of(request),
        "trips_routed": trips.counts[is_routed].sum().item(),
        "trips_without_route": trips.counts[~is_routed].sum().item(),
        "notes": notes,
    }


def _name_rows(trips: Trips) -> Iterable[Any]:
    """A place that all trips share says nothing of a row."""
    starts, ends = trips.origins.ids, trips.destinations.ids
    if ends.nunique() == 1 or starts.equals(ends):
        return list(starts)
    return list(ends) if starts.nunique() == 1 else map("{} to {}".format, starts, ends)


def _column(name: str, tables: list[Any], rows: int) -> Any:
    tables = [table for table in tables if isinstance(table, pd.DataFrame)]
    for table in tables:
        if name in table and len(table) == rows:
            return table[name]
    if any(name in table for table in tables):
        raise _refusal(
            f"only the single place has a column {name!r}, and its number would count for each of "
            f"the {rows:,} rows; give the column on the other side"
        )
    columns = [str(column) for table in tables for column in table.select_dtypes("number")]
    advice = suggest(name, dict.fromkeys(columns)) if columns else "give a number for each row"
    raise _refusal(f"neither origins nor destinations has a column {name!r} for trips; {advice}")


def _by_id(counts: pd.Series, ids: pd.Index) -> pd.Series:
    counts = counts.set_axis(counts.index.to_flat_index())
    if counts.index.equals(ids):
        return counts
    if counts.index.is_unique and ids.isin(counts.index).all():
        return counts.reindex(ids)
    raise _refusal(
        "the index of trips does not give each row's id once; "
        "to go by position, give `trips.to_numpy()`"
    )


def _check_counts(given: Any, rows: int) -> Floats | Ints:
    try:
        counts = np.asarray(given, float)
    except (TypeError, ValueError):
        raise _refusal(f"trips must be numbers, with none missing, not {brief(given)}") from None
    if counts.shape not in ((), (rows,)):
        raise _refusal(
            f"trips must have a number for each of the {rows:,} rows, not {counts.size:,}"
        )
    counts = np.broadcast_to(counts, rows)
    if len(bad := np.flatnonzero(~(np.isfinite(counts) & (counts >= 0)))):
        raise _refusal(
            f"trips must be 0 or more, but is {counts[bad[0]]:g} at position {bad[0]}; "
            "fill in or drop such rows"
        )
    is_whole = (counts % 1 == 0).all() and counts.sum() < 2**53
    return counts.astype(np.int64 if is_whole else float)


def _refusal(message: str) -> WayscoreError:
    return blame("trips", WayscoreError(message))
