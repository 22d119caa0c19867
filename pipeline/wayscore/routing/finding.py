"""Run the searches that a query asks for."""

from functools import partial

import numpy as np

from wayscore.routing.alternatives import find_alternatives
from wayscore.routing.bends import TurnCount, count_lines
from wayscore.routing.closures import Closed
from wayscore.routing.exploring import CityCorridor, EdgeCosts, SearchSpace, explore, make_corridor
from wayscore.routing.long_trips import is_long_trip, search_long_trip
from wayscore.routing.network import SLACK
from wayscore.routing.problem import Problem
from wayscore.routing.query import Found, Path, Query, corners_of, duration_s
from wayscore.routing.retiming import search_in_traffic
from wayscore.routing.searches import SEARCHES
from wayscore.routing.streets import StreetArrays
from wayscore.runtime.arrays import Ints


def cheapest_path(streets: StreetArrays, seen: SearchSpace, query: Query, costs: EdgeCosts) -> Path:
    return explore(streets.topology, costs, query.start.stop, query.end.stop, 0.0, seen)


def find_paths(
    streets: StreetArrays,
    seen: SearchSpace,
    query: Query,
    closed: Closed,
    known: Path | None = None,
) -> Found | None:
    """Return None if no open way leads from the start to the end, which must be two places.

    The shortest path may be `known` already, which spares a long trip one search.
    """
    options, start, end = query.options, query.start.stop, query.end.stop
    costs, direct_m = streets.costs(options.budget, query.start_s, closed), None
    if avoid := query.preferences.avoid:
        edges, share = cheapest_path(streets, seen, query, costs)
        direct_m = float(streets.numbers["length_m"][edges] @ share)
        costs = streets.avoidance(avoid).close(
            costs, start, end, lambda by: cheapest_path(streets, seen, query, by)[0]
        )
    is_plain = options.algorithm == "shortest" and not options.alternatives
    stretch = 0.0 if is_plain else 1 + options.overhead / 100
    if is_long_trip(streets, query, costs):
        search = partial(_search, streets, query, is_timed=False)
        if found := search_long_trip(streets, seen, query, costs, search, known):
            return found._replace(direct_m=direct_m)
    trip = streets.topology, costs, start, end, stretch, seen
    shortest = explore(*trip)
    if not len(shortest[0]):
        return None
    if is_plain:
        return Found(shortest, shortest, direct_m=direct_m)
    is_timed = len(costs.slowdowns) > 0
    found = _search(streets, query, make_corridor(*trip), shortest, is_timed=is_timed)
    return found._replace(direct_m=direct_m)


def _search(
    streets: StreetArrays,
    query: Query,
    city_corridor: CityCorridor,
    shortest: Path,
    *,
    is_timed: bool,
) -> Found:
    options, (corridor, seed, edges, share) = query.options, city_corridor
    problem = _pose(streets, query, city_corridor)

    def excess(path: Ints) -> float:
        return duration_s(streets, query, edges[path], share[path]) - corridor.budget

    if is_timed:
        path, is_exact, notes = search_in_traffic(options.algorithm, problem, excess)
        # Only the fastest route is sure to reach each edge at the moment it was timed for.
        is_exact &= options.algorithm == "shortest" or not streets.has_traffic
    else:
        path, is_exact, notes = SEARCHES[options.algorithm](problem)
    others = find_alternatives(problem, path, options.alternatives) if options.alternatives else []
    alternatives = tuple(
        shortest if np.array_equal(other, seed) else (edges[other], share[other])
        for other in others
        if not is_timed or excess(other) <= SLACK
    )
    return Found(shortest, (edges[path], share[path]), is_exact, notes, alternatives)


def _pose(streets: StreetArrays, query: Query, city_corridor: CityCorridor) -> Problem:
    options, preferences = query.options, query.preferences
    corridor, shortest, edges, share = city_corridor
    turns, is_easiest = streets.turns, options.algorithm == "easiest"

    def count_turns(paths: list[Ints]) -> list[TurnCount]:
        lines = [corners_of(streets, query, edges[path], share[path])[0] for path in paths]
        return count_lines(lines, turns.places)

    return Problem(
        corridor,
        shortest,
        streets.scores(options, edges, share),
        streets.risk(preferences, edges) * share,
        None if options.time_limit is None else query.began + options.time_limit,
        turns.rows(edges),
        turns.trouble(streets.numbers["length_m"][edges] * share) if preferences.simple else None,
        streets.seclusion(edges, share, shortest) if preferences.caps_seclusion else None,
        turns.effort(edges, share, is_night=preferences.is_night) if is_easiest else None,
        options.risk_margin,
        # A safer route may well need more turns than the shortest.
        count_turns if options.risk_margin is None else None,
    )
