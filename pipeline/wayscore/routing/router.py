"""Answers route queries on one mode's graph."""

import time
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from wayscore.arrays import Floats, Ints
from wayscore.artifact.scored import ScoredStreets
from wayscore.errors import NoRouteError
from wayscore.gazetteer import normalise
from wayscore.routing.ends import MAX_SNAP_M, End, Snap, Snapper, resolve_end
from wayscore.routing.network import network_of
from wayscore.routing.options import OBJECTIVES, check_options
from wayscore.routing.route import Route
from wayscore.routing.searches import SEARCHES, TIE_BREAK_PER_METRE, Problem, prepare
from wayscore.routing.shortest import shortest_path
from wayscore.routing.splicing import Workspace
from wayscore.routing.timing import seconds_into_week, travel_time_s
from wayscore.scoring.factors import Emphasis


class _Query(NamedTuple):
    algorithm: str
    score: str  # a column of the edges
    overhead: float
    emphasis: Emphasis
    departure: datetime | None
    started: float


class Router:
    """Safe to share between threads."""

    def __init__(self, streets: ScoredStreets) -> None:
        self._streets = streets
        self._plane = streets.manifest.plane
        network = network_of(streets.nodes, streets.edges, self._plane)
        self._space = Workspace(network, streets.edges["street_id"].to_numpy())
        self._snapper = Snapper(streets.nodes, streets.index)
        self._lines = streets.edges.geometry.to_numpy()
        self._idle_factors = lru_cache(16)(streets.idle_factors)

    def route(
        self,
        a: End,
        b: End,
        algorithm: str | None,
        objective: str,
        overhead: float,
        emphasis: Emphasis,
        departure: datetime | None = None,
    ) -> Route:
        algorithm = check_options(algorithm, objective, overhead)
        prepare(algorithm)
        query = _Query(
            algorithm,
            OBJECTIVES[objective].column,
            overhead,
            emphasis,
            departure,
            time.perf_counter(),
        )
        here, there = self.locate(a), self.locate(b)
        route = self._between(self._snapper.nearest(*here), self._snapper.nearest(*there), query)
        # An end may lie on a detached path beside the streets that lead somewhere.
        if route is None and (ends := self._snapper.connected(here, there)):
            route = self._between(*ends, query)
        if route is None:
            raise NoRouteError(
                f"no route from {here[0]:.5f},{here[1]:.5f} to {there[0]:.5f},{there[1]:.5f}: "
                "the streets there are not connected on this map"
            )
        return route

    def locate(self, end: End) -> tuple[float, float]:
        return resolve_end(end, lambda: self._streets.gazetteer)

    def nearest_edge(self, end: End) -> int:
        """A street's name means an edge of that name, not the one that crosses it there."""
        index, (lat, lon) = self._streets.index, self.locate(end)
        street = self._snapper.nearest(lat, lon).street
        if isinstance(end, str):
            near = index.within([lon], [lat], radius_m=MAX_SNAP_M).sort_values("distance_m")
            names = index.streets["name"][near["street_id"]].dropna().map(normalise)
            street = next(iter(names.index[names == normalise(end)]), street)
        return int(index.streets["edge_id"][street])

    def _between(self, start: Snap, end: Snap, query: _Query) -> Route | None:
        space = self._space
        with space.spliced(start, end) as (source, target):
            is_found, path = shortest_path(space.network, space.marks[0], source, target)
            if not is_found:
                return None
            shortest = self._describe("shortest", path, start, end, query)
            if query.algorithm == "shortest":
                return shortest
            budget_m = shortest.length_m * (1 + query.overhead / 100)
            score, risk = self._column(query.score), self._risk_to_minimise(query.emphasis)
            problem = Problem(space.network, space.marks, path, budget_m, score, risk)
            answer = SEARCHES[query.algorithm](problem)
            route = self._describe(query.algorithm, answer.path, start, end, query)
        notes = (*answer.notes, *self._idle_factors(query.emphasis))
        return replace(route, notes=notes, _shortest=shortest)

    def _column(self, name: str) -> Floats:
        return self._space.weights(name, lambda: self._streets.edges[name].to_numpy())

    def _risk(self, emphasis: Emphasis) -> Floats:
        return self._space.weights(emphasis, lambda: self._streets.risk(emphasis))

    def _risk_to_minimise(self, emphasis: Emphasis) -> Floats:
        def compute() -> Floats:
            length_m = self._streets.edges["length_m"]
            return np.asarray(self._streets.risk(emphasis) + TIE_BREAK_PER_METRE * length_m)

        return self._space.weights((emphasis, "to minimise"), compute)

    def _describe(self, algorithm: str, path: Ints, start: Snap, end: Snap, query: _Query) -> Route:
        edges, first_share, last_share = self._space.unsplice(path)
        length_m = self._space.network.length_m[path]
        confidence = self._column("confidence")[edges]
        return Route(
            algorithm=algorithm,
            edge_ids=tuple(edges.tolist()),
            geometry=self._line(start, edges, first_share, last_share),
            length_m=float(length_m.sum()),
            travel_time_s=self._travel_time_s(path, edges, query.departure),
            score=float(self._column(query.score)[path].sum()),
            risk=float(self._risk(query.emphasis)[path].sum()),
            confidence=float(confidence @ length_m / (length_m.sum() or 1.0)),
            period="night" if query.emphasis.is_night else "day",
            from_snap_m=start.distance_m,
            to_snap_m=end.distance_m,
            _shares=(first_share, last_share),
            _emphasis=query.emphasis,
            elapsed_ms=(time.perf_counter() - query.started) * 1000,
        )

    def _travel_time_s(self, path: Ints, edges: Ints, departure: datetime | None) -> float:
        free_s = self._column("travel_time_s")[path]
        if departure is None or self._streets.mode != "drive":
            return float(free_s.sum())
        return travel_time_s(self._streets.slowdowns, edges, free_s, seconds_into_week(departure))

    def _line(self, start: Snap, edges: Ints, first: float, last: float) -> shapely.LineString:
        if not len(edges):
            return shapely.LineString([self._plane.lon_lat(start.x, start.y)] * 2)
        lines = self._lines[edges]
        lines[0] = self._cut(lines[0], first, last if len(edges) == 1 else 1.0)
        if len(edges) > 1:
            lines[-1] = self._cut(lines[-1], 0.0, last)
        points, edge = shapely.get_coordinates(lines, return_index=True)
        # Each edge starts where the one before it ends.
        return shapely.linestrings(points[np.append(True, edge[1:] == edge[:-1])])

    def _cut(self, line: shapely.LineString, start: float, end: float) -> shapely.LineString:
        """Return the part of a WGS84 line between two shares of its length in metres."""
        if (start, end) == (0, 1):
            return line
        points = shapely.get_coordinates(line)
        along = np.append(0, np.hypot(*np.diff(self._plane.xy(*points.T))).cumsum())
        along /= along[-1]
        shares = [start, *along[(start < along) & (along < end)], end]
        return shapely.linestrings(*(np.interp(shares, along, axis) for axis in points.T))
