"""Where someone who walks out of a railway station first reaches a street."""

from functools import cached_property, lru_cache
from heapq import heappop, heappush
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from wayscore.runtime.arrays import Floats, Ints

if TYPE_CHECKING:
    from wayscore.store.versions import VersionFiles

_RAILWAY_STATIONS = ("railway=station", "railway=halt")
_NO_STREETS = (
    *("footway", "path", "steps", "platform", "corridor", "elevator", "cycleway", "track"),
    *("bridleway", "pier", "ferry", "motorway", "motorway_link"),
)
_COLUMNS = ("u", "v", "highway", "form", "beside", "length_m", "geometry")
_SAME_M = 30.0
_MOST_M = 300.0


class Forecourts:
    """Reads the walking graph when a station is first asked for."""

    def __init__(self, version: "VersionFiles") -> None:
        self._version, self._plane = version, version.manifest.plane
        self.of = lru_cache(2**10)(self._find)

    def _find(self, station: shapely.Point) -> shapely.Point:
        """A bus station, and one with no street near, keep their own point."""
        if not shapely.dwithin(self._stations, station, _SAME_M).any():
            return station
        node_ids, xy = self._junctions
        near = node_ids[np.hypot(*(xy - station.coords[0]).T) <= _MOST_M]
        u, v = (self._edges[end].to_numpy() for end in "uv")
        ways = self._edges.take(np.flatnonzero(np.isin(u, near) | np.isin(v, near))).to_pandas()
        ways["geometry"] = self._plane.project(shapely.from_wkb(ways["geometry"]))
        ways["distance_m"] = shapely.distance(ways["geometry"].to_numpy(), station)
        is_street = ~ways["highway"].isin(_NO_STREETS) | ways["beside"].notna()
        ways["is_street"] = is_street & ~ways["form"].isin(("bridge", "tunnel"))
        streets = ways[ways["is_street"] & (ways["distance_m"] <= _MOST_M)]
        if streets.empty:
            return station
        nearest = ways.loc[ways["distance_m"].idxmin()]
        if nearest["is_street"]:
            return station
        if (way_out := _walk_out(ways, nearest, station)) is not None:
            return shapely.Point(xy[node_ids == way_out][0])
        street = streets.loc[streets["distance_m"].idxmin(), "geometry"]
        return shapely.get_point(shapely.shortest_line(street, station), 0)

    @cached_property
    def _stations(self) -> np.ndarray:
        features = self._version.table("features")
        return self._plane.project(features.geometry[features["tag"].isin(_RAILWAY_STATIONS)])

    @cached_property
    def _edges(self) -> pa.Table:
        return self._version.arrow("walk/edges", *_COLUMNS)

    @cached_property
    def _junctions(self) -> tuple[Ints, Floats]:
        nodes = self._version.table("walk/nodes")
        xy = self._plane.xy(*shapely.get_coordinates(nodes.geometry).T)
        return nodes["node_id"].to_numpy(), np.column_stack(xy)


def _walk_out(ways: pd.DataFrame, first: pd.Series, station: shapely.Point) -> int | None:
    """Return the junction with a street that is the shortest walk away, if one is near."""
    on_streets = set(ways.loc[ways["is_street"], ["u", "v"]].to_numpy().ravel())
    along_m = first["geometry"].project(station)
    waiting = sorted([(along_m, first["u"]), (first["geometry"].length - along_m, first["v"])])
    u, v, length_m = (ways[column].to_numpy() for column in ("u", "v", "length_m"))
    passed = set()
    while waiting and waiting[0][0] <= _MOST_M:
        walked_m, node = heappop(waiting)
        if node in on_streets:
            return int(node)
        if node not in passed:
            passed.add(node)
            for way in np.flatnonzero(u == node):
                heappush(waiting, (walked_m + length_m[way], v[way]))
    return None
