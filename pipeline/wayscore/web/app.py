"""Put the API, the page and the guards together."""

from importlib import metadata

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import JSONResponse
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from wayscore.errors import NoRouteError, WayscoreError
from wayscore.web import api, site, tile_api
from wayscore.web.guards import RequestLimits, problem
from wayscore.web.loaded_version import VersionWatcher
from wayscore.web.privacy import Privacy
from wayscore.web.schemas import Problem
from wayscore.web.settings import Settings

_REFUSALS = {
    404: "There is no such address, or no street connects the two ends.",
    414: "The address is too long.",
    422: "A parameter is wrong.",
    429: "Too many requests. `Retry-After` says when to try again.",
}
_CAUSES = {
    "extra_forbidden": "there is no such parameter",
    "missing": "it is missing, and must be given",
    "float_parsing": "write it as a plain number, such as 2.5",
    "int_parsing": "write it as a whole number, such as 2",
}


def create_app(watcher: VersionWatcher, settings: Settings) -> FastAPI:
    app = FastAPIOffline(
        title="wayscore",
        summary="Routes on streets that are scored for safety and navigability.",
        version=metadata.version("wayscore"),
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        responses={code: {"model": Problem, "description": why} for code, why in _REFUSALS.items()},
    )
    api.add_routing(app, watcher)
    api.add_lookups(app, watcher)
    tile_api.add_tiles(app, watcher)
    site.add_page(app, watcher, settings)

    @app.exception_handler(WayscoreError)
    async def mistake(_: Request, error: WayscoreError) -> JSONResponse:
        return problem(422, str(error), error.field)

    @app.exception_handler(NoRouteError)
    async def no_route(_: Request, error: NoRouteError) -> JSONResponse:
        nearest = {"nearest": error.nearest} if error.nearest else {}
        return JSONResponse({"error": str(error), "field": error.field, **nearest}, 404)

    @app.exception_handler(RequestValidationError)
    async def unreadable(_: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        field = str(first["loc"][1])
        cause = _CAUSES.get(first["type"], first["msg"])
        return problem(422, f"{field}: {cause[0].lower()}{cause[1:]}", field)

    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> JSONResponse:
        return problem(error.status_code, error.detail, headers=dict(error.headers or {}))

    app.add_middleware(RequestLimits, rate=settings.rate)
    app.add_middleware(Privacy)
    if settings.origins:
        app.add_middleware(CORSMiddleware, allow_origins=settings.origins)
    return app
