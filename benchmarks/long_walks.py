"""Whole least-risk queries beside shortest ones, on walks of about 8 km in Newport.

Run with `python -m benchmarks.long_walks`. It builds the graph unless it is given a store. The
same queries are also answered by a search of the whole corridor, as shorter trips are.
"""

import sys
import time
from contextlib import suppress
from math import inf, isclose
from unittest.mock import patch

import pandas as pd

import wayscore
from benchmarks.harness import judge
from benchmarks.many_places import newport
from benchmarks.trips import Trip, draw_trips
from wayscore.routing import long_trips

TRIPS, TURN, SEED = 400, 10, 23
WAYS = "shortest", "least-risk", "whole corridor"


def time_routes(
    graph: wayscore.Graph, trips: list[Trip], way: str, at: str | None
) -> list[tuple[float, float, float]]:
    """Return the processor's milliseconds, the length and the risk for each trip with a route."""
    algorithm = "shortest" if way == "shortest" else "least-risk"
    least, rows = inf if way == "whole corridor" else long_trips._LEAST_JUNCTIONS, []
    with patch.object(long_trips, "_LEAST_JUNCTIONS", least):
        for trip in trips:
            with suppress(wayscore.NoRouteError):
                started = time.process_time()
                route = graph.route(trip.a, trip.b, algorithm=algorithm, at=at)
                rows.append(((time.process_time() - started) * 1000, route.length_m, route.risk))
    return rows


def judge_period(graph: wayscore.Graph, trips: list[Trip], at: str | None) -> list[bool]:
    rows: dict[str, list[tuple[float, float, float]]] = {way: [] for way in WAYS}
    time_routes(graph, trips[: 5 * TURN], "least-risk", at)
    # They take turns, so that a machine whose speed drifts slows all alike.
    for first in range(0, len(trips), TURN):
        for way in WAYS:
            rows[way] += time_routes(graph, trips[first : first + TURN], way, at)
    times_ms = pd.DataFrame({way: [row[0] for row in rows[way]] for way in WAYS})
    summary = times_ms.describe([0.5, 0.99]).loc[["50%", "mean", "99%"]].T
    print(f"\n{len(times_ms)} walks by {at or 'day'}, in ms:\n{summary.round(2)}")
    shortest, own, corridor = summary["50%"]
    differing = sum(
        not all(map(isclose, one[1:], other[1:]))
        for one, other in zip(rows["least-risk"], rows["whole corridor"], strict=True)
    )
    return [
        judge("against the shortest", own / shortest, at_most=7),
        judge("against the whole corridor", own / corridor, at_most=0.5),
        judge("routes of another length or risk", differing, at_most=0),
    ]


def main() -> None:
    with newport() as store:
        graph = wayscore.load(store)
        trips = draw_trips(graph, TRIPS, 7500, 8500, SEED)
        met = [*judge_period(graph, trips, None), *judge_period(graph, trips, "night")]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
