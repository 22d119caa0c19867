"""Whole route queries, beside networkx and igraph on the same trips of 2-5 km.

Run with `python -m benchmarks.route_speed`. wayscore is given coordinates and returns a `Route`.
The peers are given node numbers, on a graph without parallel edges.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import pandas as pd

import wayscore
from benchmarks import bare_graphs
from benchmarks.best_optimum import judge_optimum
from benchmarks.cities import publish_city
from benchmarks.harness import judge
from benchmarks.trips import Trip, draw_trips, simple_edges

TRIPS, TURN = 300, 10
TARGETS = {"shortest": 0.1, "msr": 0.5, "least-risk": 1.0, "easiest": 1.0, "best": 10.0}
BATCH = 1200


def peers(graph: wayscore.Graph) -> dict[str, Callable[[Trip], Any]]:
    edges, plain = simple_edges(graph), nx.DiGraph()
    plain.add_weighted_edges_from(edges.itertuples(index=False, name=None))
    compiled = igraph.Graph(len(graph.nodes), edges[["u", "v"]].to_numpy(), directed=True)
    lengths_m = edges["length_m"].tolist()
    return {
        "networkx": lambda trip: nx.bidirectional_dijkstra(plain, trip.source, trip.target),
        "igraph": lambda trip: compiled.get_shortest_path(trip.source, trip.target, lengths_m),
    }


def open_trips(graph: wayscore.Graph) -> list[Trip]:
    """Leave out the trips with an end that is closed by day or at night."""
    trips = []
    for trip in draw_trips(graph, 2 * TRIPS, 2000, 5000):
        with suppress(wayscore.NoRouteError):
            for at in (None, "night"):
                graph.route(trip.a, trip.b, algorithm="shortest", at=at)
            trips.append(trip)
    return trips[:TRIPS]


def judge_queries(graph: wayscore.Graph, trips: list[Trip], overhead: float) -> list[bool]:
    def route(algorithm: str, trip: Trip) -> wayscore.Route:
        """The least risky route is timed at night, when it has the most to keep to."""
        objective, at = ("safety", "night") if algorithm == "least-risk" else ("navigability", None)
        return graph.route(
            trip.a, trip.b, algorithm=algorithm, objective=objective, overhead=overhead, at=at
        )

    finders = peers(graph) | {name: partial(route, name) for name in TARGETS}
    times_ms: dict[str, list[float]] = {name: [] for name in finders}
    # They take turns, so that a machine whose speed drifts slows all alike.
    for first in range(0, len(trips), TURN):
        for name, find in finders.items():
            find(trips[first - 1])
            turn = trips[first : first + TURN]
            times_ms[name] += [seconds(partial(find, trip)) * 1000 for trip in turn]
    summary = pd.DataFrame(times_ms).quantile([0.5, 0.99]).T
    print(f"At {overhead:g}% overhead, in ms:\n{summary.round(2)}")
    median = summary[0.5]
    return [
        *(judge(name, median[name] / median["networkx"], at_most=n) for name, n in TARGETS.items()),
        judge("shortest against igraph", median["shortest"] / median["igraph"], at_most=1),
    ]


def judge_scores(graph: wayscore.Graph, trips: list[Trip]) -> bool:
    route = partial(graph.route, objective="navigability", overhead=30)
    scores = pd.DataFrame(
        {name: route(trip.a, trip.b, algorithm=name).score for name in ("msr", "best")}
        for trip in trips
    )
    print(f"best against msr, trip by trip: median {(scores['best'] / scores['msr']).median():.2f}")
    return judge("best against msr", scores["best"].sum() / scores["msr"].sum(), at_least=1.15)


def judge_start(store: Path, trip: Trip) -> bool:
    ends = ["--from", "{},{}".format(*trip.a), "--to", "{},{}".format(*trip.b)]
    runs = [
        (run("-c", "import geopandas"), run("-m", "wayscore", "route", store, *ends))
        for _ in range(8)
    ]
    peer_s, own_s = map(statistics.median, zip(*runs[1:], strict=True))
    print(f"import geopandas: {peer_s:.2f} s; wayscore route: {own_s:.2f} s")
    return judge("start-up", own_s / peer_s, at_most=3)


def report_batch(store: Path, graph: wayscore.Graph, trips: list[Trip]) -> None:
    """The command's time includes its start; the loop's does not."""
    batch = (trips * BATCH)[:BATCH]
    rows = [(*trip.a, *trip.b) for trip in batch]
    pd.DataFrame(rows, columns=["from_lat", "from_lon", "to_lat", "to_lon"]).to_csv(
        pairs := store / "pairs.csv", index=False
    )
    best = partial(graph.route, objective="navigability", algorithm="best")
    loop_s = seconds(lambda: [best(trip.a, trip.b) for trip in batch])
    options = "--objective", "navigability", "--algorithm", "best"
    batch_s = run("-m", "wayscore", "route", store, "--pairs", pairs, *options)
    print(f"{BATCH} routes by best: {loop_s:.1f} s in a loop, {batch_s:.1f} s with --pairs")


def run(*arguments: object) -> float:
    command = [sys.executable, *map(str, arguments)]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main() -> None:
    met = []
    with tempfile.TemporaryDirectory() as folder:
        newport = publish_city("newport", Path(folder))
        delhi = bare_graphs.publish(Path(folder, "delhi-231k"), *bare_graphs.delhi_231k())
        for store in (newport, delhi):
            print(f"\n{store.name}")
            graph = wayscore.load(store)
            trips = open_trips(graph)
            met += judge_queries(graph, trips, 20) + judge_queries(graph, trips, 30)
            met.append(judge_start(store, trips[0]))
            if store == newport:
                met += [judge_scores(graph, trips), judge_optimum(graph)]
                report_batch(store, graph, trips)
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
