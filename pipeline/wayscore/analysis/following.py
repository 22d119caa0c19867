"""Find in this graph the edges of a route that may have been found on another.

An `edge_id` is a row number, which means another street once the map changes. An `edge_key` lasts.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from wayscore.errors import WayscoreError
from wayscore.routing.route import Route, context_of
from wayscore.runtime.arrays import Ints
from wayscore.runtime.plurals import agreeing, counted
from wayscore.scored.provenance import Provenance
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.factors import RiskPreferences

# A street that was redrawn by more than this is no longer the one that the route took.
_MOVED_M = 25.0
_LONGER_M, _LONGER_SHARE = 10.0, 0.1
_REMEDY = "explain it with the graph that found it, or find the route again on this one"


class Followed(NamedTuple):
    edge_ids: tuple[int, ...]
    preferences: RiskPreferences
    notes: list[str]  # on how this graph differs from the route's


def follow_route(streets: ScoredStreets, route: Route) -> Followed:
    """Raises `WayscoreError` unless this graph has every one of the route's edges."""
    context = context_of(route)
    theirs, ours = context.provenance, Provenance.of(streets.tables)
    if theirs.mode != ours.mode:
        raise WayscoreError(
            f"this route is for the mode {theirs.mode}, and this graph for {ours.mode}; "
            f"explain it with `wayscore.load(..., mode={theirs.mode!r})`"
        )
    edge_ids, notes = route.edge_ids, []
    if not ours.has_edges_of(theirs):
        edge_ids = tuple(_same_edges(streets, route, theirs).tolist())
        notes.append(
            f"This route was found on version {theirs.version} of {theirs.city}. Its streets were "
            f"followed by edge_key, and these are their ids and scores in version {ours.version}."
        )
    if theirs.own_risk_checksum != ours.own_risk_checksum:
        found = "values from with_risk" if theirs.own_risk_checksum else "the published risk"
        notes.append(f"This route was found with {found}, and is explained with this graph's risk.")
    preferences = _in_this_graph(streets, context.preferences) if notes else context.preferences
    return Followed(edge_ids, preferences, notes)


def find_edge(streets: ScoredStreets, key: str) -> int:
    if (edge := int(_rows_of(streets, (key,))[0])) < 0:
        raise WayscoreError(
            f"version {streets.manifest.version} has no {streets.mode} edge with the key {key!r}; "
            "a new junction may have cut it in two, so give a point on the street"
        )
    return edge


def _same_edges(streets: ScoredStreets, route: Route, theirs: Provenance) -> Ints:
    rows, manifest = _rows_of(streets, theirs.edge_keys), streets.manifest
    if not len(rows):
        return rows
    edges = streets.edges.iloc[np.maximum(rows, 0)]
    before_m = np.array(theirs.lengths_m)
    change_m = np.abs(edges["length_m"].to_numpy() - before_m)
    is_lost = (rows < 0) | (change_m > np.maximum(_LONGER_M, _LONGER_SHARE * before_m))
    if is_lost.any():
        lost = int(is_lost.sum())
        what = (
            f"{lost:,} of its {counted(len(rows), 'edge')} {agreeing(lost, 'is', 'are')} "
            "missing, cut in two or redrawn"
        )
    elif not _lies_on(streets, route.geometry, edges.geometry.to_numpy()):
        what = "its edges lie elsewhere"
    else:
        return rows
    raise WayscoreError(
        f"this route was found on version {theirs.version} of {theirs.city}, and in version "
        f"{manifest.version} of {manifest.city} {what}; {_REMEDY}"
    )


def _lies_on(streets: ScoredStreets, line: shapely.LineString, edges: np.ndarray) -> bool:
    plane = streets.manifest.plane
    corners = np.column_stack(plane.xy(*shapely.get_coordinates(line).T))
    if not np.isfinite(corners).all():
        return False
    way = shapely.multilinestrings(plane.project(edges))
    return bool(shapely.dwithin(way, shapely.points(corners), _MOVED_M).all())


def _rows_of(streets: ScoredStreets, keys: tuple[str, ...]) -> Ints:
    """Return -1 for a key that the graph lacks."""
    known = streets.tables.edge_keys().combine_chunks()
    rows = pc.index_in(pa.array(keys, known.type), value_set=known).fill_null(-1)
    return np.asarray(rows, np.int64)


def _in_this_graph(streets: ScoredStreets, asked: RiskPreferences) -> RiskPreferences:
    """Which tables a request reads depends on the graph."""
    for name, _ in asked.multipliers:
        if streets.own_risk or name not in streets.manifest.scoring.risk.weights.names:
            raise WayscoreError(
                f"this route was found with a weight on {name}, which is no factor of this "
                f"graph's risk; {_REMEDY}"
            )
    is_unadjusted = asked.table == "unadjusted" and streets.is_per_walker and not streets.own_risk
    return asked._replace(
        table="unadjusted" if is_unadjusted else "factors",
        is_per_walker=streets.is_per_walker and not is_unadjusted,
    )
