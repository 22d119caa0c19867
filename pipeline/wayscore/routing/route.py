"""A route, as it is handed to the caller."""

from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field, replace
from typing import TYPE_CHECKING, Any, cast

import shapely

from wayscore.directions import Caution, Step
from wayscore.errors import BadArgumentError, checking_call
from wayscore.routing.route_context import RouteContext
from wayscore.store.manifest import Manifest

if TYPE_CHECKING:
    import folium

__all__ = ["TOTALS", "Route", "RouteContext", "context_of", "feature", "feature_collection"]

TOTALS = (
    *("length_m", "travel_time_s", "score", "turn_score", "risk", "confidence", "secluded_m"),
    *("turns", "blind_turns", "effort"),
)


@dataclass(frozen=True, kw_only=True)
class Route:
    """A route between the points of the streets that are the nearest to reach from its two ends.

    `geometry` is a WGS84 line. The first and the last of `edge_ids` may be travelled in part, and
    then count in proportion. `score` sums the objective's score, and `risk` the risk of the
    `period`, "day" or "night", as the request weighed it. `confidence` is the mean along the way.
    `from_snap_m` and `to_snap_m` are the distances from the given ends to the route. `elapsed_ms`
    covers the whole query. `notes` say what to know of the answer, such as that something could not
    be avoided. `is_exact` says that no route within the budget is better. `turn_score` is what its
    turns earn under the request's `turn_scores`, less what they cost under its `turn_penalty`.

    A pickled route keeps all this and its directions, but not its graph.
    """

    algorithm: str
    edge_ids: tuple[int, ...] = field(repr=False)
    geometry: shapely.LineString = field(repr=False)
    length_m: float
    travel_time_s: float
    score: float
    turn_score: float
    risk: float
    confidence: float
    period: str
    from_snap_m: float
    to_snap_m: float
    elapsed_ms: float
    is_exact: bool = True
    notes: tuple[str, ...] = ()
    alternatives: "tuple[Route, ...]" = field(default=(), repr=False)
    # These are no fields, so `asdict` and `DataFrame` leave them out, while `replace` keeps them.
    _context: InitVar[RouteContext | None] = None
    _shortest: InitVar["Route | None"] = None

    def __post_init__(self, context: RouteContext | None, shortest: "Route | None") -> None:
        if context is None:
            raise BadArgumentError("a Route is not made by hand; get one from `graph.route`")
        vars(self).update(_context=context, _shortest=shortest)

    @property
    def shortest(self) -> "Route":
        """The shortest route between the same ends, to compare with."""
        return cast("Route | None", vars(self)["_shortest"]) or self

    @property
    def shortest_length_m(self) -> float:
        """The length of `shortest`."""
        return self.shortest.length_m

    @property
    def secluded_m(self) -> float:
        """How much of it is out of sight of a street, unlit, in a tunnel or on a fast road."""
        return context_of(self).secluded_m

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """The stretches to know of beforehand, in order."""
        return context_of(self).cautions

    @property
    def turns(self) -> int:
        """Its bends of 40 degrees or more at junctions. Crossing to the other pavement is none."""
        return context_of(self).count_turns(self.geometry).turns

    @property
    def blind_turns(self) -> int:
        """Its turns with no traffic lights and no named place within 40 m."""
        return context_of(self).count_turns(self.geometry).blind_turns

    @property
    def effort(self) -> float:
        """What it takes to follow, in unmarked turns at a plain crossroads."""
        return context_of(self).effort

    @property
    def summary(self) -> str:
        """The route in a sentence or two: the streets that matter, and where to turn."""
        return context_of(self).summary

    @property
    def directions(self) -> tuple[Step, ...]:
        """Steps that a person can follow, from setting off to arriving."""
        steps = context_of(self).steps
        if self.edge_ids:
            return steps
        lon, lat = self.geometry.coords[0]
        return tuple(replace(step, lat=lat, lon=lon) for step in steps)

    @checking_call
    def explore(
        self, *, m: "folium.Map | None" = None, tiles: Any = "OpenStreetMap"
    ) -> "folium.Map":
        """Return an interactive map of it, with its cautions, its alternatives and the shortest.

        `m` and `tiles` are as in `Graph.explore`. It needs `wayscore[explore]`.
        """
        from wayscore.notebook.maps import route_map

        graph = context_of(self).provenance
        shown = self.__geo_interface__, self.shortest.geometry
        return route_map(*shown, graph.warnings, graph.attribution, m, tiles)

    def _repr_html_(self) -> str:
        from wayscore.notebook.cards import route_card

        graph = context_of(self).provenance
        return route_card(self.__geo_interface__["properties"], graph.warnings, graph.attribution)

    def __getstate__(self) -> dict[str, Any]:
        context_of(self).count_turns(self.geometry)  # while the graph is at hand
        return vars(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The route as a GeoJSON Feature."""
        return {
            "type": "Feature",
            "geometry": {
                "type": "LineString",
                "coordinates": shapely.get_coordinates(self.geometry).tolist(),
            },
            "properties": {
                "algorithm": self.algorithm,
                "edge_ids": list(self.edge_ids),
                **{name: getattr(self, name) for name in TOTALS},
                **{f"shortest_{name}": getattr(self.shortest, name) for name in TOTALS},
                "period": self.period,
                "from_snap_m": self.from_snap_m,
                "to_snap_m": self.to_snap_m,
                "elapsed_ms": self.elapsed_ms,
                "is_exact": self.is_exact,
                "notes": list(self.notes),
                "summary": self.summary,
                "cautions": list(map(_fields_of, self.cautions)),
                "directions": [
                    _fields_of(step) | {"cautions": list(map(_fields_of, step.cautions))}
                    for step in self.directions
                ],
                "alternatives": [other.__geo_interface__ for other in self.alternatives],
            },
        }


def context_of(route: Route) -> RouteContext:
    """For the rest of this package. It is no method, as all of those are public."""
    return cast(RouteContext, vars(route)["_context"])


def _fields_of(thing: Step | Caution) -> dict[str, Any]:
    return {name: getattr(thing, name) for name in thing.__slots__}


def feature_collection(manifest: Manifest, answers: Sequence[Route | str]) -> dict[str, Any]:
    return {
        "type": "FeatureCollection",
        "version": manifest.version,
        "attribution": manifest.attribution,
        "warnings": manifest.warnings(),
        "features": list(map(feature, answers)),
    }


def feature(answer: Route | str) -> dict[str, Any]:
    """Text stands for a pair of ends without a route, and says why."""
    if isinstance(answer, str):
        return {"type": "Feature", "geometry": None, "properties": {"error": answer}}
    return answer.__geo_interface__
