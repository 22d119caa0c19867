"""A matrix of 500 x 500 shortest walks in Newport, beside scipy, pandarm and routingkit-cch.

Run with `python -m benchmarks.matrix`, which builds the graph unless it is given a store. wayscore
is given points near the streets and returns a table with each pair's length, time and risk. The
peers are given node numbers and return only lengths. They need the extra `benchmarks`. Only
wayscore and pandarm use several cores, so the processor's time is given too.
"""

import sys
import tracemalloc
import warnings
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
from benchmarks.many_places import newport, points_near, timed
from benchmarks.trips import through_ways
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
        found_mm = [query.distances_from(one) for one in sources.tolist()]
        return np.asarray(np.array(found_mm, float) / 1000)

    return lengths


def share_that_agrees(graph: wayscore.Graph, ends: Ints, peers: dict[str, Lengths]) -> pd.Series:
    """Between the junctions themselves, do they find wayscore's lengths, to a decimetre?"""
    own = graph.matrix(*(graph.nodes.geometry.iloc[side] for side in ends))["length_m"].to_numpy()
    found = {name: lengths(*ends).ravel() for name, lengths in peers.items()}
    is_connected = np.isfinite(found["scipy"])
    return pd.Series({n: np.mean(abs(one - own)[is_connected] < 0.1) for n, one in found.items()})


def main() -> None:
    warnings.filterwarnings("ignore", "Unsigned integer")  # pandarm lists each unconnected pair
    with newport() as store:
        graph, random = wayscore.load(store), np.random.default_rng(0)
        sources, targets = chosen = random.choice(len(graph.nodes), (2, SIZE), replace=False)
        ends = [points_near(graph, nodes) for nodes in chosen]
        wayscore.load(store).matrix(*ends)  # It loads or compiles the code.
        graph.route(ends[0][:1], ends[0][:1], algorithm="shortest")  # It reads the graph.
        prepared = {"wayscore": timed(graph.matrix, ends[0][:1], ends[1][:1])}

        edges, nodes = through_ways(graph), graph.nodes.geometry.reset_index(drop=True)
        makers = {"scipy": with_scipy, "pandarm": with_pandarm, "routingkit-cch": with_routingkit}
        prepared |= {name: timed(make, edges, nodes) for name, make in makers.items()}
        peers = {name: prepared[name].result for name in makers}
        rounds: list[tuple[object, ...]] = []
        for _ in range(ROUNDS):
            rounds.append(("wayscore", *timed(graph.matrix, *ends)[:2]))
            for name, lengths in peers.items():
                rows = sources[:PANDARM_ROWS] if name == "pandarm" else sources
                took_s = np.array(timed(lengths, rows, targets)[:2])
                rounds.append((name, *took_s * SIZE / len(rows)))

        columns = ["name", "matrix_s", "cpu_s"]
        results = pd.DataFrame(rounds, columns=columns).groupby("name", sort=False).median()
        results["preparation_s"] = pd.Series({name: one.wall_s for name, one in prepared.items()})
        results["same_length"] = share_that_agrees(graph, chosen[:, :PANDARM_ROWS], peers)
        print(results.round(3))
        for options in ({"at": "night"}, {"avoid": "steps"}):
            print(f"With {options}: {timed(partial(graph.matrix, *ends, **options)).wall_s:.3f} s")
        for repeats in (1, 4):
            tracemalloc.start()
            table = graph.matrix(*(pd.concat([side] * repeats) for side in ends))
            peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            size_mb = table.memory_usage().sum() / 1e6
            print(f"{len(table):,} pairs: a peak of {peak_mb:.0f} MB, a table of {size_mb:.0f} MB")
    ratio = results["matrix_s"]["wayscore"] / results["matrix_s"]["scipy"]
    sys.exit(not judge("matrix against scipy", ratio, at_most=0.2))


if __name__ == "__main__":
    main()
