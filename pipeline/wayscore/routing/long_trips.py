"""`least-risk` for a long trip, whose corridor would take longer to build than to search.

The lightest way through the whole city most often keeps to every rule, and is then the answer.
Otherwise the usual search runs on a shortlist, which has every edge of every route up to some
weight. If the best route on it weighs no more than that, it is the best of all.
"""

from collections.abc import Callable

import numpy as np

from wayscore.routing.capped import Cap
from wayscore.routing.city_trip import CityTrip, NoShortlistError
from wayscore.routing.exploring import (
    CityCorridor,
    EdgeCosts,
    Endpoint,
    SearchSpace,
    explore,
    make_corridor,
)
from wayscore.routing.network import NONE
from wayscore.routing.query import Found, Path, Query
from wayscore.routing.shortlist import Shortlister
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined

Search = Callable[[CityCorridor, Path], Found]  # given also the shortest path

_LEAST_JUNCTIONS = 1800
_EDGES_PER_JUNCTION = 30  # In a larger city, arrays over all of its edges outweigh the gain.
_LEAST_OVERHEAD = 15.0  # With less, the lightest way seldom fits, and the corridor is narrow.


def is_long_trip(streets: StreetArrays, query: Query, costs: EdgeCosts) -> bool:
    """Tell whether the trip is long, and its weights are those that `Shortlister` knows."""
    options, preferences = query.options, query.preferences
    start, end = query.start.stop, query.end.stop
    if options.algorithm != "least-risk" or options.alternatives or options.turn_penalty:
        return False
    if len(costs.slowdowns) or not (preferences.simple and preferences.is_published):
        return False
    if start.junction == end.junction == NONE and start.edge in (end.edge, end.twin):
        return False
    if options.overhead < _LEAST_OVERHEAD:
        return False
    (x, y, step), stretch = streets.junction_sample, 1 + options.overhead / 100
    junctions = step * _count_in_reach(x, y, (start.x, start.y, end.x, end.y), stretch)
    return junctions >= max(_LEAST_JUNCTIONS, len(costs.cost) // _EDGES_PER_JUNCTION)


@bare
def _count_in_reach(x: Floats, y: Floats, ends: tuple[float, ...], stretch: float) -> int:
    """Count the points that a trip could pass if all streets were straight."""
    start_x, start_y, end_x, end_y = ends
    count, most_m = 0, stretch * _line_m(start_x - end_x, start_y - end_y)
    for n in range(len(x)):
        from_m = _line_m(x[n] - start_x, y[n] - start_y)
        count += from_m + _line_m(x[n] - end_x, y[n] - end_y) <= most_m
    return count


@bare_inlined
def _line_m(east_m: float, north_m: float) -> float:
    return float(np.sqrt(east_m * east_m + north_m * north_m))


def search_long_trip(
    streets: StreetArrays,
    seen: SearchSpace,
    query: Query,
    costs: EdgeCosts,
    search: Search,
    shortest: Path | None = None,
) -> Found | None:
    """Return None if the whole corridor must be searched after all."""
    try:
        return _search(streets, seen, query, costs, search, shortest)
    except NoShortlistError:
        return None


def _search(
    streets: StreetArrays,
    seen: SearchSpace,
    query: Query,
    costs: EdgeCosts,
    search: Search,
    known: Path | None,
) -> Found | None:
    ends, stretch = (query.start.stop, query.end.stop), 1 + query.options.overhead / 100
    trip = CityTrip(streets, costs, *ends)
    shortest = known or explore(
        streets.topology, _only(trip.list_cheapest(), costs), *ends, 0.0, seen
    )
    # Where a turn restriction makes the shortest route loop, others may enter dead ends to turn.
    if not len(shortest[0]) or _has_loop(streets, shortest[0]):
        return None

    def search_among(edges: Ints) -> Found:
        few = streets.topology, _only(edges, costs), *ends, stretch, seen
        if not np.array_equal(explore(*few)[0], shortest[0]):
            raise NoShortlistError  # Another is just as short, and would set other caps.
        return search(make_corridor(*few), shortest)

    risk = streets.numbers[query.preferences.column]
    lister = Shortlister(streets, trip, risk, shortest, stretch)
    if not (found := _if_allowed(streets, query, lister.find_lightest(), shortest)):
        edges, most = lister.list_likely()
        found = search_among(edges)
        if (weight := lister.weigh(found.path[0])) > most:
            found = search_among(lister.list_up_to(weight).edges)
    # The note on a route without a detour tells of routes that no shortlist has.
    return found if lister.beats_shortest(found.path[0]) else None


def _only(edges: Ints, costs: EdgeCosts) -> EdgeCosts:
    cost = np.full(len(costs.cost), np.inf)
    cost[edges] = costs.cost[edges]
    return costs._replace(cost=cost)


def _if_allowed(
    streets: StreetArrays, query: Query, edges: Ints | None, shortest: Path
) -> Found | None:
    if edges is None or _has_loop(streets, edges):
        return None
    path = edges, _shares(edges, query.start.stop, query.end.stop)
    return Found(shortest, path) if _keeps_to_caps(streets, query, path, shortest) else None


def _has_loop(streets: StreetArrays, edges: Ints) -> bool:
    """The far ends of the first and the last edge count, even where a route stops short."""
    junctions = {int(streets.ends[0, edges[0]]), *streets.ends[1, edges].tolist()}
    return len(junctions) <= len(edges)


def _shares(edges: Ints, start: Endpoint, end: Endpoint) -> Floats:
    share = np.ones(len(edges))
    if start.junction == NONE:
        share[0] -= start.share if edges[0] == start.edge else 1 - start.share
    if end.junction == NONE:
        share[-1] = end.share if edges[-1] == end.edge else 1 - end.share
    return share


def _keeps_to_caps(streets: StreetArrays, query: Query, path: Path, shortest: Path) -> bool:
    edges, share = np.append(path[0], shortest[0]), np.append(path[1], shortest[1])
    own, of_shortest = np.arange(len(path[0])), np.arange(len(path[0]), len(edges))
    risk = streets.risk(query.preferences, edges) * share
    caps = [Cap(risk, float(risk[of_shortest].sum()))]
    if query.preferences.caps_seclusion and (cap := streets.seclusion(edges, share, of_shortest)):
        caps.append(cap)
    return all(cap.allows(own) for cap in caps)
