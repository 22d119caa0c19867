"""From what a user gives as the end of a route to a point on a street."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from wayscore.errors import BadEndError
from wayscore.gazetteer import Gazetteer
from wayscore.geo import great_circle_m
from wayscore.matching.index import StreetIndex

MAX_SNAP_M = 500.0
# How much further than its nearest street an end may move, to get off an unconnected one.
DETACHED_SLACK_M = 150.0

End = str | tuple[float, float]

_AT_JUNCTION_M = 1.0
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|[-+]?inf"
_COORDINATES = re.compile(rf"(?i)\(?\s*({_NUMBER})\s*[,; ]\s*({_NUMBER})\s*\)?")


@dataclass(frozen=True)
class Snap:
    street: int
    share: float  # of the street's length, along its row in `StreetIndex.streets`
    x: float
    y: float
    distance_m: float  # from the given point


def resolve_end(end: End, gazetteer: Callable[[], Gazetteer]) -> tuple[float, float]:
    """Return the latitude and longitude of coordinates or of a place's name."""
    if isinstance(end, str):
        match = _COORDINATES.fullmatch(end.strip())
        if not match:
            return _find_place(end, gazetteer())
        end = float(match[1]), float(match[2])
    try:
        lat, lon = map(float, end)
    except (TypeError, ValueError):
        raise BadEndError(f"{end!r} is neither (lat, lon) nor a place name") from None
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise BadEndError(f"{lat:g},{lon:g} is no point on Earth; give lat,lon in degrees")
    return lat, lon


def _find_place(name: str, gazetteer: Gazetteer) -> tuple[float, float]:
    found = gazetteer.find(name)
    if len(found) == 1:
        return found[0].lat, found[0].lon
    if found:
        choices = "; ".join(f"{p.lat:.5f},{p.lon:.5f} ({p.kind})" for p in found[:5])
        raise BadEndError(
            f"{len(found)} places are called {name!r}; give one as lat,lon: {choices}"
        )
    similar = " or ".join(map(repr, gazetteer.similar(name)))
    advice = f"did you mean {similar}?" if similar else "give a name on the map, or lat,lon"
    raise BadEndError(f"no place on this map is called {name!r}; {advice}")


class Snapper:
    def __init__(self, nodes: gpd.GeoDataFrame, index: StreetIndex) -> None:
        self._index = index
        self._lon, self._lat = nodes.geometry.x.to_numpy(), nodes.geometry.y.to_numpy()
        ends = np.searchsorted(nodes["node_id"], index.streets[["u", "v"]].to_numpy())
        first, last = nodes["component"].to_numpy()[ends].T
        self._component = np.where(first == last, first, -1)

    def nearest(self, lat: float, lon: float) -> Snap:
        street, _ = self._index.nearest([lon], [lat], max_m=MAX_SNAP_M)
        if street[0] < 0:
            raise BadEndError(self._explain_far(lat, lon))
        return self._onto(int(street[0]), lat, lon)

    def connected(self, a: tuple[float, float], b: tuple[float, float]) -> tuple[Snap, Snap] | None:
        """Snap two points into one strong component, if they both lie close to one."""
        near_a, near_b = self._by_component(*a), self._by_component(*b)
        pairs = [(near_a[part], near_b[part]) for part in sorted(near_a.keys() & near_b.keys())]
        return min(pairs, key=lambda pair: pair[0].distance_m + pair[1].distance_m, default=None)

    def _by_component(self, lat: float, lon: float) -> dict[int, Snap]:
        radius_m = min(self.nearest(lat, lon).distance_m + DETACHED_SLACK_M, MAX_SNAP_M)
        near = self._index.within([lon], [lat], radius_m=radius_m).sort_values("distance_m")
        near["component"] = self._component[near["street_id"]]
        nearest = near[near["component"] >= 0].drop_duplicates("component")
        return {row.component: self._onto(row.street_id, lat, lon) for row in nearest.itertuples()}

    def _onto(self, street: int, lat: float, lon: float) -> Snap:
        line, point = self._index.lines[street], shapely.Point(self._index.plane.xy(lon, lat))
        length_m, along_m = line.length, line.project(point)
        if min(along_m, length_m - along_m) < _AT_JUNCTION_M:
            along_m = 0.0 if along_m <= length_m / 2 else length_m
        foot = line.interpolate(along_m)
        return Snap(street, along_m / (length_m or 1.0), foot.x, foot.y, foot.distance(point))

    def _explain_far(self, lat: float, lon: float) -> str:
        distance_km = great_circle_m(lon, lat, self._lon, self._lat).min() / 1000
        if self._index.nearest([lat], [lon], max_m=MAX_SNAP_M)[0][0] >= 0:
            cause = "latitude and longitude seem to be swapped: give lat,lon"
        else:
            cause = (
                f"the map covers latitudes {self._lat.min():.3f} to {self._lat.max():.3f} "
                f"and longitudes {self._lon.min():.3f} to {self._lon.max():.3f}"
            )
        return f"{lat:g},{lon:g} is {distance_km:,.1f} km from the nearest street; {cause}"
