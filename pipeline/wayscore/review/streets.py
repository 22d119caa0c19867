"""The small map: its tiles, an item's place on it, and the places that an item may be moved to."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd
import shapely

from wayscore.config.scoring import Scoring
from wayscore.corrections.moving import check_move
from wayscore.errors import WayscoreError
from wayscore.evidence.matching.evidence import reject_far_from_streets
from wayscore.geo.shapes import unwrap_shapes
from wayscore.routing.ends import resolve_end
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import Version
from wayscore.web.tiles import Tiles

_SUGGESTIONS = 6


class StreetMap:
    def __init__(self, version: Version, scoring: Scoring) -> None:
        modes = sorted(version.manifest.modes, key=lambda mode: mode != "walk")
        self._modes = [ScoredStreets(version, mode) for mode in modes]
        self._scoring = scoring
        self.streets = self._modes[0]
        self.tiles = Tiles(self.streets.edges, _places_to_name(version))

    def suggest(self, typed: str) -> list[dict[str, Any]]:
        gazetteer = self.streets.gazetteer
        found = gazetteer.search(typed, limit=_SUGGESTIONS)
        return [asdict(place) | {"area": gazetteer.area_of(place)} for place in found]

    def find(self, typed: str, kind: str | None) -> dict[str, Any]:
        """Take coordinates, a name or an address, and say where that is.

        A point in the city with no street near it is not `is_usable`, but shows where to look.
        """
        (lat, lon), name, notes = resolve_end(typed, lambda: self.streets.gazetteer)
        try:
            self.check_point(lat, lon, kind)
        except WayscoreError as error:
            if not self.tiles.bounds.contains(lon, lat):
                raise
            words, is_usable = f"{error}; click on the street where it happened", False
        else:
            words, is_usable = " ".join(notes) or name or self._beside(lat, lon), True
        return {"lat": lat, "lon": lon, "description": words, "is_usable": is_usable}

    def check_point(self, lat: float, lon: float, kind: str | None) -> None:
        """Refuse a point at which a run would reject evidence of this kind."""
        check_move(self._reject_far_from_streets, kind, lat, lon)

    def outline(self, item: Mapping[str, Any]) -> dict[str, Any] | None:
        """Return GeoJSON of an item's shape, and of the circle within which a point may lie."""
        if (shape := item["geometry"]) is None:
            if item["lat"] is None or item["lon"] is None:
                return None
            shape = shapely.Point(item["lon"], item["lat"])
        shapes, plane = [shape], self.streets.manifest.plane
        if item["radius_m"] and isinstance(shape, shapely.Point):
            circle = shapely.buffer(plane.project(shapes), item["radius_m"], quad_segs=16)
            shapes += [*plane.unproject(circle)]
        (whole,) = unwrap_shapes([shapely.GeometryCollection(shapes)])
        return {**shapely.geometry.mapping(whole), "bbox": whole.bounds}

    def _reject_far_from_streets(self, points: pd.DataFrame) -> None:
        indexes = [streets.index for streets in self._modes]
        reject_far_from_streets(points, indexes, self.tiles.bounds, self._scoring)

    def _beside(self, lat: float, lon: float) -> str:
        index = self.streets.index
        (street,), _ = index.nearest([lon], [lat], max_m=self._scoring.max_match_m)
        name = index.streets["name"].iloc[street] if street >= 0 else None
        return f"beside {name}" if isinstance(name, str) else "the green dot marks the place"


def _places_to_name(version: Version) -> pd.DataFrame:
    """Return the map's places by their main names, and those of the city's own lists as areas.

    With no base map, and few named streets in some cities, these are what one finds one's way by.
    """
    places = version.table("places")
    is_listed = places["kind"] == "listed"
    places = places.assign(kind=places["kind"].mask(is_listed, "area"))
    return places[is_listed | places["name"].isin(version.table("features")["name"])]
