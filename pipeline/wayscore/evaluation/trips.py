"""Random trips between junctions, and routes for them."""

import geopandas as gpd
import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.errors import WayscoreError
from wayscore.geo import Plane
from wayscore.routing.network import make_marks, network_of
from wayscore.routing.searches import SEARCHES, TIE_BREAK_PER_METRE, Problem, prepare
from wayscore.routing.shortest import shortest_path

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
        self._network = network_of(nodes, edges, plane)
        self._marks = [make_marks(self._network) for _ in range(4)]
        self._street = edges["street_id"].to_numpy()
        prepare("shortest")
        self.shortest = [
            shortest_path(self._network, self._marks[0], source, target)[1]
            for source, target in self._draw(nodes["component"].to_numpy(), count, seed).tolist()
        ]

    def routes(self, algorithm: str, by_street: Floats, overhead: float) -> list[Ints]:
        """Route each trip, with the streets' values as both the score and the risk."""
        prepare(algorithm)
        score = by_street[self._street].astype(float)
        risk = score + TIE_BREAK_PER_METRE * self._network.length_m
        budgets_m = (self.length_m([path]) * (1 + overhead / 100) for path in self.shortest)
        return [
            SEARCHES[algorithm](
                Problem(self._network, self._marks, path, budget_m, score, risk)
            ).path
            for path, budget_m in zip(self.shortest, budgets_m, strict=True)
        ]

    def length_m(self, paths: list[Ints]) -> float:
        return float(self._network.length_m[np.concatenate(paths)].sum())

    def streets(self, paths: list[Ints]) -> list[Ints]:
        return [self._street[path] for path in paths]

    def _draw(self, component: Ints, count: int, seed: int) -> Ints:
        random, x, y = np.random.default_rng(seed), self._network.x, self._network.y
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
