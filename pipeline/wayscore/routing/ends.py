"""From what a user gives as the end of a route to a junction of the graph."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from wayscore.errors import WayscoreError
from wayscore.gazetteer import Gazetteer
from wayscore.geo import great_circle_m
from wayscore.matching.index import StreetIndex

MAX_SNAP_M = 500.0
# How much further than its nearest street an end may move, to get off an unconnected one.
DETACHED_SLACK_M = 150.0

End = str | tuple[float, float]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|[-+]?inf"
_COORDINATES = re.compile(rf"(?i)\(?\s*({_NUMBER})\s*[,; ]\s*({_NUMBER})\s*\)?")


@dataclass(frozen=True)
class Snap:
    node: int  # a row of the nodes table
    street_m: float  # from the point to the street
    junction_m: float  # from the point to the node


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
        raise WayscoreError(f"{end!r} is neither (lat, lon) nor a place name") from None
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise WayscoreError(f"{lat:g},{lon:g} is no point on Earth; give lat,lon in degrees")
    return lat, lon


def _find_place(name: str, gazetteer: Gazetteer) -> tuple[float, float]:
    found = gazetteer.find(name)
    if len(found) == 1:
        return found[0].lat, found[0].lon
    if found:
        choices = "; ".join(f"{p.lat:.5f},{p.lon:.5f} ({p.kind})" for p in found[:5])
        raise WayscoreError(
            f"{len(found)} places are called {name!r}; give one as lat,lon: {choices}"
        )
    similar = " or ".join(map(repr, gazetteer.similar(name)))
    advice = f"did you mean {similar}?" if similar else "give a name on the map, or lat,lon"
    raise WayscoreError(f"no place on this map is called {name!r}; {advice}")


class Snapper:
    def __init__(self, nodes: gpd.GeoDataFrame, index: StreetIndex) -> None:
        self._index = index
        self._lon, self._lat = nodes.geometry.x.to_numpy(), nodes.geometry.y.to_numpy()
        self._component = nodes["component"].to_numpy()
        self._ends = np.searchsorted(nodes["node_id"], index.streets[["u", "v"]].to_numpy())

    def nearest(self, lat: float, lon: float) -> Snap:
        """Snap to the nearer end of the nearest street."""
        street, distance_m = self._index.nearest([lon], [lat], max_m=MAX_SNAP_M)
        if street[0] < 0:
            raise WayscoreError(self._explain_far(lat, lon))
        return self._snaps(lat, lon, street[0], distance_m[0])[0]

    def connected(self, a: tuple[float, float], b: tuple[float, float]) -> tuple[Snap, Snap] | None:
        """Snap two points into one strong component, if they both lie close to one."""
        near_a, near_b = self._by_component(*a), self._by_component(*b)
        pairs = [(near_a[part], near_b[part]) for part in sorted(near_a.keys() & near_b.keys())]
        return min(pairs, key=lambda pair: pair[0].street_m + pair[1].street_m, default=None)

    def _by_component(self, lat: float, lon: float) -> dict[int, Snap]:
        nearest = self.nearest(lat, lon)
        radius_m = min(nearest.street_m + DETACHED_SLACK_M, MAX_SNAP_M)
        near = self._index.within([lon], [lat], radius_m=radius_m).sort_values("distance_m")
        found: dict[int, Snap] = {}
        for street, distance_m in zip(near["street_id"], near["distance_m"], strict=True):
            for snap in self._snaps(lat, lon, street, distance_m):
                if snap.junction_m <= nearest.junction_m + DETACHED_SLACK_M:
                    found.setdefault(self._component[snap.node], snap)
        return found

    def _snaps(self, lat: float, lon: float, street: int, street_m: float) -> list[Snap]:
        """Return both ends of a street, the nearer first."""
        ends = self._ends[street]
        distances_m = great_circle_m(lon, lat, self._lon[ends], self._lat[ends])
        snaps = [Snap(int(ends[i]), float(street_m), float(distances_m[i])) for i in (0, 1)]
        return sorted(snaps, key=lambda snap: snap.junction_m)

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
