"""`graph.routes` beside a loop over `graph.route`, on walks in Newport.

Run with `python -m benchmarks.many_routes` on two cores. It builds the graph unless it is given a
store. The loop reads nothing of its routes, so it never computes their turns, effort or secluded
length, and it makes no table.
"""

import sys
from contextlib import suppress

import numpy as np
import pandas as pd

import wayscore
from benchmarks.harness import judge
from benchmarks.many_places import newport, points_near, timed
from benchmarks.trips import draw_trips

TRIPS, ROUNDS = 600, 5

Points = list[tuple[float, float]]


def loop(graph: wayscore.Graph, origins: Points, destinations: Points, algorithm: str) -> None:
    for a, b in zip(origins, destinations, strict=True):
        with suppress(wayscore.NoRouteError):
            graph.route(a, b, algorithm=algorithm)


def batch(graph: wayscore.Graph, origins: Points, destinations: Points, algorithm: str) -> None:
    graph.routes(origins, destinations, algorithm=algorithm)


def main() -> None:
    with newport() as store:
        graph = wayscore.load(store)
        nodes = np.random.default_rng(5).choice(len(graph.nodes), (2, TRIPS))
        anywhere = (points_near(graph, side) for side in nodes)
        walks = draw_trips(graph, TRIPS, 800, 3000)
        samples = {
            "walks of 0.8-3 km": ([trip.a for trip in walks], [trip.b for trip in walks]),
            "ends anywhere": tuple(list(zip(side.y, side.x, strict=True)) for side in anywhere),
        }
        medians_s = {}
        for name, (origins, destinations) in samples.items():
            for algorithm in ("shortest", "least-risk"):
                arguments = graph, origins, destinations, algorithm
                batch(*arguments)
                # They take turns, so that a machine whose speed drifts slows both alike.
                rounds = [
                    [timed(way, *arguments)[:2] for way in (loop, batch)] for _ in range(ROUNDS)
                ]
                medians_s[f"{algorithm}, {name}"] = np.median(rounds, axis=0).ravel()
    columns = ["loop_s", "loop_cpu_s", "routes_s", "routes_cpu_s"]
    print(pd.DataFrame(medians_s, columns).T.round(3).to_string())
    met = [judge(name, a / b, at_least=1.7) for name, (a, _, b, _) in medians_s.items()]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
