"""Put the page, its routes and the guards together."""

from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from wayscore.config import load_config
from wayscore.errors import WayscoreError
from wayscore.review import api
from wayscore.review.guards import OwnPageOnly
from wayscore.review.versions import LatestVersion
from wayscore.web.guards import problem
from wayscore.web.site import add_page_files

_PAGE = Path(__file__).with_name("page")
_STATUS_BY_FIELD = {"id": 404, "version": 409}


def create_app(config: Path) -> ASGIApp:
    city = load_config(config)
    latest, app = LatestVersion(city), FastAPI(openapi_url=None)
    api.add_items(app, latest, city, config)
    api.add_decisions(app, latest, city, config)
    api.add_map(app, latest)
    add_page_files(app)
    app.mount("/review", StaticFiles(directory=_PAGE))

    @app.get("/")
    def index() -> FileResponse:
        return FileResponse(_PAGE / "index.html")

    @app.exception_handler(WayscoreError)
    async def mistake(_: Request, error: WayscoreError) -> JSONResponse:
        return problem(_STATUS_BY_FIELD.get(error.field or "", 422), str(error), error.field)

    @app.exception_handler(RequestValidationError)
    async def unreadable(_: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        return problem(422, f"{first['loc'][-1]}: {first['msg']}")

    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> JSONResponse:
        return problem(error.status_code, error.detail)

    @app.exception_handler(Exception)
    async def fault(_: Request, error: Exception) -> JSONResponse:
        return problem(500, "wayscore has failed; the window in which it runs says how")

    return OwnPageOnly(app)
