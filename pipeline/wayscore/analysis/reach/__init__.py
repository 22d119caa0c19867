"""What can be reached from some origins within a time and a risk, as edges or as an outline."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pandas.api.types import is_list_like

from wayscore.analysis.asking import check_only, period_of, tell, tell_failures
from wayscore.analysis.reach.outline import Outliner
from wayscore.analysis.reach.search import Limits
from wayscore.analysis.reach.traveller import Parts, Start, Traveller
from wayscore.errors import BadEndError, NoRouteError, WayscoreError, blame, brief, check_number
from wayscore.frames.places import read_places
from wayscore.frames.requests import check_request
from wayscore.geo import WGS84
from wayscore.routing.router import Router
from wayscore.routing.shapes import draw
from wayscore.runtime.arrays import Objects
from wayscore.runtime.progress import track
from wayscore.scored.streets import ScoredStreets

MAX_MINUTES = 24 * 60.0

_OPTIONS = ("at", "profile", "weights", "avoid")
_NOTHING = Parts(np.empty(0, np.int64), *np.empty((4, 0)))


class _Origin(NamedTuple):
    start: Start | None
    error: str | None = None


class Reach:
    """Origins on the streets, with the options of one request. Its doubts are logged once."""

    def __init__(
        self, streets: ScoredStreets, router: Router, origins: Any, options: Mapping[str, Any]
    ) -> None:
        check_only(options, _OPTIONS, "reach")
        request = check_request(streets, **options)
        self._streets, self._arrays = streets, router.streets
        self._traveller = Traveller(streets, router.streets, request)
        self._places = places = read_places(origins, "origin", lambda: streets.gazetteer)
        self._origins = [self._snap(row) for row in range(len(places))]
        tell(notes := [*request.notes, *self._notes()])
        errors = [origin.error for origin in self._origins]
        notes += tell_failures(places.ids, errors, "origin", ("reaches nothing", "reach nothing"))
        self._attrs = {"period": period_of(request), "notes": notes}

    def edges(self, minutes: float | None, max_risk: float | None) -> gpd.GeoDataFrame:
        limits = check_limits(minutes, max_risk)
        found = [self._reach(origin, limits) for origin in track(self._origins, "Origins")]
        parts = Parts(*map(np.concatenate, zip(_NOTHING, *found, strict=True)))
        origin = np.repeat(np.arange(len(found)), [len(one.edge) for one in found])
        edges = self._streets.edges.take(parts.edge).reset_index(drop=True)
        edges.insert(0, "from_id", self._places.ids[origin])
        reached = edges.assign(
            geometry=gpd.array.from_shapely(self._lines(parts), crs=WGS84),
            from_share=parts.from_share,
            to_share=parts.to_share,
            reached_m=self._lengths_m(parts),
            arrival_s=parts.time_s,
            arrival_risk=parts.risk,
        )
        reached.attrs = self._attrs
        return reached

    def outlines(
        self, minutes: float | Iterable[float] | None, max_risk: float | None
    ) -> gpd.GeoDataFrame:
        times: list[Any] = list(minutes) if is_list_like(minutes) else [minutes]  # type: ignore[arg-type]
        limits = [check_limits(one, max_risk) for one in times]
        outliner, shapes, streets_m = Outliner(self._streets), [], []
        for origin in track(self._origins, "Outlines"):
            for parts in (self._reach(origin, one) for one in limits):
                is_empty = not len(parts.edge)
                shapes.append(
                    None if is_empty else outliner.outline(self._lines(parts), parts.edge)
                )
                streets_m.append(np.nan if origin.error else self._street_length_m(parts))
        origin_of = np.repeat(np.arange(len(self._origins)), len(times))
        columns = {
            "from_id": self._places.ids[origin_of],
            "minutes": np.tile(np.array(times, float), len(self._origins)),
            "street_length_m": np.array(streets_m, float),
            "area_km2": shapely.area(self._streets.manifest.plane.project(_objects(shapes))) / 1e6,
            "error": pd.array([self._origins[row].error for row in origin_of], "str"),
        }
        outlines = gpd.GeoDataFrame(columns, geometry=_objects(shapes), crs=WGS84)
        outlines.attrs = self._attrs
        return outlines

    def _snap(self, row: int) -> _Origin:
        """One origin among several stops nothing."""
        places = self._places
        try:
            if places.errors[row]:
                raise BadEndError(places.errors[row])
            return _Origin(self._traveller.start((places.lat[row], places.lon[row])))
        except (BadEndError, NoRouteError) as error:
            if len(places) == 1:
                raise blame("from", error) from None
            return _Origin(None, str(error))

    def _notes(self) -> Iterator[str]:
        places, ids_by_note = self._places, dict[str, list[Any]]()
        for id_, notes, (start, _) in zip(places.ids, places.notes, self._origins, strict=True):
            for note in (*notes, *(start.notes if start else ())):
                ids_by_note.setdefault(note, []).append(id_)
        for note, (first, *others) in ids_by_note.items():
            which = f" {first}" * (len(places) > 1) + f" and {len(others):,} more" * bool(others)
            yield f"Origin{which}: {note}"

    def _reach(self, origin: _Origin, limits: Limits) -> Parts:
        return self._traveller.reach(origin.start.first, limits) if origin.start else _NOTHING

    def _lines(self, parts: Parts) -> Objects:
        lines = np.asarray(self._streets.edges.geometry.array.take(parts.edge)).copy()
        for row in np.flatnonzero(parts.to_share - parts.from_share < 1):
            edge, shares = parts.edge[row : row + 1], (parts.from_share[row], parts.to_share[row])
            lines[row] = shapely.linestrings(draw(self._arrays.shapes, edge, *shares))
        return lines

    def _lengths_m(self, parts: Parts) -> np.ndarray:
        shares = parts.to_share - parts.from_share
        return np.asarray(self._arrays.numbers["length_m"][parts.edge] * shares)

    def _street_length_m(self, parts: Parts) -> float:
        """Count a stretch once, in whichever directions it is reached."""
        twin = self._arrays.twin[parts.edge]
        is_back = (twin >= 0) & (twin < parts.edge)
        edge = np.where(is_back, twin, parts.edge)
        # Laid end to end by edge, the spans of all streets can be merged at once.
        low = edge + np.where(is_back, 1 - parts.to_share, parts.from_share)
        order = np.argsort(low)
        low, high = low[order], (low + parts.to_share - parts.from_share)[order]
        covered = np.append(0.0, np.maximum.accumulate(high))[:-1]
        new = (high - np.maximum(low, covered)).clip(0)
        return float(new @ self._arrays.numbers["length_m"][edge[order]])


def check_limits(minutes: Any, max_risk: Any) -> Limits:
    if minutes is None and max_risk is None:
        raise blame("minutes", WayscoreError("give minutes, such as 15, or max_risk, or both"))
    if minutes is not None:
        if is_list_like(minutes):
            message = f"minutes must be one number, not {brief(minutes)}; outlines take several"
            raise blame("minutes", WayscoreError(message))
        check_number("minutes", minutes, MAX_MINUTES)
    if max_risk is not None:
        if is_list_like(max_risk):
            raise blame("max_risk", WayscoreError("max_risk must be one number"))
        check_number("max_risk", max_risk, np.inf)
    time_s = 60 * float(MAX_MINUTES if minutes is None else minutes)
    return Limits(time_s, np.inf if max_risk is None else float(max_risk))


def _objects(shapes: list[Any]) -> Objects:
    return np.fromiter(shapes, object, len(shapes))
