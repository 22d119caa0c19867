"""What a trend follows: the whole city, polygons, or streets. Each is found anew in each map."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.zones.cutting import StreetShares, areas_near, cut_streets
from wayscore.errors import WayscoreError, brief, suggest
from wayscore.frames.shapes import read_shapes
from wayscore.network.edge_keys import with_edge_keys
from wayscore.places import normalise
from wayscore.runtime.arrays import Ints, Objects
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.crime import CORRIDOR_M

_BESIDE_M = 15.0  # A street this near to a line runs along it.
_MOST = 0.9
_ADVICE = 'give names or `edge_key`s, as in ["High Street"], or a GeoDataFrame of lines'


class Found(NamedTuple):
    shares: StreetShares
    areas: Objects  # in degrees: the incidents in each are the subject's


class Subjects(NamedTuple):
    ids: pd.Index
    find: Callable[[ScoredStreets], Found]
    errors: Objects  # text, which is "" unless the caller's row is no shape
    share_borders: bool = False
    names: tuple[str, ...] = ()


def choose_subjects(zones: Any, streets: Any, city: str) -> Subjects:
    if zones is not None and streets is not None:
        raise WayscoreError("give zones or streets, not both")
    if zones is not None:
        rows, shapes, errors = read_shapes(zones, "zones", "polygons")
        return Subjects(rows.index.to_flat_index(), partial(_in_zones, shapes), errors, True)
    if streets is None:
        return Subjects(pd.Index([city]), _whole_city, np.array([""], object))
    if (names := _as_names(streets)) is not None:
        errors = np.full(len(names), "", object)
        return Subjects(pd.Index(names), partial(_by_name, names), errors, names=tuple(names))
    rows, lines, errors = read_shapes(streets, "streets", "lines")
    return Subjects(rows.index.to_flat_index(), partial(_along_lines, lines), errors)


def unknown_street(name: str, streets: ScoredStreets) -> WayscoreError:
    advice = suggest(name, streets.edges["name"].dropna().unique())
    advice = advice if advice.startswith("did you") else "`graph.edges` lists them"
    return WayscoreError(
        f"no version has a street with the name or the edge_key {name!r}; {advice}"
    )


def _as_names(given: Any) -> list[str] | None:
    if isinstance(given, str):
        return [given]
    if isinstance(given, pd.DataFrame | gpd.GeoSeries) or not pd.api.types.is_list_like(given):
        return None
    is_text = [isinstance(item, str) for item in given]
    if any(is_text) and not all(is_text):
        raise WayscoreError(f"streets cannot be {brief(given)}; {_ADVICE}")
    return list(given) if all(is_text) else None


def _whole_city(streets: ScoredStreets) -> Found:
    street, lon = np.arange(len(streets.index.streets)), streets.manifest.plane.lon
    everywhere = np.array([shapely.box(lon - 181, -91, lon + 181, 91)])
    return Found(StreetShares(np.zeros_like(street), street, np.ones(len(street))), everywhere)


def _in_zones(shapes: Objects, streets: ScoredStreets) -> Found:
    areas = areas_near(shapes, streets.manifest.plane.lon)
    return Found(cut_streets(streets.index, areas), areas)


def _by_name(names: list[str], streets: ScoredStreets) -> Found:
    edges = with_edge_keys(streets.edges)
    plain = edges["name"].map({name: normalise(name) for name in edges["name"].dropna().unique()})
    chosen = [
        np.unique(edges["street_id"][(edges["edge_key"] == name) | (plain == normalise(name))])
        for name in names
    ]
    zone = np.repeat(np.arange(len(names)), np.array([*map(len, chosen)], np.int64))
    street = np.concatenate([np.empty(0, np.int64), *chosen])
    lines = [shapely.multilinestrings(streets.index.lines[ids]) for ids in chosen]
    shares = StreetShares(zone, street, np.ones(len(street)))
    return Found(shares, _corridors(np.array(lines, object), streets))


def _along_lines(shapes: Objects, streets: ScoredStreets) -> Found:
    """A street that only crosses a line, or leaves it, has a short part beside it."""
    index = streets.index
    lines = index.plane.project(shapes)
    lines[~np.isfinite(shapely.bounds(lines)).all(axis=1)] = None
    strips = shapely.buffer(lines, _BESIDE_M, cap_style="flat")
    zone, street = index.meeting(strips)
    whole_m = shapely.length(index.lines[street])
    beside_m = shapely.length(shapely.intersection(index.lines[street], strips[zone]))
    least_m = np.minimum(_MOST * np.minimum(whole_m, shapely.length(lines)[zone]), 3 * _BESIDE_M)
    along: Ints = np.flatnonzero(beside_m > least_m)
    share = np.minimum(beside_m[along] / whole_m[along], 1.0)
    return Found(StreetShares(zone[along], street[along], share), _corridors(lines, streets))


def _corridors(lines: Objects, streets: ScoredStreets) -> Objects:
    """The lines are in metres. Risk counts the incidents that are this near to a street."""
    plane = streets.manifest.plane
    return areas_near(plane.unproject(shapely.buffer(lines, CORRIDOR_M / 2)), plane.lon)
