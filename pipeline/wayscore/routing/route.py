"""A route, as it is handed to the caller."""

from dataclasses import dataclass, field
from typing import Any

import shapely


@dataclass(frozen=True, kw_only=True)
class Route:
    """A route between the junctions nearest to its two ends.

    `geometry` is a WGS84 line. `score` sums the objective's score over the edges. `from_snap_m`
    and `to_snap_m` are the distances from the given ends to the route. `elapsed_ms` covers the
    whole query. `notes` say where the search stopped short.
    """

    algorithm: str
    edge_ids: tuple[int, ...] = field(repr=False)
    geometry: shapely.LineString = field(repr=False)
    length_m: float
    travel_time_s: float
    score: float
    from_snap_m: float
    to_snap_m: float
    elapsed_ms: float
    notes: tuple[str, ...] = ()
    _shortest: "Route | None" = field(default=None, repr=False)

    @property
    def shortest(self) -> "Route":
        """The shortest route between the same ends, to compare with."""
        return self._shortest or self

    @property
    def shortest_length_m(self) -> float:
        return self.shortest.length_m

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The route as a GeoJSON Feature."""
        totals = ("length_m", "travel_time_s", "score")
        return {
            "type": "Feature",
            "geometry": {
                "type": "LineString",
                "coordinates": shapely.get_coordinates(self.geometry).tolist(),
            },
            "properties": {
                "algorithm": self.algorithm,
                "edge_ids": list(self.edge_ids),
                **{name: getattr(self, name) for name in totals},
                **{f"shortest_{name}": getattr(self.shortest, name) for name in totals},
                "from_snap_m": self.from_snap_m,
                "to_snap_m": self.to_snap_m,
                "elapsed_ms": self.elapsed_ms,
                "notes": list(self.notes),
            },
        }
