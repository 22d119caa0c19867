"""The properties of many routes, as the columns of a table."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from wayscore.routing.batch import totals
from wayscore.routing.batch.lines import count_turns, draw_lines, in_plane
from wayscore.routing.batch.paths import Paths
from wayscore.routing.batch.trips import Answer, objects
from wayscore.routing.request import Request
from wayscore.routing.route import Route
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Floats

Columns = dict[str, np.ndarray]

_OF_ALTERNATIVES = ("length_m", "travel_time_s", "risk", "secluded_m", "edge_ids")


class Describer:
    """Threads may share it."""

    def __init__(self, streets: StreetArrays, request: Request, *, directions: bool) -> None:
        """With `directions`, every answer without an error must have its `route`."""
        self._streets, self._request, self._has_directions = streets, request, directions
        self._secluded = totals.SecludedStretches(streets.tables, streets.numbers["length_m"])
        self._places, self._in_plane = streets.turns.places, in_plane(streets.shapes)

    def describe(self, answers: Sequence[Answer]) -> Columns:
        """A trip with an error has NaN or None in every other column."""
        paths = Paths.of([answer.path for answer in answers])
        lines = draw_lines(self._streets.shapes, paths)
        for number, answer in enumerate(answers):
            if answer.route:  # If it stays where it is, its path does not say where that is.
                lines[number] = answer.route.geometry
        edge_ids, first = paths.edge.tolist(), paths.first.tolist()
        period = "night" if self._request.preferences.is_night else "day"
        figures = self._figures(answers, paths)
        others = {
            "period": objects(period for _ in answers),
            "is_exact": objects(answer.is_exact for answer in answers),
            "notes": objects(answer.notes for answer in answers),
            **self._of_routes([answer.route for answer in answers]),
            "edge_ids": objects(tuple(edge_ids[n]) for n in map(slice, first, first[1:])),
        }
        has_error = np.array([answer.error is not None for answer in answers], bool)
        return {
            "algorithm": objects(answer.algorithm for answer in answers),
            **{name: np.where(has_error, np.nan, column) for name, column in figures.items()},
            **{name: np.where(has_error, None, column) for name, column in others.items()},  # type: ignore[call-overload]
            "error": objects(answer.error for answer in answers),
            "geometry": lines,
        }

    def _figures(self, answers: Sequence[Answer], paths: Paths) -> Columns:
        streets, request = self._streets, self._request
        turns, blind_turns = count_turns(self._in_plane, paths, self._places)
        own = of_shortest = self._compared(paths)
        if any(answer.path is not answer.shortest for answer in answers):
            of_shortest = self._compared(Paths.of([answer.shortest for answer in answers]))
        return {
            **own,
            "score": totals.scores(streets, request, paths),
            "turn_score": np.array([one.route.turn_score if one.route else 0.0 for one in answers]),
            "confidence": totals.confidences(streets, paths),
            "turns": turns,
            "blind_turns": blind_turns,
            "effort": totals.efforts(streets, request, paths),
            **{f"shortest_{name}": column for name, column in of_shortest.items()},
            "from_snap_m": np.array([answer.from_snap_m for answer in answers]),
            "to_snap_m": np.array([answer.to_snap_m for answer in answers]),
        }

    def _compared(self, paths: Paths) -> dict[str, Floats]:
        """Return the figures that are also given for the shortest route."""
        basic = totals.basic_totals(self._streets, self._request, paths)
        return basic | {"secluded_m": self._secluded.along(paths)}

    def _of_routes(self, routes: Sequence[Route | None]) -> Columns:
        """Return the columns that are there only if they were asked for."""
        columns = {}
        if self._has_directions:
            columns["summary"] = objects(route and route.summary for route in routes)
            columns["cautions"] = objects(route and _dicts(route.cautions) for route in routes)
            columns["directions"] = objects(route and _dicts(route.directions) for route in routes)
        if self._request.options.alternatives:
            columns["alternatives"] = objects(route and _alternatives(route) for route in routes)
        return columns


def _dicts(items: Sequence[Any]) -> list[dict[str, Any]]:
    return [asdict(item) for item in items]


def _alternatives(route: Route) -> list[dict[str, Any]]:
    return [
        {name: getattr(other, name) for name in _OF_ALTERNATIVES} | {"wkt": other.geometry.wkt}
        for other in route.alternatives
    ]
