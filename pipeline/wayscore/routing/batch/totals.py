"""The figures of many routes at once. Each is defined as on a `Route`."""

import numpy as np

from wayscore.routing.batch.paths import Paths
from wayscore.routing.request import Request
from wayscore.routing.streets import StreetArrays
from wayscore.routing.timing import seconds_into_week, travel_time_s
from wayscore.runtime.arrays import Floats, offsets_of, ranges
from wayscore.schema.conditions import SECLUDED, has_any
from wayscore.scored.graph_tables import GraphTables


def start_of(tables: GraphTables, request: Request) -> float | None:
    """Return the departure in seconds into the week, where travel times depend on it."""
    departure = request.departure
    return seconds_into_week(departure) if departure and tables.mode == "drive" else None


def basic_totals(streets: StreetArrays, request: Request, paths: Paths) -> dict[str, Floats]:
    edges, share = paths.edge, paths.share
    return {
        "length_m": paths.total(streets.numbers["length_m"][edges] * share),
        "travel_time_s": _travel_times_s(streets, paths, start_of(streets.tables, request)),
        "risk": paths.total(streets.risk(request.preferences, edges) * share),
    }


def scores(streets: StreetArrays, request: Request, paths: Paths) -> Floats:
    return paths.total(streets.numbers[request.options.column][paths.edge] * paths.share)


def confidences(streets: StreetArrays, paths: Paths) -> Floats:
    lengths_m = streets.numbers["length_m"][paths.edge] * paths.share
    length_m = paths.total(lengths_m)
    weighed = paths.total(streets.numbers["confidence"][paths.edge] * lengths_m)
    return weighed / np.where(length_m > 0, length_m, 1.0)


def efforts(streets: StreetArrays, request: Request, paths: Paths) -> Floats:
    effort = streets.turns.effort(paths.edge, paths.share, is_night=request.preferences.is_night)
    rows, goes_on = streets.turns.rows(paths.edge), np.diff(paths.trip) == 0
    before = np.flatnonzero(goes_on)  # the step before each turn
    row = rows.start[before] + rows.step[before + 1]
    follows_turn = (np.diff(before) == 1) & (effort.is_turn[row[:-1]] != 0)
    at_turns = effort.turn[row]
    at_turns[1:] *= np.where(follows_turn, effort.after_turn[row[1:]], 1.0)
    return paths.total(effort.street) + np.bincount(paths.trip[before], at_turns, len(paths))


class SecludedStretches:
    def __init__(self, tables: GraphTables, length_m: Floats) -> None:
        conditions = tables.arrays("conditions")
        rows = np.flatnonzero(has_any(conditions, SECLUDED))
        self._from_m, self._to_m = conditions["from_m"][rows], conditions["to_m"][rows]
        self._counts = np.bincount(conditions["edge_id"][rows], minlength=len(length_m))
        self._first, self._length_m = offsets_of(self._counts), length_m

    def along(self, paths: Paths) -> Floats:
        """Return the secluded length of each route."""
        steps = np.flatnonzero(self._counts[paths.edge])
        edges = paths.edge[steps]
        rows = ranges(self._first[edges], self._counts[edges])
        steps = steps.repeat(self._counts[edges])
        trip, length_m = paths.trip[steps], self._length_m[paths.edge[steps]]
        enters_m = np.where(steps == paths.first[trip], paths.enters[trip], 0.0) * length_m
        leaves_m = enters_m + paths.share[steps] * length_m
        overlap_m = np.minimum(self._to_m[rows], leaves_m) - np.maximum(
            self._from_m[rows], enters_m
        )
        return np.bincount(trip, overlap_m.clip(0), len(paths)).astype(float)


def _travel_times_s(streets: StreetArrays, paths: Paths, start_s: float | None) -> Floats:
    free_s = streets.numbers["travel_time_s"][paths.edge] * paths.share
    if start_s is None:
        return paths.total(free_s)
    trips = map(slice, paths.first[:-1], paths.first[1:])
    return np.array(
        [travel_time_s(streets.slowdowns, paths.edge[n], free_s[n], start_s) for n in trips], float
    )
