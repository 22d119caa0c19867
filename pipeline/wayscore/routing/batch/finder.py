"""Find the routes of many trips under one request.

Most trips need only the router's search, which leaves other threads free. A trip that needs more,
such as an end to be moved or a closing time to be minded, takes the whole way of `Router.route`.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from wayscore.errors import BadEndError, NoRouteError
from wayscore.routing.batch.hierarchy.unpacking import CheapestPaths
from wayscore.routing.batch.paths import NO_PATH, Path
from wayscore.routing.batch.snaps import Snapped, as_snaps, snap_all
from wayscore.routing.batch.totals import start_of
from wayscore.routing.batch.trips import Answer, Points
from wayscore.routing.exploring import EdgeCosts
from wayscore.routing.long_trips import is_long_trip
from wayscore.routing.open_routes import SOON_S, SPARE
from wayscore.routing.query import Query, duration_s
from wayscore.routing.remarks import remark_on_ends
from wayscore.routing.request import Request
from wayscore.routing.router import Router
from wayscore.routing.snapping import Snap
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.cancelling import until_cancelled

_WORTH_A_HIERARCHY = 100  # trips
_SAMPLE = 32


class RouteFinder:
    """Threads may share it."""

    def __init__(
        self,
        router: Router,
        request: Request,
        origins: Points,
        destinations: Points,
        *,
        trips: int,
        keeps_routes: bool = False,
    ) -> None:
        """`trips` is how many will be asked for. With `keeps_routes`, answers have a `Route`."""
        self._router, self._request, self._points = router, request, (origins, destinations)
        options, preferences, departure, _ = request
        self._start_s, closures = start_of(router.streets.tables, request), router.streets.closures
        self._closed = closures.under(closures.times.at(departure, is_night=preferences.is_night))
        self._steady_s = closures.steady_s(departure) if departure and closures.times else None
        router.warm_up(options, preferences, self._start_s)
        self._snapped: tuple[Snapped, Snapped] | None = None
        self._cheapest: CheapestPaths | None = None
        if _needs_only_search(request) and not keeps_routes:
            streets = router.streets
            self._snapped = snap_all(streets, origins), snap_all(streets, destinations)
            costs = streets.costs(options.budget, self._start_s, self._closed)
            if self._gains_from_hierarchy(trips, costs):
                self._cheapest = CheapestPaths(streets, costs.cost)

    @property
    def chunk_sizes(self) -> tuple[int, int]:
        """The least and the most trips that are worth finding at once."""
        if self._cheapest and self._request.options.algorithm == "shortest":
            return 128, 1024
        return (16, 512) if self._snapped else (4, 512)

    def find(self, origin: Ints, destination: Ints) -> list[Answer]:
        """Each trip is the row of its origin and the row of its destination."""
        pairs = list(zip(origin.tolist(), destination.tolist(), strict=True))
        quick = self._find_quickly(origin, destination) if self._snapped else [None] * len(pairs)
        answers = []
        for (a, b), answer in zip(until_cancelled(pairs), quick, strict=True):
            notes = self._points[0].notes[a] + self._points[1].notes[b]
            notes = self._request.notes + tuple(dict.fromkeys(notes))
            if answer and notes:
                answer = answer._replace(notes=answer.notes + notes)
            answers.append(answer or self._route(a, b, notes))
        return answers

    def _gains_from_hierarchy(self, trips: int, costs: EdgeCosts) -> bool:
        if trips < _WORTH_A_HIERARCHY or len(costs.slowdowns):
            return False
        is_shortest = self._request.options.algorithm == "shortest"
        return is_shortest or trips * self._long_share(costs) >= _WORTH_A_HIERARCHY

    def _long_share(self, costs: EdgeCosts) -> float:
        """Estimate the share of trips that a known shortest path spares a search."""
        assert self._snapped
        if not all(counts := [len(side.is_on_map) for side in self._snapped]):
            return 0.0
        starts, ends = (
            side.take(np.arange(_SAMPLE) * count // _SAMPLE)
            for side, count in zip(self._snapped, counts, strict=True)
        )
        pairs = zip(as_snaps(starts.snaps), as_snaps(ends.snaps), strict=True)
        queries = (
            self._query(*pair) for pair in compress(pairs, starts.is_on_map & ends.is_on_map)
        )
        return sum(is_long_trip(self._router.streets, query, costs) for query in queries) / _SAMPLE

    def _query(self, start: Snap, end: Snap) -> Query:
        options, preferences, departure, _ = self._request
        return Query(options, preferences, departure, self._start_s, start, end, (), 0.0)

    def _find_quickly(self, origin: Ints, destination: Ints) -> Iterator[Answer | None]:
        assert self._snapped
        starts, ends = self._snapped[0].take(origin), self._snapped[1].take(destination)
        known = self._cheapest.between(starts.snaps, ends.snaps) if self._cheapest else None
        for start, end, is_on_map, path in zip(
            as_snaps(starts.snaps),
            as_snaps(ends.snaps),
            (starts.is_on_map & ends.is_on_map).tolist(),
            known or [NO_PATH] * len(origin),
            strict=True,
        ):
            is_plain = is_on_map and not any(remark_on_ends(start, end))
            yield self._search(start, end, path) if is_plain else None

    def _search(self, start: Snap, end: Snap, shortest: Path) -> Answer | None:
        """`shortest` has steps if it is known already."""
        options, query = self._request.options, self._query(start, end)
        path, is_exact, notes = shortest, True, tuple[str, ...]()
        known = (shortest.edges, shortest.share) if len(shortest.edges) else None
        if not known or options.algorithm != "shortest":
            if not self._router.streets.pieces.may_lead(start, end):
                return None
            if not (found := self._router.search(query, self._closed, known)):
                return None
            path = shortest = _path_from(start, *found.shortest)
            if options.algorithm != "shortest":
                path, is_exact, notes = _path_from(start, *found.path), found.is_exact, found.notes
        if self._may_meet_a_change(query, path) or self._may_meet_a_change(query, shortest):
            return None
        distances_m = start.distance_m, end.distance_m
        return Answer(None, path, shortest, options.algorithm, *distances_m, is_exact, notes)

    def _may_meet_a_change(self, query: Query, path: Path) -> bool:
        """Tell whether the access to any way on a path changes before its end, or soon after."""
        if self._steady_s is None or (steady_s := self._steady_s[path.edges].min()) == np.inf:
            return False
        took_s = duration_s(self._router.streets, query, path.edges, path.share)
        return bool(steady_s <= took_s * (1 + SPARE) + SOON_S)

    def _route(self, origin: int, destination: int, notes: tuple[str, ...]) -> Answer:
        origins, destinations = self._points
        if error := origins.errors[origin] or destinations.errors[destination]:
            return Answer(error)
        a = float(origins.lat[origin]), float(origins.lon[origin])
        b = float(destinations.lat[destination]), float(destinations.lon[destination])
        try:
            return Answer.of(self._router.route(a, b, *self._request._replace(notes=notes)))
        except (BadEndError, NoRouteError) as error:
            return Answer(str(error))


def _needs_only_search(request: Request) -> bool:
    """Any other route has remarks or figures that take a `Route` to work out."""
    options = request.options
    counts_turns = options.turn_penalty or options.turn_scores
    is_plain = not (options.alternatives or counts_turns or request.preferences.avoid)
    return is_plain and options.algorithm in ("shortest", "least-risk")


def _path_from(start: Snap, edges: Ints, share: Floats) -> Path:
    stop = start.stop
    is_against = stop.twin == edges[0]
    return Path(edges, share, 1 - stop.share if is_against else stop.share)
