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
    """Load a graph from a store (its latest version), a version folder or a city config.

    `mode` is "walk" or "drive". A store may be a folder or an fsspec URL.

    >>> graph = wayscore.load("newport.yaml")
    """
    location = check_path("path", path, "give a store, a version folder or a city config")
    if not isinstance(mode, str):
        check_choice("mode", mode, ("walk", "drive"))
    version = find_version(location)
    return Graph(ScoredStreets(HeldVersion(version.manifest, version.folder), mode))


class Graph:
    """Scored streets and routes on them. Get one from `wayscore.load`, `run` or `build`.

    A place is `(lat, lon)`, `"lat,lon"`, a name, an address, a shapely `Point(lon, lat)`, or a
    GeoDataFrame or GeoSeries in any CRS. Many places are such a frame, whose index gives the ids,
    a DataFrame of `lat` and `lon`, or a list. `**options` are those of `route`.

    Threads may share a graph. Its pickle refers to its stored version, and holds the tables only
    if there is none.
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
        """The travel mode, "walk" or "drive"."""
        return self._streets.mode

    @property
    def version(self) -> str:
        """The name of its version, which is the time at which that was begun."""
        return self._streets.manifest.version

    @property
    def manifest(self) -> dict[str, Any]:
        """The content of manifest.json: the sources, their counts, the settings and the credits."""
        return self._streets.manifest.model_dump(mode="json")

    @property
    def warnings(self) -> list[str]:
        """What to tell anyone who relies on this graph, such as that a source is stale."""
        return self._streets.tables.warnings()

    @property
    def nodes(self) -> "gpd.GeoDataFrame":
        """One row per junction, in WGS84. Changing it does not affect routes."""
        return self._tables.get("nodes")

    @nodes.setter
    def nodes(self, table: "gpd.GeoDataFrame") -> None:
        self._tables.set("nodes", table)

    @property
    def edges(self) -> "gpd.GeoDataFrame":
        """One row per directed edge, in order of `edge_id`, with its scores, in WGS84.

        You may add columns. Routes ignore any other change, and warn of it: see `with_risk`.
        """
        return self._tables.get("edges")

    @edges.setter
    def edges(self, table: "gpd.GeoDataFrame") -> None:
        self._tables.set("edges", table)

    @property
    def factors(self) -> "pd.DataFrame":
        """One row for each row of `edges`, with each factor's share as `<score>.<factor>`.

        The columns `risk.*` add up to the edge's `risk`, and `risk_night.*` to its `risk_night`.

        >>> graph.edges.assign(darkness=graph.factors["risk_night.lighting"])
        """
        return self._tables.get("factors")

    @factors.setter
    def factors(self, table: "pd.DataFrame") -> None:
        self._tables.set("factors", table)

    @property
    def evidence(self) -> "gpd.GeoDataFrame":
        """One row for each piece of evidence in use, in WGS84.

        `street_id` is the nearest street, `edge_id` one of its directions, and `street_distance_m`
        how far that is. They are null for an area, and for what is vaguer or further than 250 m.
        An incident adds risk to other streets nearby too, which `explain` shows.

        >>> graph.edges.join(graph.evidence["street_id"].value_counts(), on="street_id")
        """
        return self._tables.get("evidence")

    @evidence.setter
    def evidence(self, table: "gpd.GeoDataFrame") -> None:
        self._tables.set("evidence", table)

    @property
    def rejected(self) -> "pd.DataFrame":
        """One row for each record that is not in use, with its `source` and its `reason`."""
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
        """Find a route from `a` to `b` that is at most `overhead` percent longer than the shortest.

        An end is `(lat, lon)`, `"lat,lon"`, a place's name, an address, a shapely `Point(lon, lat)`
        or a one-row GeoDataFrame or GeoSeries in any CRS. The route's `notes` say which place was
        taken if another may have been meant. `at` picks the risk of the day or the night by the
        city's sun, the ways that are open, and a car's travel time at that hour; a time without a
        zone is city time. `weights` multiply factors of the risk, and a `profile` names a set of
        choices.
        With `budget="time"` the overhead is on the fastest route's time. `turn_penalty` is the
        points that a turn at a plain crossroads costs. Up to three `alternatives` can be asked for.
        `time_limit` is the seconds that `best` may take, in place of its fixed amount of work.
        `avoid` lists kinds of caution, such as "unlit" and "steps". The shortest route is then
        the shortest that avoids them as far as any can.

        The objective "both" gives the easiest route whose risk is at most `risk_margin` percent
        (10) above the least. `turn_scores` gives `best` and the MSR family points for "straight",
        "right" and "left" at each junction. `language` is that of the directions and the summary.

        Raises `NoRouteError` if no open way connects the ends, and `WayscoreError` for any other
        mistake.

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

        A single place on either side goes with every row of the other. The result has `from_id`,
        `to_id`, each route's figures and line, and an `error` where there is no route.
        `directions` adds `summary`, `cautions` and `directions`, which takes longer.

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
        """Return a row for every origin and every destination, computed on all cores.

        It has `from_id`, `to_id`, `length_m`, `travel_time_s` and `risk`, and an `error` where
        there is no route.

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
        """Return the edges that can be reached within `minutes` and `max_risk`, by one path.

        There may be one origin or several. An edge that is reached in part is cut (`from_share`,
        `to_share`, `reached_m`), and `arrival_s` and `arrival_risk` are the sums at its end.
        Of the options it takes `at`, `profile`, `weights` and `avoid`.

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
        """Return a polygon around what `reach` gives, for each origin and each of `minutes`.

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
        """Return every edge with the `trips` that use it, and `street_trips` for both directions.

        Places are paired as in `routes`. The keyword `trips` is how many each row stands for, as
        numbers or a column's name. The result's `attrs` count those without a route.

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
        """Return the streets where removing a `factor` saves most risk over these trips.

        The greatest `risk_saved` comes first. Places and `trips` are as in `usage`. Without `at`,
        a factor that acts only at night is asked about at night.

        >>> graph.priorities(homes, school, factor="lighting").head(10)
        """
        from wayscore.analysis.priorities import rank_streets

        streets = streets_of(self)
        return rank_streets(streets, self._router, origins, destinations, factor, trips, options)

    @checking_call
    def zones(self, polygons: Any) -> "gpd.GeoDataFrame":
        """Return your rows, such as wards, with the scores of the streets in each and its evidence.

        `polygons` is a GeoDataFrame or GeoSeries in any CRS. One without streets has an `error`.

        >>> graph.zones(geopandas.read_file("wards.gpkg")).nsmallest(5, "safety_night")
        """
        from wayscore.analysis.zones.scoring import score_zones

        return score_zones(streets_of(self), polygons)

    @checking_call
    def score(self, lines: Any, **options: Any) -> "gpd.GeoDataFrame":
        """Match your own lines or GPS tracks to the streets, and return your rows with their risk.

        `lines` is a GeoDataFrame or a GeoSeries in any CRS, or shapely lines in WGS84. Each row
        gains `length_m`, `risk`, `confidence`, `secluded_m`, `matched_share`, `matched_risk`,
        `edge_ids` and `error`. `risk` is NaN if under 80% is matched. Of the options it takes
        `at`, `profile` and `weights`.

        >>> graph.score(geopandas.read_file("walks.gpx", layer="tracks"), at="night")
        """
        from wayscore.analysis.tracks import score_lines

        return score_lines(streets_of(self), lines, options)

    @checking_call
    def with_risk(self, values: "ArrayLike | pd.Series") -> "Graph":
        """Return a graph that routes on these values, one for each row of `edges`.

        Each is the risk of a whole edge in one direction, by day and by night, and is 0 or more. A
        Series is matched by its index. The new graph shares this one's memory, and this one stays
        as it is. Its `safety` follows from the values, and it takes no `weights`.

        >>> is_closed = graph.edges["name"] == "Dock Street"
        >>> mine = graph.with_risk(graph.edges["risk"].mask(is_closed, 1e9))
        """
        from wayscore.frames.risk_values import read_risk

        return self._sharing(read_risk(values, self._tables.original("edges"), self.edges))

    @checking_call
    def explain(
        self, subject: "int | Place | Route", *, at: str | datetime | None = None
    ) -> dict[str, Any]:
        """Say why an edge, the street nearest to a place, or a route has its scores.

        An edge is given by its `edge_id`, its `edge_key` or its row. A route is explained with the
        time and the weights that it was found with. One from another version is followed by
        `edge_key`, which the `warnings` say, and is refused if any of its streets has changed or
        if it is for another mode.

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
        """Return an interactive map of the streets, coloured by any column of `edges` or `factors`.

        It is added to the folium map `m`, if there is one. `tiles` names the background, which the
        browser fetches from its provider, or is None for none. It needs `wayscore[explore]`.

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
        """Return a graph that osmnx's functions accept, with the scores as edge attributes.

        Before routing on it, leave out the edges whose `access` is "no".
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
