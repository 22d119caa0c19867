"""Random trips between junctions, of a wanted length along the streets."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wayscore import Graph
from wayscore.graph import router_of


class Trip(NamedTuple):
    source: int  # a row of the graph's nodes
    target: int
    a: tuple[float, float]
    b: tuple[float, float]


def simple_edges(graph: Graph) -> pd.DataFrame:
    """Return `u` and `v` as rows of the nodes, with the least `length_m` between them."""
    return _simplified(graph, graph.edges)


def through_ways(graph: Graph) -> pd.DataFrame:
    """The peers know nothing of access, so they get only the ways that any walk may use."""
    closures = router_of(graph).streets.closures
    is_closed = closures.under(closures.times.at(None, is_night=False)).is_closed
    return _simplified(graph, graph.edges[~(is_closed | graph.edges["destination_only"])])


def _simplified(graph: Graph, edges: pd.DataFrame) -> pd.DataFrame:
    ends = {end: np.searchsorted(graph.nodes["node_id"], edges[end]) for end in "uv"}
    by_row = edges[["length_m"]].assign(**ends).query("u != v")
    return by_row.groupby(["u", "v"], as_index=False).min()


def draw_trips(
    graph: Graph,
    count: int,
    low_m: float,
    high_m: float,
    seed: int = 0,
    *,
    edges: pd.DataFrame | None = None,
) -> list[Trip]:
    """The lengths are along `edges`, which are all of the graph's by default."""
    random, points = np.random.default_rng(seed), graph.nodes.geometry
    edges = simple_edges(graph) if edges is None else edges
    matrix = csr_array((edges["length_m"], (edges["u"], edges["v"])), (len(points),) * 2)
    trips: list[Trip] = []
    while len(trips) < count:
        source = int(random.integers(len(points)))
        length_m = dijkstra(matrix, indices=source, limit=high_m)
        if len(fitting := np.flatnonzero((low_m <= length_m) & (length_m <= high_m))):
            target = int(random.choice(fitting))
            a, b = ((point.y, point.x) for point in points[[source, target]])
            trips.append(Trip(source, target, a, b))
    return trips
