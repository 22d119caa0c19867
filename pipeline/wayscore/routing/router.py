"""Answers route queries on one mode's graph."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, Self

import numpy as np

from wayscore.directions import Guide
from wayscore.directions.wording import word_length
from wayscore.errors import BadEndError, NoRouteError, blaming
from wayscore.routing.city_trip import NoShortlistError
from wayscore.routing.closures import Closed
from wayscore.routing.edge_scores import worth
from wayscore.routing.exploring import EdgeCosts, Scratch, SearchSpace
from wayscore.routing.finding import cheapest_path, find_paths
from wayscore.routing.long_trips import is_long_trip, search_long_trip
from wayscore.routing.network import NONE
from wayscore.routing.open_routes import ClosedError, OpenRouteFinder
from wayscore.routing.options import Options
from wayscore.routing.pieces import (
    CLOSED_SLACK_M,
    DETACHED_SLACK_M,
    LARGEST,
    PieceOf,
    Point,
    snap_together,
    snaps_by_piece,
)
from wayscore.routing.query import Found, Path, Query, duration_s, line_of
from wayscore.routing.remarks import remark_on, remark_on_ends
from wayscore.routing.route import Route, RouteContext
from wayscore.routing.searches import prepare
from wayscore.routing.shapes import draw
from wayscore.routing.snapping import MAX_SNAP_M, Snap
from wayscore.routing.streets import StreetArrays
from wayscore.routing.timing import seconds_into_week
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import start_numba
from wayscore.scored.graph_tables import GraphTables
from wayscore.scoring.factors import RiskPreferences

_TOLD_MOVE_M = 50.0
_LOOKS_M = (DETACHED_SLACK_M, MAX_SNAP_M)  # for a street to suggest
_ENDS = (("from", "start"), ("to", "destination"))
_NOT_CONNECTED = "the streets there are not connected on this map"


class Router:
    """Safe to share between threads."""

    def __init__(self, tables: GraphTables) -> None:
        self._mode, self._plane = tables.mode, tables.manifest.plane
        self.guide = Guide(tables)
        # A step that fails here fails again, with its error, where it is needed.
        with ThreadPoolExecutor() as pool:
            pool.submit(start_numba)
            pool.submit(self.guide.open)
            self.streets = StreetArrays(tables)
        self._scratch = Scratch(self.streets.topology)
        self._tried: set[tuple[Any, ...]] = set()

    @property
    def seen(self) -> SearchSpace:
        """This thread's room to search in."""
        return self._scratch.seen

    def with_risk(self, tables: GraphTables) -> Self:
        """Share all but the risk, which comes from tables that `GraphTables.with_risk` made."""
        router = copy(self)
        router.streets, router.guide = (
            self.streets.with_risk(tables),
            self.guide.with_tables(tables),
        )
        return router

    def route(
        self,
        a: Point,
        b: Point,
        options: Options,
        preferences: RiskPreferences,
        departure: datetime | None,
        notes: tuple[str, ...] = (),
    ) -> Route:
        start_s = seconds_into_week(departure) if departure and self._mode == "drive" else None
        self.warm_up(options, preferences, start_s, (a, b))
        began, snapper = time.perf_counter(), self.streets.snapper
        with blaming("from"):
            start = snapper.nearest(*a)
        with blaming("to"):
            end = snapper.nearest(*b)
        notes += tuple(remark_on_ends(start, end))
        query = Query(options, preferences, departure, start_s, start, end, notes, began)
        try:
            return self._open_route(query) or self._from_connected_streets(query, a, b)
        except ClosedError as error:
            return self._from_open_streets(query, a, b, str(error))

    def _from_connected_streets(self, query: Query, a: Point, b: Point) -> Route:
        """An end may lie on a detached path beside the streets that lead somewhere."""
        pieces, snapper = self.streets.pieces, self.streets.snapper
        link = pieces.closed_link(query.start, query.end)
        ends = (a, pieces.of_start), (b, pieces.of_end)
        if snaps := snap_together(snapper, *ends, DETACHED_SLACK_M):
            given_m = query.start.distance_m + query.end.distance_m
            is_far = sum(snap.distance_m for snap in snaps) - given_m > _TOLD_MOVE_M
            why = f"the way is barred by {link}" if link else _NOT_CONNECTED * is_far
            if route := self._open_route(_moved(query, *snaps, why)):
                return route
        why = f"{_NOT_CONNECTED}; the way is barred by {link}" if link else _NOT_CONNECTED
        raise self._no_route(query, ends, why, "connected")

    def _from_open_streets(self, query: Query, a: Point, b: Point, why: str) -> Route:
        """An end that is said to lie just inside a closed place may well lie just outside."""
        closures, is_night = self.streets.closures, query.preferences.is_night
        piece_of = closures.under(closures.times.at(query.departure, is_night=is_night)).piece_of
        ends = (a, piece_of), (b, piece_of)
        if snaps := snap_together(self.streets.snapper, *ends, CLOSED_SLACK_M):
            with suppress(ClosedError):
                if route := self._open_route(_moved(query, *snaps, why)):
                    return route
        raise self._no_route(query, ends, why, "open")

    def _no_route(
        self, query: Query, ends: tuple[tuple[Point, PieceOf], ...], why: str, kind: str
    ) -> NoRouteError:
        """Say also where each end that is cut off could be moved to."""
        pieces = ends[0][1](query.start), ends[1][1](query.end)
        larger = min((piece for piece in pieces if piece != NONE), default=LARGEST)
        nearest = {}
        for (field, name), piece, (point, piece_of) in zip(_ENDS, pieces, ends, strict=True):
            near = (snaps_by_piece(self.streets.snapper, piece_of, point, m) for m in _LOOKS_M)
            if piece != larger and (other := next((n[larger] for n in near if larger in n), None)):
                lon, lat = self._plane.lon_lat(other.stop.x, other.stop.y)
                where = f"{word_length(other.distance_m)} away, at {lat:.5f},{lon:.5f}"
                why += f"; the {kind} street nearest to the {name} is {where}"
                nearest[field] = {
                    "lat": round(lat, 7),
                    "lon": round(lon, 7),
                    "distance_m": other.distance_m,
                    "street": self.guide.open().lookup.way(other.edge).name or None,
                }
        a, b = (f"{lat:.5f},{lon:.5f}" for (lat, lon), _ in ends)
        error = NoRouteError(f"no route from {a} to {b}: {why}")
        error.nearest, error.field = nearest, next(iter(nearest), None)
        return error

    def _open_route(self, query: Query) -> Route | None:
        start, end = query.start.stop, query.end.stop
        if start[:4] == end[:4]:
            return self._describe(
                query, query.options.algorithm, np.empty(0, np.int64), np.empty(0)
            )
        if not self.streets.pieces.may_lead(query.start, query.end):
            return None
        return OpenRouteFinder(
            *(self.streets, start, query.departure, query.preferences.is_night, query.start_s),
            search=partial(self._answer, query),
            cheapest=partial(cheapest_path, self.streets, self.seen, query),
            describe=lambda path: self._describe(query, "shortest", *path),
        ).find()

    def warm_up(
        self,
        options: Options,
        preferences: RiskPreferences,
        start_s: float | None,
        ends: tuple[Point, Point] | None = None,
    ) -> None:
        """Load the code and the tables that such a query needs, so that its time is its own."""
        uses = (
            options.turn_penalty > 0,
            options.turn_scores is None,
            options.risk_margin is None,
            options.alternatives > 0,
            preferences.is_published,
            preferences.caps_seclusion,
        )
        kind = options.algorithm, options.budget, start_s is None, *uses
        if kind in self._tried:
            return
        shapes = self.streets.shapes
        closed = self.streets.closures.under(self.streets.closures.times.at(None, is_night=False))
        edges = np.flatnonzero(~closed.is_closed)[:100]
        edge = (
            int(edges[np.argmax(shapes.along_m[shapes.first[edges + 1] - 1])]) if len(edges) else 0
        )
        (lon, lat), *_, (other_lon, other_lat) = draw(shapes, np.array([edge]), 0.4, 0.6)
        start, end = map(self.streets.snapper.nearest, (lat, other_lat), (lon, other_lon))
        untimed = options._replace(time_limit=None)
        trial = Query(untimed, preferences, None, start_s, start, end, (), 0.0)
        # These come before the other searches, which may be compiling in another process.
        costs = self.streets.costs(options.budget, start_s, closed)
        if is_trip := start.stop[:4] != end.stop[:4]:
            cheapest_path(self.streets, self.seen, trial, costs)
        if ends:
            self._warm_up_long_trip(trial, ends, costs)
        for algorithm in {options.algorithm, *["least-risk"] * options.alternatives} - {"shortest"}:
            prepare(algorithm)
        if is_trip:
            self._answer(trial, closed)
        self._tried.add(kind)

    def _warm_up_long_trip(self, trial: Query, ends: tuple[Point, Point], costs: EdgeCosts) -> None:
        """A long trip has a search of its own, which a trial along one street does not reach."""

        def give_up(*_: object) -> Found:
            raise NoShortlistError

        with suppress(BadEndError):  # The query itself will say which end it is.
            start, end = (self.streets.snapper.nearest(*point) for point in ends)
            query = trial._replace(start=start, end=end)
            if start.stop[:4] != end.stop[:4] and is_long_trip(self.streets, query, costs):
                search_long_trip(self.streets, self.seen, query, costs, give_up)

    def search(self, query: Query, closed: Closed, shortest: Path | None = None) -> Found | None:
        """Find the paths between two different ends, without describing them."""
        return find_paths(self.streets, self.seen, query, closed, shortest)

    def _answer(self, query: Query, closed: Closed) -> Route | None:
        if not (found := self.search(query, closed)):
            return None
        route = shortest = self._describe(query, "shortest", *found.shortest)
        if query.options.algorithm != "shortest" or query.options.alternatives:
            describe = partial(self._describe, query, _shortest=shortest)
            alternatives = tuple(
                shortest
                if path is found.shortest
                else describe("least-risk", *path, is_exact=False)
                for path in found.alternatives
            )
            route = describe(
                query.options.algorithm,
                *found.path,
                is_exact=found.is_exact,
                notes=found.notes,
                alternatives=alternatives,
            )
        remarks = tuple(remark_on(route, query.options, found.direct_m))
        return replace(route, notes=route.notes + remarks) if remarks else route

    def _describe(
        self,
        query: Query,
        algorithm: str,
        edges: Ints,
        share: Floats,
        *,
        notes: tuple[str, ...] = (),
        **more: Any,
    ) -> Route:
        streets, options = self.streets, query.options
        line, shares = line_of(streets, query, edges, share)
        lengths_m = streets.numbers["length_m"][edges] * share
        length_m = float(lengths_m.sum())
        scores = streets.scores(options, edges, share)
        score = float(scores.score.sum())
        edge_ids = tuple(edges.tolist())
        return Route(
            algorithm=algorithm,
            edge_ids=edge_ids,
            geometry=line,
            length_m=length_m,
            travel_time_s=duration_s(streets, query, edges, share),
            score=score,
            turn_score=worth(scores, np.arange(len(edges))) - score
            if len(scores.headings)
            else 0.0,
            risk=float(streets.risk(query.preferences, edges) @ share),
            confidence=float(streets.numbers["confidence"][edges] @ lengths_m) / (length_m or 1.0),
            period="night" if query.preferences.is_night else "day",
            from_snap_m=query.start.distance_m,
            to_snap_m=query.end.distance_m,
            notes=notes + query.notes,
            _context=RouteContext(
                edge_ids,
                shares,
                share,
                query.preferences,
                options.language,
                query.departure is not None,
                self.guide,
                streets.turns,
            ),
            **more,
            elapsed_ms=(time.perf_counter() - query.began) * 1000,
        )


def _moved(query: Query, start: Snap, end: Snap, why: str) -> Query:
    """Give a query other ends, and a note on why if there are words for that."""
    moves = [
        f"{verb} {word_length(new.distance_m)} from the point that was given"
        for verb, old, new in (("starts", query.start, start), ("ends", query.end, end))
        if old.stop != new.stop
    ]
    said = f"{why[:1].upper()}{why[1:]}, so the route {' and '.join(moves)}."
    note = [said] if why and moves else []
    return query._replace(start=start, end=end, notes=(*query.notes, *note))
