"""What the page's Analysis tab asks: reach from a point, and changes since an earlier version.

Each has one thread of its own, so a slow answer holds up no route, and at most one earlier
version is in memory.
"""

from functools import lru_cache, partial
from itertools import islice
from typing import Annotated, Any

import numpy as np
import pandas as pd
import shapely
from fastapi import FastAPI, Query, Request, Response
from pydantic import BaseModel, Field
from pydantic_core import to_json

from wayscore.analysis.changes import LEAST_POINTS, find_changes
from wayscore.analysis.diff import NOTABLE_POINTS
from wayscore.analysis.reach import Reach
from wayscore.errors import WayscoreError, blame
from wayscore.graph import Graph, router_of, streets_of
from wayscore.scored.streets import ScoredStreets
from wayscore.store.parquet import json_records
from wayscore.store.versions import Version, earlier_versions
from wayscore.web.guards import WorkerPool
from wayscore.web.loaded_version import VersionWatcher

MAX_MINUTES = 60
MAX_REACHED_EDGES = 30_000
MAX_CHANGED_STREETS = 5_000

_MAX_VERSIONS = 100
_LARGEST_CHANGES = 10
_KEPT_REPLIES = 8
_BANDS = 3
_DECIMALS = 5  # of a degree: about a metre


class ReachQuery(BaseModel):
    origin: str = Field(alias="from")
    minutes: float = Field(gt=0, le=MAX_MINUTES)
    max_risk: float | None = Field(None, ge=0, allow_inf_nan=False)
    mode: str = "walk"
    at: str | None = None
    avoid: str | None = None


def add_analysis(app: FastAPI, watcher: VersionWatcher) -> None:
    reaching, comparing = WorkerPool("reach", 1), WorkerPool("changes", 1)
    get = partial(app.get, include_in_schema=False)
    reply = partial(Response, media_type="application/json")

    # The key holds names alone, so that it keeps no version in memory.
    @lru_cache(_KEPT_REPLIES)
    def compare(_served: str, mode: str, since: str, period: str) -> bytes:
        return _changes(streets_of(watcher.current.graph(mode)), since, period)

    @get("/page/reach")
    async def reach(query: Annotated[ReachQuery, Query()], request: Request) -> Response:
        graph = watcher.current.graph(query.mode)
        return reply(await reaching.do(partial(_reach, graph, query), request))

    @get("/page/versions")
    async def versions(mode: str = "walk") -> list[dict[str, Any]]:
        earlier = await comparing.do(partial(_earlier, streets_of(watcher.current.graph(mode))))
        return [{"version": name, "asOf": one.manifest.as_of} for name, one in earlier.items()]

    @get("/page/changes")
    async def changes(
        request: Request, since: str, mode: str = "walk", at: str | None = None
    ) -> Response:
        streets = streets_of(watcher.current.graph(mode))
        served, period = (
            streets.manifest.version,
            "night" if streets.preferences(at).is_night else "day",
        )
        return reply(await comparing.do(partial(compare, served, mode, since, period), request))


def _reach(graph: Graph, query: ReachQuery) -> bytes:
    options = {"at": query.at, "avoid": query.avoid}
    reach = Reach(streets_of(graph), router_of(graph), query.origin, options)
    edges = reach.edges(query.minutes, query.max_risk)
    if len(edges) > MAX_REACHED_EDGES:
        message = "that reaches more streets than the map can draw; ask for fewer minutes"
        raise blame("minutes", WayscoreError(message))
    outline = reach.outlines(query.minutes, query.max_risk).iloc[0]
    edges = edges.sort_values("arrival_s")
    is_whole = edges["to_share"] - edges["from_share"] == 1
    edges = edges[~edges["street_id"].where(is_whole).duplicated() | ~is_whole]
    band_s = 60 * query.minutes / _BANDS
    band = np.clip(np.ceil(edges["arrival_s"] / band_s), 1, _BANDS)
    bands = [
        {"minutes": number * band_s / 60, "lines": _lines(edges[band == number])}
        for number in range(1, _BANDS + 1)
    ]
    return to_json(
        {
            **edges.attrs,
            "minutes": query.minutes,
            "maxRisk": query.max_risk,
            "mostRisk": float(edges["arrival_risk"].to_numpy().max(initial=0)),
            "streetLengthM": float(outline["street_length_m"]),
            "outline": outline["geometry"] and _as_geojson(outline["geometry"]),
            "bands": bands,
        }
    )


def _earlier(streets: ScoredStreets) -> dict[str, Version]:
    """A client's name for a version is only ever looked up in these."""
    served = streets.version
    found = earlier_versions(served) if isinstance(served, Version) else iter(())
    return {
        one.manifest.version: one
        for one in islice(found, _MAX_VERSIONS)
        if streets.mode in one.manifest.modes and one.manifest.city == streets.manifest.city
    }


def _changes(streets: ScoredStreets, since: str, period: str) -> bytes:
    if (version := _earlier(streets).get(since)) is None:
        message = "the store has no such earlier version; choose another"
        raise blame("since", WayscoreError(message))
    old = ScoredStreets(version, streets.mode)
    found = find_changes(old, streets, is_night=period == "night", top=_LARGEST_CHANGES)
    drawn, change = found.moved.head(MAX_CHANGED_STREETS), found.moved["change"]
    classes = {
        "muchWorse": drawn["change"] <= -NOTABLE_POINTS,
        "worse": drawn["change"].between(-NOTABLE_POINTS, -LEAST_POINTS, "right"),
        "better": drawn["change"].between(LEAST_POINTS, NOTABLE_POINTS, "left"),
        "muchBetter": drawn["change"] >= NOTABLE_POINTS,
    }
    largest = json_records(found.largest.filter(["name", "before", "after", "cause", "verdict"]))
    lines = map(_as_geojson, found.largest["geometry"])
    return to_json(
        {
            "period": period,
            "compared": found.compared,
            "better": int((change > 0).sum()),
            "worse": int((change < 0).sum()),
            "drawn": len(drawn),
            "points": {"least": LEAST_POINTS, "much": NOTABLE_POINTS},
            "verdict": found.verdict,
            "notes": found.notes,
            "lines": {name: _lines(drawn[is_in]) for name, is_in in classes.items()},
            "largest": [row | {"line": line} for row, line in zip(largest, lines, strict=True)],
        }
    )


def _lines(edges: pd.DataFrame) -> dict[str, Any]:
    lines = shapely.simplify(np.asarray(edges["geometry"]), 10**-_DECIMALS, preserve_topology=False)
    corners = [shapely.get_coordinates(line).round(_DECIMALS).tolist() for line in lines]
    return {"type": "MultiLineString", "coordinates": [line for line in corners if line]}


def _as_geojson(shape: shapely.Geometry) -> dict[str, Any]:
    return dict(shapely.transform(shape, lambda xy: xy.round(_DECIMALS)).__geo_interface__)
