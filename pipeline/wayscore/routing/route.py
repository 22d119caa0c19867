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
    """A route that `Graph.route` has found, with its figures, its cautions and its directions.

    The route runs between the points on the streets that are easiest to reach from the two given
    places. A pickled route keeps its figures and its directions, but not its graph.

    Attributes:
        algorithm: The search that found the route.
        edge_ids: The edges in the order of travel. The first and the last may be travelled in part,
            and then count in proportion.
        geometry: The route's line, in WGS84.
        length_m: The length in metres.
        travel_time_s: The travel time in seconds.
        score: The sum of the edges' `safety_classic` or `navigability`, whichever the objective
            uses.
        turn_score: The points that the turns earn under the request's `turn_scores`, less the
            points that they cost under its `turn_penalty`.
        risk: The sum of the edges' risk in the `period`, with the request's weights applied.
        confidence: The mean confidence along the way, from 0 to 1. Below 0.5, a low risk means that
            little is known, and not that the way is safe.
        period: Whether the risk is that of the "day" or of the "night".
        from_snap_m: The distance in metres from the given start to the route.
        to_snap_m: The distance in metres from the route to the given destination.
        elapsed_ms: How long the whole query took, in milliseconds.
        is_exact: Whether the search has proved that no route within the budget is better.
        notes: Sentences to show with the route, such as that something could not be avoided.
        alternatives: The further routes that were asked for and found.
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
        """The length of the shortest route, in metres."""
        return self.shortest.length_m

    @property
    def secluded_m(self) -> float:
        """The metres that are out of sight of a street, unlit, in a tunnel or on a fast road."""
        return context_of(self).secluded_m

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """The stretches that a traveller should know of beforehand, in the order of travel."""
        return context_of(self).cautions

    @property
    def turns(self) -> int:
        """The number of bends of 40 degrees or more at junctions.

        Crossing to the other pavement does not count as a turn.
        """
        return context_of(self).count_turns(self.geometry).turns

    @property
    def blind_turns(self) -> int:
        """The number of turns with no traffic lights and no named place within 40 m."""
        return context_of(self).count_turns(self.geometry).blind_turns

    @property
    def effort(self) -> float:
        """How hard the route is to follow. One unit is an unmarked turn at a plain crossroads."""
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
        """Draw the route, its cautions, its alternatives and the shortest route on a folium map.

        The map is returned. `m` and `tiles` are as in `Graph.explore`, and this also needs
        `wayscore[explore]`.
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
