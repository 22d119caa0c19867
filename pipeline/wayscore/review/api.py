"""The routes that the page calls. They are private to it, and may change with any release."""

import logging
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, Query, Response
from fastapi import Path as InPath
from pydantic import BaseModel, Field

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.corrections.labels import labels_for
from wayscore.corrections.table import Action, Correction, corrections_path, replace_decisions
from wayscore.errors import WayscoreError, blame
from wayscore.review.describing import describe
from wayscore.review.listing import Filters
from wayscore.review.photos import as_jpeg
from wayscore.review.versions import LatestVersion
from wayscore.store.manifest import INVENTED_NOTICE
from wayscore.store.parquet import json_records
from wayscore.web.tile_layers import Frame
from wayscore.web.tiles import MAX_ZOOM

log = logging.getLogger(__name__)

_MVT = "application/vnd.mapbox-vector-tile"

Typed = Annotated[str, Query(max_length=200)]


class Row(BaseModel):
    """A row of the table of corrections, without its id."""

    action: Action
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    label: str = ""
    reason: str = ""

    def about(self, evidence_id: int) -> Correction:
        return Correction(evidence_id, self.action, self.lat, self.lon, self.label, self.reason)


class Decision(Row):
    version: str  # in which the person saw the item


class Rows(BaseModel):
    corrections: list[Row]


def add_items(app: FastAPI, latest: LatestVersion, city: City, config: Path) -> None:
    @app.get("/setup")
    def setup() -> dict[str, Any]:
        reviewed = latest.refreshed()
        return {
            "city": city.name,
            "version": reviewed.manifest.version,
            "sources": sorted(reviewed.items["source"].unique()),
            "labels": {source.name: _labels_of(source, city) for source in city.sources},
            "corrections_table": str(corrections_path(city)),
            "bounds": list(reviewed.map.tiles.bounds),
            "max_zoom": MAX_ZOOM,
            "credit": reviewed.manifest.attribution[0],
        }

    @app.get("/items")
    def items(filters: Annotated[Filters, Query()]) -> dict[str, Any]:
        reviewed = latest.refreshed()
        manifest, decided = reviewed.manifest, reviewed.decisions.read()
        page = reviewed.listing.page(filters, [*decided.by_id])
        notices = [latest.fault, manifest.invented and INVENTED_NOTICE, *decided.notices]
        return page._asdict() | {
            "items": [
                describe(item, decided.by_id.get(item["evidence_id"], []), reviewed, config)
                for item in json_records(page.items)
            ],
            "version": manifest.version,
            "as_of": f"{manifest.as_of.astimezone(manifest.zone):%Y-%m-%d %H:%M}",
            "notices": [notice for notice in notices if notice],
        }

    @app.get("/counts")
    def counts(filters: Annotated[Filters, Query()]) -> dict[str, int]:
        reviewed = latest.current
        return reviewed.listing.page(filters, [*reviewed.decisions.read().by_id]).counts

    @app.get("/items/{evidence_id}/original")
    def original(evidence_id: int) -> dict[str, Any]:
        reviewed = latest.refreshed()
        item = reviewed.item(evidence_id)
        sent, cells, notice = reviewed.originals.find(item)
        return {
            "title": sent.title,
            "passages": reviewed.place_words.passages(sent.text, item["place_name"]),
            "cells": [*cells.items()],
            "has_photo": bool(sent.photo),
            "notice": notice,
        }

    @app.get("/items/{evidence_id}/photo")
    def photo(evidence_id: int) -> Response:
        reviewed = latest.refreshed()
        found = reviewed.originals.find(reviewed.item(evidence_id))
        return Response(as_jpeg(found.original.photo), media_type="image/jpeg")


def add_decisions(app: FastAPI, latest: LatestVersion, city: City, config: Path) -> None:
    def as_it_now_is(evidence_id: int) -> dict[str, Any]:
        reviewed = latest.current
        decided = reviewed.decisions.read().by_id.get(evidence_id, [])
        return describe(reviewed.item(evidence_id), decided, reviewed, config)

    @app.post("/items/{evidence_id}/decision")
    def decide(evidence_id: int, decision: Decision) -> dict[str, Any]:
        reviewed = latest.refreshed()
        if decision.version != reviewed.manifest.version:
            message = "a newer run has just been published; look at the item again, then decide"
            raise blame("version", WayscoreError(message))
        reviewed.decisions.record(reviewed.item(evidence_id), decision.about(evidence_id))
        return as_it_now_is(evidence_id)

    @app.post("/items/{evidence_id}/corrections")
    def restore(evidence_id: int, rows: Rows) -> dict[str, Any]:
        """Make these the item's only rows, to undo a decision."""
        latest.current.item(evidence_id)
        replace_decisions(city, evidence_id, [row.about(evidence_id) for row in rows.corrections])
        return as_it_now_is(evidence_id)


def add_map(app: FastAPI, latest: LatestVersion) -> None:
    @app.get("/items/{evidence_id}/place")
    def place(evidence_id: int) -> dict[str, Any] | None:
        return latest.current.map.outline(latest.current.item(evidence_id))

    @app.get("/items/{evidence_id}/destination")
    def destination(evidence_id: int, q: Typed) -> dict[str, Any]:
        return latest.current.map.find(q, latest.current.item(evidence_id)["kind"])

    @app.get("/places")
    def places(q: Typed) -> list[dict[str, Any]]:
        return latest.current.map.suggest(q)

    @app.get("/tiles/{z}/{x}/{y}.mvt")
    def tile(z: Annotated[int, InPath(ge=0, le=MAX_ZOOM)], x: int, y: int) -> Response:
        is_on_earth = 0 <= x < 2**z and 0 <= y < 2**z
        if is_on_earth and (content := latest.current.map.tiles.compressed(Frame(z, x, y))):
            return Response(content, headers={"Content-Encoding": "gzip"}, media_type=_MVT)
        return Response(status_code=204)


def _labels_of(source: Source, city: City) -> tuple[str, ...]:
    try:
        return labels_for(source, city)
    except WayscoreError as error:  # A photo's model is gone, and all else can still be checked.
        log.warning("%s: %s", source.name, error)
        return ()
