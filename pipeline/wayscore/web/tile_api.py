"""The addresses of tiles: the public ones, and those that only the page draws."""

import gzip
import html
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import FastAPI, Path, Request, Response

from wayscore.errors import WayscoreError, blame
from wayscore.web.guards import WorkerPool
from wayscore.web.loaded_version import LoadedVersion, VersionWatcher
from wayscore.web.tile_layers import Frame
from wayscore.web.tiles import MAX_ZOOM, SCORES

_MVT = "application/vnd.mapbox-vector-tile"
_Mode = Annotated[str, Path(description="The mode of travel, `walk` or `drive`.")]
_Zoom = Annotated[int, Path(ge=0, le=MAX_ZOOM, description="The zoom level.")]
_Column = Annotated[int, Path(description="The tile's column, counted from the west.")]
_Row = Annotated[int, Path(description="The tile's row, counted from the north.")]


def add_tiles(app: FastAPI, watcher: VersionWatcher) -> None:
    pool = WorkerPool("tiles", 2)

    async def reply(loaded: LoadedVersion, cut: Callable[[], bytes], request: Request) -> Response:
        tag = f'W/"{quote(loaded.manifest.version)}"'
        headers = {"ETag": tag, "Cache-Control": "private, no-cache", "Vary": "Accept-Encoding"}
        if request.headers.get("if-none-match") == tag:
            return Response(status_code=304, headers=headers)
        if not (content := await pool.do(cut, request)):
            return Response(status_code=204, headers=headers)
        if "gzip" in request.headers.get("accept-encoding", ""):
            return Response(content, 200, headers | {"Content-Encoding": "gzip"}, _MVT)
        return Response(gzip.decompress(content), 200, headers, _MVT)

    @app.get("/tiles/{mode}.json")
    async def tile_set(mode: _Mode, request: Request) -> dict[str, Any]:
        """Return the TileJSON that describes the vector tiles of a mode's streets."""
        loaded = watcher.current
        bounds = loaded.tiles(mode).bounds
        if bounds.crosses_antimeridian:  # TileJSON's bounds may not.
            bounds = bounds._replace(west=-180.0, east=180.0)
        street = {"edge_id": "Number"} | dict.fromkeys(("edge_key", "name", "highway"), "String")
        return {
            "tilejson": "3.0.0",
            "bounds": list(bounds),
            "tiles": [f"{request.base_url}tiles/{mode}/{{z}}/{{x}}/{{y}}.mvt"],
            "minzoom": 0,
            "maxzoom": MAX_ZOOM,
            "attribution": html.escape("; ".join(loaded.manifest.attribution)),
            "vector_layers": [
                {"id": "streets", "fields": street | dict.fromkeys(SCORES, "Number")},
                {"id": "names", "fields": {"name": "String"}},
                {"id": "places", "fields": {"name": "String", "kind": "String"}},
            ],
        }

    @app.get(
        "/tiles/{mode}/{z}/{x}/{y}.mvt",
        response_class=Response,
        responses={
            200: {"content": {_MVT: {}}},
            204: {"description": "No street lies in the tile."},
        },
    )
    async def tile(mode: _Mode, z: _Zoom, x: _Column, y: _Row, request: Request) -> Response:
        """Return one vector tile of the scored streets."""
        frame, loaded = _frame(z, x, y), watcher.current
        return await reply(loaded, partial(loaded.tiles(mode).compressed, frame), request)

    @app.get("/page/streets/{mode}/{score}/{z}/{x}/{y}.mvt", include_in_schema=False)
    async def streets(
        mode: str, score: str, z: _Zoom, x: int, y: int, request: Request
    ) -> Response:
        if score not in SCORES:
            raise blame("score", WayscoreError(f"score must be one of {', '.join(SCORES)}"))
        frame, loaded = _frame(z, x, y), watcher.current
        cut = partial(loaded.tiles(mode).compressed_for_page, frame, score)
        return await reply(loaded, cut, request)

    @app.get("/page/terrain/{z}/{x}/{y}.mvt", include_in_schema=False)
    async def terrain(z: _Zoom, x: int, y: int, request: Request) -> Response:
        frame, loaded = _frame(z, x, y), watcher.current
        if loaded.terrain is None:
            return Response(status_code=204)
        return await reply(loaded, partial(loaded.terrain.compressed, frame), request)


def _frame(z: int, x: int, y: int) -> Frame:
    for name, number in (("x", x), ("y", y)):
        if not 0 <= number < 2**z:
            raise blame(name, WayscoreError(f"{name} must be from 0 to {2**z - 1} at zoom {z}"))
    return Frame(z, x, y)
