"""The routes that applications call."""

import os
from dataclasses import asdict
from functools import partial
from typing import Annotated, Any

import shapely
from fastapi import FastAPI, Query, Request, Response
from pydantic_core import to_json

from wayscore.errors import WayscoreError, blaming
from wayscore.languages import check_language
from wayscore.routing.options import parse_weights
from wayscore.routing.route import Route, feature_collection
from wayscore.web import schemas
from wayscore.web.gpx import to_gpx
from wayscore.web.guards import WorkerPool
from wayscore.web.loaded_version import LoadedVersion, VersionWatcher
from wayscore.web.queries import describe_route_query, read_route_query

_JSON, _GPX = "application/json", "application/gpx+xml"
_MAX_PLACES = 50
_QUICK = (None, "shortest", "least-risk", "easiest")  # algorithms


def add_routing(app: FastAPI, watcher: VersionWatcher) -> None:
    threads = max(os.cpu_count() or 1, 2)
    quick, slow = WorkerPool("routes", threads), WorkerPool("slow-routes", threads)
    get = partial(app.get, openapi_extra=describe_route_query())

    def pool_for(query: schemas.RouteQuery) -> WorkerPool:
        """A search that sums scores may take seconds, and must not hold up the others."""
        asks_for_sums = query.time_limit is not None or query.turn_scores
        return quick if query.algorithm in _QUICK and not asks_for_sums else slow

    @get("/route", response_model=schemas.Routes)
    async def route(request: Request) -> Response:
        """Find a route. The options and the reply are those of `wayscore route --json`."""
        loaded, query = watcher.current, read_route_query(request)

        def answer() -> bytes:
            return to_json(feature_collection(loaded.manifest, [_find(loaded, query)]))

        return Response(await pool_for(query).do(answer, request), media_type=_JSON)

    @get("/route.gpx", response_class=Response, responses={200: {"content": {_GPX: {}}}})
    async def route_as_gpx(request: Request) -> Response:
        """Find a route, and return it as a GPX track with its directions and cautions."""
        loaded, query = watcher.current, read_route_query(request)

        def answer() -> bytes:
            return to_gpx(_find(loaded, query), loaded.manifest, check_language(query.language))

        content = await pool_for(query).do(answer, request)
        headers = {"Content-Disposition": 'attachment; filename="route.gpx"'}
        return Response(content, headers=headers, media_type=_GPX)


def add_lookups(app: FastAPI, watcher: VersionWatcher) -> None:
    pool = WorkerPool("lookups", 2)

    @app.get("/places")
    async def places(
        request: Request,
        q: Annotated[
            str,
            Query(
                max_length=200,
                description="A name, an address or a postcode. It may be unfinished or misspelt.",
            ),
        ],
        limit: Annotated[
            int, Query(ge=1, le=_MAX_PLACES, description="The most places to return.")
        ] = 8,
    ) -> list[schemas.Place]:
        """Search the city's place names and addresses. The likeliest place comes first."""
        return await pool.do(partial(_search, watcher.current, q, limit), request)

    @app.get("/explain", response_model=schemas.Explanation)
    async def explain(query: Annotated[schemas.ExplainQuery, Query()]) -> Response:
        """Say why a street has its scores. Give either `edge` or `near`."""
        return Response(await pool.do(partial(_explain, watcher.current, query)), media_type=_JSON)

    @app.get("/manifest", response_model=schemas.ServedManifest)
    async def manifest() -> dict[str, Any]:
        """Return the served version's manifest, which says what it was made from.

        The further key `warnings` lists what to tell anyone who relies on the graph.
        """
        served = watcher.current.manifest
        return {**dict(served), "cautions": served.warnings()}

    @app.get("/health")
    async def health() -> schemas.Health:
        """Say which version is being served, and whether it is the latest."""
        served = watcher.current.manifest
        return schemas.Health(
            status="behind" if watcher.fault else "ok",
            version=served.version,
            as_of=served.as_of,
            warnings=served.warnings(),
        )


def _find(loaded: LoadedVersion, query: schemas.RouteQuery) -> Route:
    return loaded.graph(query.mode).route(
        query.start,
        query.end,
        algorithm=query.algorithm,
        objective=query.objective,
        overhead=query.overhead,
        at=query.at,
        profile=query.profile,
        weights=parse_weights(query.weight),
        avoid=query.avoid,
        budget=query.budget,
        turn_penalty=query.turn_penalty,
        alternatives=query.alternatives,
        time_limit=query.time_limit,
        risk_margin=query.risk_margin,
        turn_scores=query.turn_scores,
        language=query.language,
    )


def _search(loaded: LoadedVersion, typed: str, limit: int) -> list[schemas.Place]:
    found = loaded.gazetteer.search(typed, limit=limit)
    return [schemas.Place(**asdict(p), area=loaded.gazetteer.area_of(p)) for p in found]


def _explain(loaded: LoadedVersion, query: schemas.ExplainQuery) -> bytes:
    subject = query.near if query.edge is None else query.edge
    with blaming("near" if query.edge is None else "edge"):
        if subject is None or None not in (query.edge, query.near):
            raise WayscoreError("give either edge or near")
        why = loaded.graph(query.mode).explain(subject, at=query.at)
    line = loaded.line(query.mode, why["edges"][0]["edge_id"])
    return to_json({**why, "geometry": shapely.geometry.mapping(line)})
