"""Random trips between junctions, and routes for them."""

import geopandas as gpd
import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.errors import WayscoreError
from wayscore.geo import Plane
from wayscore.routing.atlas import make_atlas
from wayscore.routing.exploring import Meter, Scratch, Stop, explore, survey
from wayscore.routing.merits import Merits
from wayscore.routing.network import NONE
from wayscore.routing.problem import Problem
from wayscore.routing.searches import SEARCHES, prepare

MIN_APART_M, MAX_APART_M = 800.0, 3000.0

_DRAWS_PER_TRIP = 20_000


class Trips:
    """Every pair of connected junctions that lie 0.8 to 3 km apart is equally likely."""

    def __init__(
        self,
        nodes: gpd.GeoDataFrame,
        edges: gpd.GeoDataFrame,
        plane: Plane,
        *,
        count: int,
        seed: int,
    ) -> None:
        x, y = plane.xy(nodes.geometry.x.to_numpy(), nodes.geometry.y.to_numpy())
        tail, head = np.searchsorted(nodes["node_id"], edges[["u", "v"]].to_numpy().T)
        self._atlas = make_atlas(tail, head, x, y)
        self._meter = Meter(np.array(edges["length_m"]), 1.0)
        self._seen = Scratch(self._atlas).seen
        self._street = edges["street_id"].to_numpy()
        self._ends = [
            [Stop(node, NONE, NONE, 0.0, x[node], y[node]) for node in pair]
            for pair in self._draw(nodes["component"].to_numpy(), count, seed).tolist()
        ]
        self.shortest = [
            explore(self._atlas, self._meter, start, end, 0.0, self._seen)[0]
            for start, end in self._ends
        ]

    def routes(self, algorithm: str, by_street: Floats, overhead: float) -> list[Ints]:
        """Route each trip, with the streets' values as both the score and the risk."""
        prepare(algorithm)
        paths = []
        for start, end in self._ends:
            trip = self._atlas, self._meter, start, end, 1 + overhead / 100, self._seen
            explore(*trip)
            corridor, shortest, edges, _ = survey(*trip)
            values = by_street[self._street[edges]].astype(float)
            problem = Problem(corridor, shortest, Merits(values), values)
            paths.append(edges[SEARCHES[algorithm](problem).path])
        return paths

    def length_m(self, paths: list[Ints]) -> float:
        return float(self._meter.cost[np.concatenate(paths)].sum())

    def streets(self, paths: list[Ints]) -> list[Ints]:
        return [self._street[path] for path in paths]

    def _draw(self, component: Ints, count: int, seed: int) -> Ints:
        random, x, y = np.random.default_rng(seed), self._atlas.x, self._atlas.y
        found = np.empty((0, 2), np.int64)
        for _ in range(count):
            pairs = random.integers(len(x), size=(_DRAWS_PER_TRIP, 2))
            a, b = pairs.T
            apart_m = np.hypot(x[a] - x[b], y[a] - y[b])
            fits = (
                (component[a] == component[b]) & (apart_m >= MIN_APART_M) & (apart_m <= MAX_APART_M)
            )
            found = np.concatenate([found, pairs[fits]])
            if len(found) >= count:
                return found[:count]
        raise WayscoreError(
            "the map is too small for a back-test, which needs trips of 0.8 to 3 km"
        )
