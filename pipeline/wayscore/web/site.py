"""The map page: its files, and what it must know of the served version."""

import time
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from wayscore.geo.sun import is_dark
from wayscore.languages import DEFAULT_LANGUAGE, LANGUAGES
from wayscore.routing import options
from wayscore.schema.access_words import ACCESS_WORDS, LEVEL_WORDS
from wayscore.schema.cautions import KINDS, LOW_CONFIDENCE
from wayscore.schema.palette import UNKNOWN
from wayscore.scoring.meanings import NAVIGABILITY_CAUSES, factor_meanings, risk_unit
from wayscore.web.analysis import add_analysis
from wayscore.web.colourings import colourings
from wayscore.web.loaded_version import VersionWatcher
from wayscore.web.map_colours import map_colours
from wayscore.web.settings import Settings
from wayscore.web.tiles import MAX_ZOOM

_PAGE = Path(__file__).with_name("page")


def add_page(app: FastAPI, watcher: VersionWatcher, settings: Settings) -> None:
    """All but `/` is private to the page, and may change with any release."""
    sources = f"'self' {settings.base_map.origin}"
    policy = (
        f"default-src 'self'; connect-src {sources}; img-src {sources} data: blob:; "
        "worker-src blob:; base-uri 'none'; form-action 'none'"
    )

    @app.get("/", include_in_schema=False)
    async def index() -> FileResponse:
        headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
        return FileResponse(_PAGE / "index.html", headers=headers)

    @app.get("/page/setup.json", include_in_schema=False)
    async def setup() -> dict[str, Any]:
        loaded = watcher.current
        manifest = loaded.manifest
        tiles = loaded.tiles(next(iter(manifest.modes)))
        return {
            "manifest": manifest.model_dump(mode="json", exclude={"files", "scoring"}),
            "warnings": manifest.warnings(),
            "bounds": list(tiles.bounds),
            "openingView": list(tiles.opening_view),
            "periodNow": "night" if is_dark(time.time(), *manifest.map.centre) else "day",
            "maxZoom": MAX_ZOOM,
            "baseMap": asdict(settings.base_map),
            "colourings": colourings(manifest),
            "mapColours": map_colours(),
            "unknown": {"below": LOW_CONFIDENCE, "label": UNKNOWN.label, "colour": UNKNOWN.colour},
            "algorithms": options.ALGORITHMS,
            "languages": sorted(LANGUAGES, key=lambda language: language != DEFAULT_LANGUAGE),
            "profiles": {
                name: {"isPerWalker": profile.per_walker}
                for name, profile in manifest.scoring.profiles.items()
            },
            "accessWords": ACCESS_WORDS,
            "levelWords": LEVEL_WORDS,
            "cautions": {name: kind.words for name, kind in KINDS.items()},
            "riskUnits": {
                "perWalker": risk_unit(is_per_walker=True),
                "plain": risk_unit(is_per_walker=False),
            },
            "overhead": options.DEFAULT_OVERHEAD,
            "riskFactors": factor_meanings(),
            "navigabilityFactors": NAVIGABILITY_CAUSES,
        }

    add_analysis(app, watcher)
    add_page_files(app)


def add_page_files(app: FastAPI) -> None:
    """Serve MapLibre, and the page's scripts and styles, below /page."""
    maplibre = Path(str(metadata.distribution("maplibre").locate_file("maplibre/srcjs")))
    for path, folder in (("/page/maplibre", maplibre), ("/page", _PAGE)):
        app.mount(path, GZipMiddleware(StaticFiles(directory=folder), compresslevel=4))
