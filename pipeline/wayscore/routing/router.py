"""Answers route queries on one mode's graph."""

import time
from collections.abc import Callable
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from wayscore.arrays import Ints
from wayscore.errors import NoRouteError
from wayscore.gazetteer import Gazetteer
from wayscore.matching.index import StreetIndex
from wayscore.routing.ends import End, Snap, Snapper, resolve_end
from wayscore.routing.network import make_network
from wayscore.routing.options import OBJECTIVES, check_options
from wayscore.routing.route import Route
from wayscore.routing.searches import SEARCHES, Problem, Scratch, prepare
from wayscore.routing.shortest import shortest_path


class Router:
    """Safe to share between threads."""

    def __init__(
        self,
        nodes: gpd.GeoDataFrame,
        edges: gpd.GeoDataFrame,
        index: StreetIndex,
        gazetteer: Callable[[], Gazetteer],
    ) -> None:
        tail, head = np.searchsorted(nodes["node_id"], edges[["u", "v"]].to_numpy().T)
        x, y = index.plane.xy(nodes.geometry.x.to_numpy(), nodes.geometry.y.to_numpy())
        self._network = make_network(tail, head, edges["length_m"], x, y)
        self._scratch = Scratch(self._network)
        self._snapper = Snapper(nodes, index)
        self._gazetteer = gazetteer
        self._points = nodes.geometry.to_numpy()
        self._lines = edges.geometry.to_numpy()
        self._travel_time_s = edges["travel_time_s"].to_numpy()
        self._scores = {name: np.array(edges[column]) for name, column in OBJECTIVES.items()}

    def route(self, a: End, b: End, *, algorithm: str, objective: str, overhead: float) -> Route:
        check_options(algorithm, objective, overhead)
        prepare(algorithm)
        started = time.perf_counter()
        start, end, path = self._connect(*(resolve_end(e, self._gazetteer) for e in (a, b)))
        score = self._scores[objective]

        def describe(name: str, path: Ints) -> Route:
            return Route(
                algorithm=name,
                edge_ids=tuple(path.tolist()),
                geometry=self._line(start, path),
                length_m=float(self._network.length_m[path].sum()),
                travel_time_s=float(self._travel_time_s[path].sum()),
                score=float(score[path].sum()),
                from_snap_m=start.junction_m,
                to_snap_m=end.junction_m,
                elapsed_ms=(time.perf_counter() - started) * 1000,
            )

        shortest = describe("shortest", path)
        if algorithm == "shortest":
            return shortest
        budget_m = shortest.length_m * (1 + overhead / 100)
        answer = SEARCHES[algorithm](Problem(self._network, self._scratch, path, budget_m, score))
        return replace(describe(algorithm, answer.path), notes=answer.notes, _shortest=shortest)

    def _connect(self, a: tuple[float, float], b: tuple[float, float]) -> tuple[Snap, Snap, Ints]:
        """Snap both ends and find the shortest path, stepping off a detached street if need be."""
        start, end = self._snapper.nearest(*a), self._snapper.nearest(*b)
        is_found, path = shortest_path(self._network, self._scratch.first, start.node, end.node)
        if not is_found:
            if not (ends := self._snapper.connected(a, b)):
                raise NoRouteError(
                    f"no route from {a[0]:.5f},{a[1]:.5f} to {b[0]:.5f},{b[1]:.5f}: the streets "
                    "there are not connected on this map"
                )
            start, end = ends
            _, path = shortest_path(self._network, self._scratch.first, start.node, end.node)
        return start, end, path

    def _line(self, start: Snap, path: Ints) -> shapely.LineString:
        origin = shapely.get_coordinates(self._points[start.node])
        if not len(path):
            return shapely.linestrings(np.repeat(origin, 2, axis=0))
        points, edge = shapely.get_coordinates(self._lines[path], return_index=True)
        # Each edge starts where the one before it ends.
        return shapely.linestrings(np.concatenate([origin, points[1:][edge[1:] == edge[:-1]]]))
