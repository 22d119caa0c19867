"""The version that is being served, and the change to a newer one."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

import shapely

from wayscore.errors import NoRouteError, WayscoreError
from wayscore.geo.shapes import points_along
from wayscore.graph import Graph
from wayscore.routing.options import ALGORITHMS
from wayscore.routing.pieces import LARGEST
from wayscore.routing.searches import prepare
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import NotPublishedError, Version, find_version
from wayscore.web.terrain_tiles import read_terrain
from wayscore.web.tiles import Tiles

log = logging.getLogger(__name__)

CHECK_EVERY_S = 1.0
_RETRY_AFTER_S = 30.0


class LoadedVersion:
    """One version, loaded whole. A request keeps the one that it began with."""

    def __init__(self, version: Version) -> None:
        log.info("Loading version %s", version.manifest.version)
        self.manifest = version.manifest
        self._streets = {str(mode): ScoredStreets(version, mode) for mode in self.manifest.modes}
        self._graphs = {mode: Graph(streets) for mode, streets in self._streets.items()}
        places = version.table("places")
        places = places[places["name"].isin(version.table("features")["name"])]  # main names only
        self._tiles = {
            mode: Tiles(streets.edges, places) for mode, streets in self._streets.items()
        }
        self.terrain = read_terrain(version, next(iter(self._streets.values())).edges)
        self.gazetteer = next(iter(self._streets.values())).gazetteer
        self.gazetteer.search("1 a", limit=1)  # so that the first to type need not wait
        for mode, streets in self._streets.items():
            streets.gazetteer = self.gazetteer
            self._try_out(mode)

    def graph(self, mode: str) -> Graph:
        self.manifest.check_mode(mode)
        return self._graphs[mode]

    def tiles(self, mode: str) -> Tiles:
        self.manifest.check_mode(mode)
        return self._tiles[mode]

    def line(self, mode: str, edge_id: int) -> shapely.LineString:
        return self._streets[mode].edges.geometry.iloc[edge_id]

    def _try_out(self, mode: str) -> None:
        """Read all that requests will, so that a damaged file keeps this version from serving."""
        edge = int(self._streets[mode].edges["length_m"].argmax())
        a, b = points_along([self.line(mode, edge)], [0.4, 0.6])
        graph, ends = self._graphs[mode], ((a.y, a.x), (b.y, b.x))
        graph.route(*ends, at="12:00", weights={"crime": 1}, turn_penalty=1)
        _ = graph.route(*ends).directions
        graph.explain(edge)
        with suppress(NoRouteError):  # A long trip has a search and tables of its own.
            graph.route(*_far_apart(self._streets[mode]))


def _far_apart(streets: ScoredStreets) -> list[tuple[float, float]]:
    """Return two connected junctions near opposite corners of the map."""
    points = streets.nodes.geometry[streets.nodes["component"] == LARGEST]
    order = (points.x + points.y).to_numpy().argsort()
    ends = points.iloc[order[[len(order) // 20, -1 - len(order) // 20]]]
    return list(zip(ends.y, ends.x, strict=True))


class VersionWatcher:
    """Follows a store. The last good version serves until a newer one is ready."""

    def __init__(self, location: str, *, wait: bool = False) -> None:
        self._find: Callable[[], Version] = lambda: find_version(location)
        self.current = LoadedVersion(self._first(wait))
        self.fault: str | None = None  # why the latest version is not the one that is served
        self._stopping = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, name="versions", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()

    def refresh(self) -> None:
        try:
            version = self._find()
            if version.manifest.version != self.current.manifest.version:
                self.current = LoadedVersion(version)
                log.info("Serving version %s", version.manifest.version)
            self.fault = None
        except Exception as error:  # Whatever the store does, the server goes on.
            self.fault = str(error) if isinstance(error, WayscoreError) else repr(error)
            log.warning("Still serving %s: %s", self.current.manifest.version, self.fault)

    def _first(self, wait: bool) -> Version:
        is_said = False
        while True:
            try:
                return self._find()
            except NotPublishedError:
                if not wait:
                    raise
            if not is_said:
                log.info("Waiting for the first version to be published")
                is_said = True
            time.sleep(CHECK_EVERY_S)

    def _watch(self) -> None:
        for algorithm in ALGORITHMS:
            prepare(algorithm)
        while not self._stopping.wait(_RETRY_AFTER_S if self.fault else CHECK_EVERY_S):
            self.refresh()
