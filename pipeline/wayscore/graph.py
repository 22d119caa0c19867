"""A published graph, for one travel mode."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

import geopandas as gpd

from wayscore.artifact.versions import Version, find_version
from wayscore.gazetteer import Gazetteer
from wayscore.geo import Plane
from wayscore.matching.index import StreetIndex
from wayscore.routing.ends import End
from wayscore.routing.options import DEFAULT_ALGORITHM, DEFAULT_OVERHEAD
from wayscore.routing.route import Route

if TYPE_CHECKING:
    import networkx as nx

    from wayscore.routing.router import Router


def load(path: str | os.PathLike[str], mode: str = "walk") -> "Graph":
    """Load a graph from a store (its latest version), a version folder or a city config."""
    return Graph(find_version(path), mode)


class Graph:
    """Scored streets and routes on them. Get one from `wayscore.load`."""

    def __init__(self, version: Version, mode: str) -> None:
        version.check_mode(mode)
        self._version = version
        self._mode = mode
        self._nodes = version.table(f"{mode}/nodes")
        self._edges = version.table(f"{mode}/edges")

    def __repr__(self) -> str:
        manifest = self._version.manifest
        invented = ", invented evidence" if manifest.invented else ""
        size = f"{len(self._edges):,} edges"
        return f"<Graph of {manifest.city}, {self.mode}, {self.version}: {size}{invented}>"

    @property
    def mode(self) -> str:
        return self._mode

    @property
    def version(self) -> str:
        return self._version.manifest.version

    @property
    def manifest(self) -> dict[str, Any]:
        """The content of manifest.json."""
        return self._version.manifest.model_dump(mode="json")

    @property
    def warnings(self) -> list[str]:
        """What to tell anyone who relies on this graph, such as that a source is stale."""
        return self._version.manifest.warnings()

    @cached_property
    def nodes(self) -> gpd.GeoDataFrame:
        """One row per junction, in WGS84. Changing it does not affect routes."""
        return self._nodes.copy()

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """One row per directed edge, in order of `edge_id`. Changing it does not affect routes."""
        return self._edges.copy()

    def route(
        self,
        a: End,
        b: End,
        *,
        algorithm: str | None = None,
        objective: str = "safety",
        overhead: float = DEFAULT_OVERHEAD,
    ) -> Route:
        """Find a route at most `overhead` percent longer than the shortest.

        An end is `(lat, lon)`, `"lat,lon"` or a place name. Raises `NoRouteError` if the ends are
        not connected, and `WayscoreError` for any other mistake.
        """
        algorithm = DEFAULT_ALGORITHM if algorithm is None else algorithm
        return self._router.route(a, b, algorithm=algorithm, objective=objective, overhead=overhead)

    def to_osmnx(self) -> "nx.MultiDiGraph":
        """Return a graph that osmnx's functions accept, with the scores as edge attributes."""
        from wayscore.artifact.osmnx_graph import to_multidigraph

        chains = self._version.table(f"{self.mode}/chains")
        return to_multidigraph(self._nodes, self._edges, chains, self._version.manifest)

    @cached_property
    def _gazetteer(self) -> Gazetteer:
        return Gazetteer(self._version.table("places"))

    @cached_property
    def _router(self) -> "Router":
        from wayscore.routing.router import Router  # imports numba

        index = StreetIndex(self._edges, Plane(*self._version.manifest.map.centre))
        return Router(self._nodes, self._edges, index, lambda: self._gazetteer)
