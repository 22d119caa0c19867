"""A scored graph for one travel mode: the public face of what the other packages do.

Each method imports what it needs when it is called, so that a single route starts quickly.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

from wayscore.errors import (
    BadArgumentError,
    WayscoreError,
    blaming,
    brief,
    check_choice,
    check_flag,
    check_path,
    checking_call,
)
from wayscore.frames.requests import check_request
from wayscore.frames.watching import WatchedTables
from wayscore.languages import DEFAULT_LANGUAGE
from wayscore.routing.ends import Resolved, is_text_or_pair, resolve_end
from wayscore.routing.options import DEFAULT_OVERHEAD
from wayscore.routing.route import Route
from wayscore.runtime.arrays import Floats
from wayscore.scored.held_version import HeldVersion
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import find_version

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import networkx as nx
    import pandas as pd
    import shapely
    from numpy.typing import ArrayLike

    from wayscore.analysis.explain import Explainer
    from wayscore.frames.places import Places
    from wayscore.routing.router import Router

Place: TypeAlias = "str | tuple[float, float] | shapely.Geometry | pd.Series | pd.DataFrame"
ManyPlaces: TypeAlias = "Place | Iterable[Place] | Places"

_KEPT_FOR_WORKERS = 2


@checking_call
def load(path: str | os.PathLike[str], mode: str = "walk") -> "Graph":
    """Open a published graph.

    Args:
        path: A store, a version's folder or a city config. A store gives its latest version, and
            may be a folder or an fsspec URL such as `s3://bucket/newport`.
        mode: The way of travelling, "walk" or "drive".

    Returns:
        The graph of that version. It stays the same when a later version is published.

    Examples:
        >>> graph = wayscore.load("newport.yaml")
    """
    location = check_path("path", path, "give a store, a version folder or a city config")
    if not isinstance(mode, str):
        check_choice("mode", mode, ("walk", "drive"))
    version = find_version(location)
    return Graph(ScoredStreets(HeldVersion(version.manifest, version.folder), mode))


class Graph:
    """The scored streets of a city for one mode of travel, and the routes on them.

    Get a graph from `wayscore.load`, `wayscore.run` or `wayscore.build`.

    Where a method takes one place, give `(lat, lon)`, `"lat,lon"`, a name, an address, a shapely
    `Point(lon, lat)`, or a GeoDataFrame or GeoSeries of one row in any CRS. Where a method takes
    many places, give a GeoDataFrame or GeoSeries, a DataFrame with the columns `lat` and `lon`, or
    a list of places. A frame's index gives the ids in the result.

    Threads may share a graph. A pickled graph refers to its stored version, and holds the tables
    themselves only if the graph was never stored.
    """

    @checking_call
    def __init__(self, streets: ScoredStreets) -> None:
        if not isinstance(streets, ScoredStreets):
            raise BadArgumentError(
                f"a Graph is not made from {brief(streets)}; get one from `wayscore.load(path)`, "
                "`wayscore.run(config)` or `wayscore.build(osm, ...)`"
            )
        self._streets = streets
        self._tables = WatchedTables(self._streets)
        self._original: Graph | None = None  # whose router and explainer this one shares

    @property
    def mode(self) -> str:
        """The mode of travel, "walk" or "drive"."""
        return self._streets.mode

    @property
    def version(self) -> str:
        """The name of the graph's version, which is the time at which its run began."""
        return self._streets.manifest.version

    @property
    def manifest(self) -> dict[str, Any]:
        """The content of manifest.json: the sources, their counts, the settings and the credits."""
        return self._streets.manifest.model_dump(mode="json")

    @property
    def warnings(self) -> list[str]:
        """Sentences to show to anyone who relies on this graph, such as that a source is stale."""
        return self._streets.tables.warnings()

    @property
    def nodes(self) -> "gpd.GeoDataFrame":
        """A GeoDataFrame in WGS84 with a row for each junction. Routes ignore changes to it."""
        return self._tables.get("nodes")

    @nodes.setter
    def nodes(self, table: "gpd.GeoDataFrame") -> None:
        self._tables.set("nodes", table)

    @property
    def edges(self) -> "gpd.GeoDataFrame":
        """A GeoDataFrame in WGS84 with a row for each directed edge and its scores.

        The rows are in order of `edge_id`. You may add columns. Routes ignore any other change and
        warn of it; to route on values of your own, use `with_risk`.
        """
        return self._tables.get("edges")

    @edges.setter
    def edges(self, table: "gpd.GeoDataFrame") -> None:
        self._tables.set("edges", table)

    @property
    def factors(self) -> "pd.DataFrame":
        """A DataFrame with a row for each row of `edges`, and what each factor adds to its scores.

        A column is named `<score>.<factor>`. The columns `risk.*` add up to the edge's `risk`, and
        the columns `risk_night.*` add up to its `risk_night`.

        Examples:
            >>> graph.edges.assign(darkness=graph.factors["risk_night.lighting"])
        """
        return self._tables.get("factors")

    @factors.setter
    def factors(self, table: "pd.DataFrame") -> None:
        self._tables.set("factors", table)

    @property
    def evidence(self) -> "gpd.GeoDataFrame":
        """A GeoDataFrame in WGS84 with a row for each piece of evidence in use.

        `street_id` is the nearest street, `edge_id` is one direction of that street, and
        `street_distance_m` is the distance to it. These three are null for an area, and for
        evidence that is vaguer than 250 m or further than that from every street. An incident also
        adds risk to other streets nearby, which `explain` shows.

        Examples:
            >>> graph.edges.join(graph.evidence["street_id"].value_counts(), on="street_id")
        """
        return self._tables.get("evidence")

    @evidence.setter
    def evidence(self, table: "gpd.GeoDataFrame") -> None:
        self._tables.set("evidence", table)

    @property
    def rejected(self) -> "pd.DataFrame":
        """A DataFrame of the records that are not in use, each with its `source` and `reason`."""
        return self._tables.get("rejected")

    @checking_call
    def route(
        self,
        a: Place,
        b: Place,
        *,
        algorithm: str | None = None,
        objective: str = "safety",
        overhead: float | str = DEFAULT_OVERHEAD,
        at: str | datetime | None = None,
        profile: str | None = None,
        weights: Mapping[str, float] | None = None,
        budget: str = "length",
        turn_penalty: float = 0.0,
        alternatives: int = 0,
        time_limit: float | None = None,
        avoid: str | Iterable[str] | None = None,
        risk_margin: float | str | None = None,
        turn_scores: str | Mapping[str, float] | None = None,
        language: str = DEFAULT_LANGUAGE,
    ) -> Route:
        """Find a safe or an easy route from `a` to `b` that is not much longer than the shortest.

        Args:
            a: The place where the route starts.
            b: The place where the route ends. If a name fits several places, the route's `notes`
                say which place was taken.
            algorithm: The search to use, such as "shortest", "least-risk", "easiest" or "best". The
                default is "least-risk" for the objective "safety", and otherwise "easiest".
            objective: "safety" asks for the least risk, and "navigability" for the route that is
                easiest to follow. "both" asks for the easiest route within `risk_margin`.
            overhead: How much longer than the shortest route the route may be, in percent, up to
                200.
            at: When the trip starts: a datetime, or text such as "23:00", "2024-01-31T23:00",
                "now", "day" or "night". The default is "day", and a time without a zone is city
                time. The time decides whether the risk of the day or of the night applies, which
                ways are open, and how fast a car travels.
            profile: A named set of weights and of things to avoid, such as "step-free" or
                "well-lit".
            weights: Multipliers for factors of risk, such as `{"lighting": 10}`.
            budget: What `overhead` applies to: the "length" of the shortest route, or the "time" of
                the fastest.
            turn_penalty: The points that a turn at a plain crossroads costs, up to 100.
            alternatives: How many further routes to look for, up to 3.
            time_limit: The seconds that the algorithm "best" may take. Without a limit, "best" does
                a fixed amount of work.
            avoid: The kinds of caution to keep off, such as "unlit" and "steps". The shortest route
                that the overhead is measured from then avoids them too, as far as any route can.
            risk_margin: For the objective "both", how much riskier than the least risky route the
                route may be, in percent. The default is 10.
            turn_scores: For "best" and the MSR algorithms, the points that going "straight",
                "right" or "left" earns at each junction.
            language: The language of the directions and the summary, "en" or "hi".

        Returns:
            The `Route`. Show its `notes` and `cautions` to whoever will follow it.

        Raises:
            NoRouteError: No open way connects the two places.
            WayscoreError: A place is unknown or off the map, or another argument is wrong.

        Examples:
            >>> route = graph.route("Friars Walk", (51.578, -2.999), at="23:00", avoid="unlit")
            >>> route.risk / route.shortest.risk
        """
        request = check_request(
            streets_of(self),
            algorithm=algorithm,
            objective=objective,
            overhead=overhead,
            at=at,
            profile=profile,
            weights=weights,
            budget=budget,
            turn_penalty=turn_penalty,
            alternatives=alternatives,
            time_limit=time_limit,
            avoid=avoid,
            risk_margin=risk_margin,
            turn_scores=turn_scores,
            language=language,
        )
        with blaming("from"):
            here = self._place(a, "the start")
        with blaming("to"):
            there = self._place(b, "the destination")
        notes = request.notes + tuple(dict.fromkeys(here.notes + there.notes))
        from wayscore.routing.searches import start_preparing  # It imports numba.

        start_preparing(request.options.algorithm)
        return self._router.route(here.point, there.point, *request._replace(notes=notes))

    @checking_call
    def routes(
        self,
        origins: ManyPlaces,
        destinations: ManyPlaces,
        *,
        directions: bool = False,
        **options: Any,
    ) -> "gpd.GeoDataFrame":
        """Find the route from each origin to the destination in the same row, on all cores.

        Args:
            origins: The places where the routes start. A single place goes with every destination.
            destinations: The places where the routes end. A single place goes with every origin.
            directions: Whether to add the columns `summary`, `cautions` and `directions`, which
                takes longer.
            **options: Any options of `route`.

        Returns:
            A GeoDataFrame in WGS84 with a row for each pair. It has `from_id`, `to_id`, and the
            route's figures and line. Where there is no route, `error` says why.

        Examples:
            >>> walks = graph.routes(homes, "Friars Walk", at="night")
        """
        from wayscore.frames.routes import route_table

        check_flag("directions", directions)
        request = check_request(streets_of(self), **options)
        ends = self._places(origins, "origins"), self._places(destinations, "destinations")
        return route_table(self._router, request, *ends, directions=directions)

    @checking_call
    def matrix(
        self,
        origins: ManyPlaces,
        destinations: ManyPlaces,
        algorithm: str = "shortest",
        **options: Any,
    ) -> "pd.DataFrame":
        """Measure the route from every origin to every destination, on all cores.

        Args:
            origins: The places where the routes start.
            destinations: The places where the routes end.
            algorithm: The search to use. Unlike in `route`, the default is the shortest route.
            **options: Other options of `route`.

        Returns:
            A DataFrame with a row for each pair. It has `from_id`, `to_id`, `length_m`,
            `travel_time_s` and `risk`. Where there is no route, `error` says why.

        Examples:
            >>> graph.matrix(homes, schools).pivot(index="from_id", columns="to_id", values="risk")
        """
        from wayscore.frames.matrix import matrix_table

        request = check_request(streets_of(self), algorithm=algorithm, **options)
        ends = self._places(origins, "origins"), self._places(destinations, "destinations")
        return matrix_table(self._router, request, *ends)

    @checking_call
    def reach(
        self,
        origin: ManyPlaces,
        minutes: float | None = None,
        max_risk: float | None = None,
        **options: Any,
    ) -> "gpd.GeoDataFrame":
        """Find the streets that can be reached within a time, a risk or both.

        Args:
            origin: One place to start from, or many.
            minutes: The longest travel time.
            max_risk: The most risk, in the unit of a route's `risk`. If you give both limits, a
                single path must keep both.
            **options: The options `at`, `profile`, `weights` and `avoid` of `route`.

        Returns:
            A GeoDataFrame with a row for each origin and each edge that it reaches. An edge that is
            reached in part is cut, and `from_share`, `to_share` and `reached_m` describe that part.
            `arrival_s` and `arrival_risk` are the time and the risk up to its end.

        Examples:
            >>> graph.reach("Friars Walk", minutes=15, at="night").plot("arrival_risk")
        """
        from wayscore.analysis.reach import Reach

        return Reach(streets_of(self), self._router, origin, options).edges(minutes, max_risk)

    @checking_call
    def reach_outline(
        self,
        origin: ManyPlaces,
        minutes: float | Sequence[float] | None = None,
        max_risk: float | None = None,
        **options: Any,
    ) -> "gpd.GeoDataFrame":
        """Draw a polygon around the streets that `reach` finds.

        Args:
            origin: One place to start from, or many.
            minutes: The longest travel time, or a list of such times.
            max_risk: The most risk, in the unit of a route's `risk`.
            **options: The options `at`, `profile`, `weights` and `avoid` of `route`.

        Returns:
            A GeoDataFrame with a polygon for each origin and each time, and with its `area_km2` and
            `street_length_m`.

        Examples:
            >>> graph.reach_outline("Friars Walk", minutes=[5, 10, 15])
        """
        from wayscore.analysis.reach import Reach

        return Reach(streets_of(self), self._router, origin, options).outlines(minutes, max_risk)

    @checking_call
    def usage(
        self,
        origins: ManyPlaces,
        destinations: ManyPlaces,
        *,
        trips: "ArrayLike | str | None" = None,
        **options: Any,
    ) -> "gpd.GeoDataFrame":
        """Route some trips, and count how many of them use each street.

        Args:
            origins: The places where the trips start.
            destinations: The places where the trips end, paired with the origins as in `routes`.
            trips: How many trips each row stands for, as numbers or as the name of a column. The
                default is 1.
            **options: Options of `route`. Trips take the least risky route unless you give another
                `algorithm`.

        Returns:
            The table `edges` with two more columns: `trips` for the edge's own direction, and
            `street_trips` for both directions. `attrs["trips_without_route"]` counts the trips that
            were left out.

        Examples:
            >>> graph.usage(homes, school).nlargest(10, "trips")
        """
        from wayscore.analysis.usage import count_usage

        return count_usage(streets_of(self), self._router, origins, destinations, trips, options)

    @checking_call
    def priorities(
        self,
        origins: ManyPlaces,
        destinations: ManyPlaces,
        factor: str | Iterable[str],
        *,
        trips: "ArrayLike | str | None" = None,
        **options: Any,
    ) -> "gpd.GeoDataFrame":
        """Rank the streets by the risk that some trips would save if a factor were removed there.

        Args:
            origins: The places where the trips start.
            destinations: The places where the trips end, paired with the origins as in `routes`.
            factor: The factor of risk to remove, such as "lighting", or several factors.
            trips: How many trips each row stands for, as in `usage`.
            **options: Options of `route`. Without `at`, a factor that acts only at night is
                measured at night.

        Returns:
            A GeoDataFrame with a row for each street that would save any risk. The street with the
            greatest `risk_saved` comes first.

        Examples:
            >>> graph.priorities(homes, school, factor="lighting").head(10)
        """
        from wayscore.analysis.priorities import rank_streets

        streets = streets_of(self)
        return rank_streets(streets, self._router, origins, destinations, factor, trips, options)

    @checking_call
    def zones(self, polygons: Any) -> "gpd.GeoDataFrame":
        """Sum up the streets' scores and count the evidence in each of some zones, such as wards.

        Args:
            polygons: The zones, as a GeoDataFrame or a GeoSeries in any CRS.

        Returns:
            Your rows with further columns, among them `safety`, `risk_per_km` and `incidents`. A
            zone without streets has no scores, and its `error` says so.

        Examples:
            >>> graph.zones(geopandas.read_file("wards.gpkg")).nsmallest(5, "safety_night")
        """
        from wayscore.analysis.zones.scoring import score_zones

        return score_zones(streets_of(self), polygons)

    @checking_call
    def score(self, lines: Any, **options: Any) -> "gpd.GeoDataFrame":
        """Match your own lines or GPS tracks to the streets, and measure their risk.

        Args:
            lines: A GeoDataFrame or a GeoSeries in any CRS, or shapely lines in WGS84.
            **options: The options `at`, `profile` and `weights` of `route`.

        Returns:
            Your rows with the further columns `length_m`, `risk`, `confidence`, `secluded_m`,
            `matched_share`, `matched_risk`, `edge_ids` and `error`. `risk` is NaN for a line of
            which under 80% is matched.

        Examples:
            >>> graph.score(geopandas.read_file("walks.gpx", layer="tracks"), at="night")
        """
        from wayscore.analysis.tracks import score_lines

        return score_lines(streets_of(self), lines, options)

    @checking_call
    def with_risk(self, values: "ArrayLike | pd.Series") -> "Graph":
        """Make a graph that routes on risk values of your own.

        Args:
            values: A number of 0 or more for each row of `edges`. It is the risk of the whole edge
                in that direction, by day and by night. A Series is matched by its index.

        Returns:
            A new `Graph` that shares this graph's memory and leaves it unchanged. Its `safety`
            follows from your values, and its routes take no `weights`.

        Examples:
            >>> is_closed = graph.edges["name"] == "Dock Street"
            >>> mine = graph.with_risk(graph.edges["risk"].mask(is_closed, 1e9))
        """
        from wayscore.frames.risk_values import read_risk

        return self._sharing(read_risk(values, self._tables.original("edges"), self.edges))

    @checking_call
    def explain(
        self, subject: "int | Place | Route", *, at: str | datetime | None = None
    ) -> dict[str, Any]:
        """Say why a street or a route has its scores.

        A route from another version of the graph is followed by the `edge_key` of its edges, and
        the result's `warnings` say so. Such a route is refused if any of its streets has changed. A
        route for another mode is always refused.

        Args:
            subject: A `Route`, an edge or a place. Give an edge as its `edge_id`, its `edge_key` or
                its row of `edges`. A place stands for the street nearest to it.
            at: The time, as in `route`. A route is always explained with the time and the weights
                that it was found with.

        Returns:
            The dict that `wayscore explain --json` prints. `risk_factors` holds what each factor
            adds to the risk, and `crimes` lists the incidents that weigh most.

        Examples:
            >>> graph.explain(route)["risk_factors"]
        """
        from wayscore.analysis.subjects import edge_meant, explain_route

        streets = streets_of(self)
        if isinstance(subject, Route):
            return explain_route(self._explainer, streets, subject, at)
        edge = edge_meant(streets, lambda: self._router, subject)
        return self._explainer.explain_street(edge, streets.preferences(at))

    @checking_call
    def explore(
        self, column: str = "safety", *, m: "folium.Map | None" = None, tiles: Any = "OpenStreetMap"
    ) -> "folium.Map":
        """Draw the streets on an interactive map. This needs `wayscore[explore]`.

        Args:
            column: The column of `edges` or `factors` that colours the streets.
            m: A folium map to draw on. By default a new map is made.
            tiles: The background map, which the browser fetches from its provider. None leaves the
                background out.

        Returns:
            The folium map.

        Examples:
            >>> route.explore(m=graph.explore("safety_night"))
        """
        from wayscore.notebook.maps import graph_map

        edges = self.edges
        if isinstance(column, str) and column not in edges and "." in column:
            check_choice("column", column, self.factors.columns)
            edges = edges.assign(**{column: edges["edge_id"].map(self.factors[column])})
        return graph_map(edges, column, self._streets.manifest, self.warnings, m, tiles)

    @checking_call
    def to_osmnx(self) -> "nx.MultiDiGraph":
        """Convert the graph for osmnx and networkx.

        Returns:
            A `MultiDiGraph` with the scores as edge attributes. Before you route on it, leave out
            the edges whose `access` is "no".
        """
        from wayscore.scored.osmnx_graph import to_multidigraph

        return to_multidigraph(streets_of(self))

    def __repr__(self) -> str:
        manifest = self._streets.manifest
        invented = ", invented evidence" if manifest.invented else ""
        own = ", your own risk" if self._streets.own_risk else ""
        size = f"{self.manifest['modes'][self.mode]['edges']:,} edges"
        return f"<Graph of {manifest.city}, {self.mode}, {self.version}: {size}{invented}{own}>"

    def _repr_html_(self) -> str:
        from wayscore.notebook.cards import graph_card

        return graph_card(self.manifest, self.mode, self.warnings)

    def __reduce__(self) -> tuple[Any, ...]:
        version, own = HeldVersion.to_send(self._streets.version, self.mode), self._streets.own_risk
        return _receive, (version, self.mode, own.values if own else None, self._tables.touched())

    def __copy__(self) -> "Graph":
        """Nothing else of a graph can change, so a copy needs only its own tables."""
        return self._sharing(None, {k: v.copy() for k, v in self._tables.touched().items()})

    def __deepcopy__(self, _: object) -> "Graph":
        return self.__copy__()

    def _sharing(
        self, risk: Floats | None, tables: "Mapping[str, pd.DataFrame] | None" = None
    ) -> "Graph":
        graph = Graph(self._streets if risk is None else self._streets.with_risk(risk))
        graph._original = self._original or self
        for name, table in (tables or {}).items():
            graph._tables.set(name, table)
        return graph

    def _place(self, place: Place, what: str) -> Resolved:
        if is_text_or_pair(place):
            return resolve_end(place, lambda: self._streets.gazetteer)
        from wayscore.frames.places import read_place

        return read_place(place, what, lambda: self._streets.gazetteer)

    def _places(self, places: ManyPlaces, what: str) -> "Places":
        from wayscore.frames.places import read_places

        return read_places(places, what, lambda: self._streets.gazetteer)

    # Both import numba, which reading the tables can do without.
    @cached_property
    def _router(self) -> "Router":
        from wayscore.routing.router import Router

        if original := self._original:
            is_same = self._streets is original._streets
            return original._router if is_same else original._router.with_risk(self._streets.tables)
        # Routes count their turns by it, perhaps when the version has been pruned from its store.
        with suppress(WayscoreError):
            self._streets.version.read("features.parquet")
        return Router(self._streets.tables)

    @cached_property
    def _explainer(self) -> "Explainer":
        from wayscore.analysis.explain import Explainer

        if original := self._original:
            return original._explainer.with_risk(self._streets)
        return Explainer(self._streets)


# These are for the rest of this package. They are no methods, as all of those are public.
def streets_of(graph: Graph) -> ScoredStreets:
    """Every use of a caller's graph begins here, so this is where it is checked."""
    if not isinstance(graph, Graph):
        is_path = isinstance(graph, str | os.PathLike)
        how = f"wayscore.load({os.fspath(graph)!r})" if is_path else "wayscore.load(path)"
        raise BadArgumentError(f"graph must be a Graph, not {brief(graph)}; get one from `{how}`")
    graph._tables.warn_if_edited()
    return graph._streets


def router_of(graph: Graph) -> "Router":
    """Return the graph's one router, which is made when it is first asked for."""
    streets_of(graph)
    return graph._router


def _receive(
    version: HeldVersion, mode: str, risk: Floats | None, tables: "Mapping[str, pd.DataFrame]"
) -> Graph:
    """Unpickle a graph. A pool sends it again with each task, so a worker loads it only once."""
    checksums = tuple(file.sha256 for file in version.manifest.files.values())
    kept = _kept(str(version.folder), version.manifest.version, checksums)
    held, graph = kept.setdefault(mode, (version, Graph(ScoredStreets(version, mode))))
    held.files.update(version.files | held.files)
    return graph._sharing(risk, tables)


@lru_cache(_KEPT_FOR_WORKERS)
def _kept(*version: object) -> dict[str, tuple[HeldVersion, Graph]]:
    return {}
