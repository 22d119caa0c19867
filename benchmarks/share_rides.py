"""The insertion operators of Gong, Zeng and Chen on real taxi trips in Manhattan.

Run with `python -m benchmarks.share_rides`. The map has no travel-time profiles, so the runs that
depend on the time use the rush-hour curve.

The peer of a whole run is scipy's Dijkstra, which only grows the trees from and to each junction at
which a request ends or begins, once and in free flow. It reads no file and plans nothing.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import wayscore
from benchmarks.cities import TAXI_TRIPS, publish_city
from benchmarks.harness import judge, measure
from benchmarks.plots import Panel, save_panels
from benchmarks.trips import simple_edges
from wayscore.dispatch.options import OPERATORS
from wayscore.runtime.arrays import Ints

SETTING: dict[str, Any] = {"vehicles": 500, "capacity": 10, "deadline_min": 45}
SPAN_S = 14 * 60
# A whole run against the peer, in free flow and with the rush-hour curve.
MOST_RATIO = {False: 1.5, True: 5.0}
# The sweeps take the first rows, and a fleet in proportion.
SWEEP_ROWS = 800
SWEEP: dict[str, Any] = {"vehicles": 80, "capacity": 10, "deadline_min": 20, "rush_hour": True}
VARIED = {
    "capacity": ("Capacity", (3, 5, 10, 20)),
    "deadline_min": ("Deadline, min", (10, 20, 30, 45)),
    "vehicles": ("Vehicles", (20, 40, 80, 160)),
}


def whole_run(store: Path, algorithm: str, rush_hour: bool) -> Callable[[], Any]:
    def run() -> tuple[dict[str, Any], list[int]]:
        graph, options = wayscore.load(store, "drive"), {"rush_hour": rush_hour, **SETTING}
        plan = wayscore.rideshare(graph, TAXI_TRIPS, algorithm=algorithm, **options)
        return plan.summary, sorted(plan.table.query("event == 'dropoff'")["row"])

    return run


def stops_of(store: Path) -> Ints:
    """Return the rows of the nodes at which some vehicle stops."""
    graph = wayscore.load(store, "drive")
    legs = wayscore.rideshare(graph, TAXI_TRIPS, **SETTING).table.geometry.dropna()
    nodes = shapely.STRtree(graph.nodes.geometry)
    return np.unique(nodes.nearest(shapely.get_point(legs.to_numpy(), -1)))


def scipy_trees(store: Path, stops: Ints) -> Callable[[], None]:
    graph = wayscore.load(store, "drive")
    edges, count = simple_edges(graph), len(graph.nodes)
    matrix = csr_array((edges["length_m"], (edges["u"], edges["v"])), (count, count))
    sides = matrix, matrix.T.tocsr()

    def run() -> None:
        for side in sides:
            dijkstra(side, indices=stops)

    return run


def judge_operators(store: Path, peer_s: float, *, rush_hour: bool) -> list[bool]:
    print("\nWith the rush-hour curve" if rush_hour else "\nIn free flow")
    runs = {name: measure(whole_run, store, name, rush_hour, repeats=1) for name in OPERATORS}
    table = pd.DataFrame(
        {n: run.result[0] | {"whole_s": run.seconds, "mb": run.peak_mb} for n, run in runs.items()}
    )
    shown = ["requests", "served", "queries", "elapsed_s", "search_s", "whole_s", "mb"]
    print(table.loc[shown].astype(float).round(2).to_string(float_format="{:,.10g}".format))
    linear, cubic = table["linear"], table["cubic"]
    print(f"Whole runs, cubic against linear: {cubic['whole_s'] / linear['whole_s']:.1f}")
    differing = set(runs["linear"].result[1]) ^ set(runs["cubic"].result[1])
    return [
        judge("requests that only one serves", len(differing), at_most=0),
        judge("queries", linear["queries"] / cubic["queries"], at_most=0.25),
        judge("speed of inserting", cubic["elapsed_s"] / linear["elapsed_s"], at_least=6),
        judge("whole run against scipy", linear["whole_s"] / peer_s, at_most=MOST_RATIO[rush_hour]),
        judge("against real time", SPAN_S / linear["whole_s"], at_least=10),
        judge("memory in MB", linear["mb"], at_most=2000),
    ]


def sweep(graph: wayscore.Graph) -> list[list[Panel]]:
    trips, columns = pd.read_csv(TAXI_TRIPS, nrows=SWEEP_ROWS), []
    for option, (title, values) in VARIED.items():
        settings: dict[int, dict[str, Any]] = {value: SWEEP | {option: value} for value in values}
        summaries = {
            (value, name): wayscore.rideshare(graph, trips, algorithm=name, **setting).summary
            for value, setting in settings.items()
            for name in OPERATORS
        }
        table = pd.DataFrame(summaries).T.rename_axis([title, None])
        each = table[["queries", "elapsed_s"]].div(table["requests"], axis=0).astype(float)
        columns.append(
            [
                Panel("", each["queries"].unstack(), "Queries a request", is_log=True),
                Panel("", each["elapsed_s"].unstack() * 1000, "Inserting, ms", is_log=True),
            ]
        )
    return [list(row) for row in zip(*columns, strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = publish_city("manhattan", Path(folder), "drive")
        stops = stops_of(store)
        peer_s = measure(scipy_trees, store, stops).seconds
        print(f"scipy's trees from and to {len(stops):,} junctions: {peer_s:.2f} s")
        met = judge_operators(store, peer_s, rush_hour=False)
        met += judge_operators(store, peer_s, rush_hour=True)
        save_panels("rideshare", "Insertion in Manhattan", sweep(wayscore.load(store, "drive")))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
