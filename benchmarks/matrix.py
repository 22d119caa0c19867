"""A matrix of 500 x 500 shortest walks in Newport, beside scipy, pandarm and routingkit-cch.

Run with `python -m benchmarks.matrix`, which builds the graph unless it is given a store. wayscore
is given points near the streets and returns a table with each pair's length, time and risk. The
peers are given node numbers and return only lengths. They need the extra `benchmarks`.
"""

import statistics
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial

import geopandas as gpd
import numpy as np
import pandarm
import pandas as pd
import routingkit_cch
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import wayscore
from benchmarks.harness import judge
from benchmarks.many_places import newport, points_near, seconds
from benchmarks.trips import simple_edges
from wayscore.runtime.arrays import Floats, Ints

SIZE, ROUNDS = 500, 5
PANDARM_ROWS = 50  # It searches pair by pair, so the time of these rows is scaled up.

Lengths = Callable[[Ints, Ints], Floats]


def with_scipy(edges: pd.DataFrame, nodes: gpd.GeoSeries) -> Lengths:
    matrix = csr_array((edges["length_m"], (edges["u"], edges["v"])), (len(nodes),) * 2)
    return lambda sources, targets: dijkstra(matrix, indices=sources)[:, targets]


def with_pandarm(edges: pd.DataFrame, nodes: gpd.GeoSeries) -> Lengths:
    network = pandarm.Network(
        nodes.x, nodes.y, edges["u"], edges["v"], edges[["length_m"]], twoway=False
    )
    return lambda sources, targets: np.array(
        network.shortest_path_lengths(sources.repeat(len(targets)), np.tile(targets, len(sources)))
    )


def with_routingkit(edges: pd.DataFrame, nodes: gpd.GeoSeries) -> Lengths:
    tail, head = edges["u"].tolist(), edges["v"].tolist()
    order = routingkit_cch.compute_order_inertial(
        len(nodes), tail, head, nodes.y.tolist(), nodes.x.tolist()
    )
    length_mm = (edges["length_m"] * 1000).round().astype(int).tolist()
    metric = routingkit_cch.CCHMetric(routingkit_cch.CCH(order, tail, head, False), length_mm)

    def lengths(sources: Ints, targets: Ints) -> Floats:
        query = routingkit_cch.CCHOneToMany(metric, targets.tolist())
        return np.array([query.distances_from(one) for one in sources.tolist()], float) / 1000

    return lengths


def main() -> None:
    with newport() as store:
        graph, random = wayscore.load(store), np.random.default_rng(0)
        sources, targets = random.choice(len(graph.nodes), (2, SIZE), replace=False)
        ends = [points_near(graph, nodes) for nodes in (sources, targets)]
        wayscore.load(store).matrix(*ends)  # It loads or compiles the code.
        graph.route(ends[0][:1], ends[0][:1], algorithm="shortest")  # It reads the graph.
        first_s, _ = seconds(graph.matrix, ends[0][:1], ends[1][:1])

        edges, nodes = simple_edges(graph), graph.nodes.geometry.reset_index(drop=True)
        makers = {"scipy": with_scipy, "pandarm": with_pandarm, "routingkit-cch": with_routingkit}
        peers = {name: seconds(make, edges, nodes) for name, make in makers.items()}
        times_s: dict[str, list[float]] = {name: [] for name in ("wayscore", *peers)}
        for _ in range(ROUNDS):
            times_s["wayscore"].append(seconds(graph.matrix, *ends)[0])
            for name, (_, lengths) in peers.items():
                rows = sources[:PANDARM_ROWS] if name == "pandarm" else sources
                times_s[name].append(seconds(lengths, rows, targets)[0] * SIZE / len(rows))

        median_s = {name: statistics.median(times) for name, times in times_s.items()}
        prepared_s = {"wayscore": first_s} | {name: took_s for name, (took_s, _) in peers.items()}
        print(pd.DataFrame({"preparation_s": prepared_s, "matrix_s": median_s}).round(3))
        for options in ({"at": "night"}, {"avoid": "steps"}):
            print(f"With {options}: {seconds(partial(graph.matrix, *ends, **options))[0]:.3f} s")
        tracemalloc.start()
        table = graph.matrix(*ends)
        peak_mb, size_mb = (
            tracemalloc.get_traced_memory()[1] / 1e6,
            table.memory_usage().sum() / 1e6,
        )
        print(f"Peak memory: {peak_mb:.0f} MB, for a table of {size_mb:.0f} MB")
    sys.exit(
        not judge("matrix against scipy", median_s["wayscore"] / median_s["scipy"], at_most=0.2)
    )


if __name__ == "__main__":
    main()
