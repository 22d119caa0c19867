"""One directed, junction-to-junction graph for a travel mode."""

from collections.abc import Collection
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from wayscore.config.city import Difficulty, Mode
from wayscore.errors import WayscoreError
from wayscore.geo import WGS84, Plane
from wayscore.hours.rules import Access
from wayscore.network import closures, seclusion
from wayscore.network.access import Passage
from wayscore.network.bearings import end_bearings_both_ways
from wayscore.network.chains import chain_halves
from wayscore.network.components import strong_components, through_nodes
from wayscore.network.edge_keys import edge_keys
from wayscore.network.ferry_ramps import with_ferry_ramps
from wayscore.network.gates import insert_gates
from wayscore.network.needless import (
    needless_carriageways,
    without_detached_areas,
    without_needless_ferries,
)
from wayscore.network.osm_data import OsmData
from wayscore.network.rules import difficulty
from wayscore.network.segments import CLOSED, Halves, split_halves
from wayscore.network.sidewalks import streets_beside
from wayscore.network.squares import with_squares
from wayscore.network.underpasses import bridge_decks
from wayscore.network.way_conditions import stops_wheels
from wayscore.network.way_tags import describe_streets
from wayscore.runtime.arrays import Ints, Objects, offsets_of, ranges
from wayscore.schema.columns import ACCESS, BEARINGS, MEASURES
from wayscore.schema.conditions import SECLUDED, Condition, length_with
from wayscore.store import parquet

NODES = pa.schema(
    [("node_id", pa.int64()), ("component", pa.int64()), ("through", pa.bool_()), parquet.GEOMETRY]
)
EDGES = pa.schema(
    [
        *((name, pa.int64()) for name in ("edge_id", "u", "v", "key", "street_id")),
        ("edge_key", pa.string()),
        *((name, pa.bool_()) for name in ("oneway", *ACCESS)),
        *((name, pa.string()) for name in ("name", "highway", "lit", "sidewalk", "surface")),
        *((name, pa.string()) for name in ("ref", "form", "beside")),
        *((name, pa.float64()) for name in (*MEASURES, *BEARINGS)),
        parquet.GEOMETRY,
    ]
)
# One row for each node of an edge, with the way that leads on from it; null at the last node.
CHAINS = pa.schema([(name, pa.int64()) for name in ("edge_id", "node_id", "way_id")])

_NO_LINES = np.empty(0, object)


@dataclass(frozen=True)
class Streets:
    """Edges are sorted by `u`, and `edge_id` is the row number. Twins share a `street_id`."""

    nodes: gpd.GeoDataFrame
    edges: gpd.GeoDataFrame
    chains: pd.DataFrame
    conditions: pd.DataFrame
    hours: pd.DataFrame
    closed_links: gpd.GeoDataFrame
    unread_hours: dict[str, int]
    osm: OsmData  # with the virtual nodes of gates, and the ways across squares


def build_streets(
    osm: OsmData, mode: Mode, allowed: Collection[Difficulty] = (), dividers: Objects = _NO_LINES
) -> Streets:
    """`dividers` are the lines, in metres, that no way across a square may cross."""
    plane = Plane.around(osm.lon, osm.lat)
    osm = osm.visible_on(plane)
    osm = with_squares(osm, plane, dividers) if mode == "walk" else with_ferry_ramps(osm)
    osm, gates = insert_gates(osm, mode, allowed)
    halves, left_out = split_halves(osm, mode, allowed, gates, plane)
    if not any(osm.way_tags[way]["highway"] != "ferry" for way in np.unique(halves.way)):
        raise WayscoreError(
            f"the map has no streets to {mode} on; check the map, or set `network.modes`"
            + " and remove any `transit` source" * (mode == "drive")
        )
    _, tail = np.unique(osm.node_ids[halves.point], return_inverse=True)
    path, offsets = chain_halves(tail, halves.terms)
    path, offsets = without_needless_ferries(osm, mode, halves, path, offsets, plane)
    path, offsets = without_detached_areas(osm, halves, path, offsets, plane)
    street = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    described = describe_streets(osm.way_tags, street, halves.way[path], halves.length_m[path])
    described["length_m"] = np.bincount(street, halves.length_m[path])
    described["use_sidepath"] = mode == "walk" and needless_carriageways(
        osm, halves, path, offsets, plane
    )

    edges = _direct(osm, halves, path, offsets)
    counts = np.diff(offsets)[edges["street_id"]]
    edge_path = _halves_of_edges(edges, path, offsets, counts)
    edge = np.repeat(np.arange(len(edges)), counts)
    edges["travel_time_s"] = np.bincount(edge, halves.travel_time_s[edge_path])
    terms = halves.terms[edge_path[offsets_of(counts)[:-1]]]
    edges["destination_only"] = halves.by_terms(lambda one: one.access < Access.YES)[terms]
    chains, lines = _chains(osm, halves, edge_path, counts)

    _, first = np.unique(edges["street_id"], return_index=True)
    projected, street_id = plane.project(lines[first]), edges["street_id"].to_numpy()
    is_twin = (edges.index != first[street_id]).astype(int)
    edges[list(BEARINGS)] = end_bearings_both_ways(projected)[is_twin, street_id]
    described["beside"] = streets_beside(osm, described, projected, plane)

    edges = edges.join(described, on="street_id")
    forward = edge_path[ranges(offsets_of(counts)[first], counts[first])]
    known = _untagged_conditions(osm, halves, forward)
    conditions = seclusion.find_conditions(
        edges, projected, halves.way[forward], known, _mapped_ways(osm, plane)
    )
    edges["secluded_m"] = length_with(conditions, SECLUDED, len(edges))
    edges = gpd.GeoDataFrame(edges, geometry=lines, crs=WGS84)
    edges = edges.assign(edge_key=edge_keys(edges))[EDGES.names]
    nodes = _junctions(osm, halves, edges)
    return Streets(
        *(nodes, edges, chains, conditions),
        hours=closures.hours_table(halves.passages, terms),
        closed_links=closures.closed_links(osm, left_out, nodes, edges, chains),
        unread_hours=closures.count_unread(osm, halves, left_out),
        osm=osm,
    )


def _chains(
    osm: OsmData, halves: Halves, edge_path: Ints, counts: Ints
) -> tuple[pd.DataFrame, Objects]:
    """An edge's nodes are the start of each of its halves, then the end of the last."""
    ends = offsets_of(counts)[1:]
    point = np.insert(halves.point[edge_path], ends, halves.point[edge_path[ends - 1] ^ 1])
    way_id = pd.arrays.IntegerArray(
        np.insert(osm.way_ids[halves.way[edge_path]], ends, 0),
        mask=np.insert(np.zeros(len(edge_path), bool), ends, True),
    )
    edge = np.repeat(np.arange(len(counts)), counts + 1)
    chains = pd.DataFrame({"edge_id": edge, "node_id": osm.node_ids[point], "way_id": way_id})
    return chains, np.asarray(shapely.linestrings(osm.lon[point], osm.lat[point], indices=edge))


def _untagged_conditions(osm: OsmData, halves: Halves, which: Ints) -> Ints:
    """Return the conditions of some segments that their ways' tags do not show."""
    by_terms = halves.by_terms(_conditions_of)
    known = by_terms[halves.terms[which]] | by_terms[halves.terms[which ^ 1]]
    node, arms = np.unique(osm.node_ids[halves.point], return_counts=True)
    for condition, holds in ((Condition.OBSTACLE, stops_wheels), (Condition.DIFFICULT, difficulty)):
        nodes = [id_ for id_, tags in osm.barriers.items() if holds(tags)]
        # One on a junction does not say which arm it is meant for.
        on_ways = np.intersect1d(nodes, node[arms == 2])
        known |= np.isin(osm.node_ids[halves.point[which]], on_ways) * condition.value
    return np.asarray(known)


def _conditions_of(passage: Passage) -> int:
    is_limited = any(Access.NO in limit.rule.levels for limit in passage.limits)
    unread = Condition.UNREAD_HOURS.value * bool(passage.unread)
    return Condition.LIMITED_HOURS.value * is_limited | unread


def _mapped_ways(osm: OsmData, plane: Plane) -> seclusion.MappedWays:
    start, way = osm.segments()
    points = np.column_stack(plane.xy(osm.lon, osm.lat))
    segments = seclusion.Segments(points[start], points[start + 1], way)
    busy = [(one.lon, one.lat) for one in osm.features if one.kind in seclusion.BUSY_KINDS]
    return seclusion.MappedWays(
        osm.way_tags,
        segments.only(np.isfinite(segments.length_m)),
        np.column_stack(plane.xy(*np.reshape(busy, (-1, 2)).T)),
        bridge_decks(osm, plane),
    )


def _direct(osm: OsmData, halves: Halves, path: Ints, offsets: Ints) -> pd.DataFrame:
    """Return an edge for each direction in which a street is open, sorted and numbered."""
    entry = np.concatenate([path[offsets[:-1]], path[offsets[1:] - 1] ^ 1])
    count = len(offsets) - 1
    start = osm.node_ids[halves.point[entry]]
    is_open = halves.terms[entry] != CLOSED
    edges = pd.DataFrame(
        {
            "u": start,
            "v": np.roll(start, count),
            "street_id": np.tile(np.arange(count), 2),
            "is_reversed": np.arange(2 * count) >= count,
            "oneway": ~np.roll(is_open, count),
        }
    )[is_open]
    edges = edges.sort_values(["u", "v", "street_id", "is_reversed"], ignore_index=True)
    return edges.assign(edge_id=edges.index, key=edges.groupby(["u", "v"]).cumcount())


def _halves_of_edges(edges: pd.DataFrame, path: Ints, offsets: Ints, counts: Ints) -> Ints:
    street = edges["street_id"].to_numpy()
    along = ranges(offsets[street], counts)
    against = np.repeat(offsets[street] + offsets[street + 1] - 1, counts) - along
    return np.where(
        np.repeat(edges["is_reversed"].to_numpy(), counts), path[against] ^ 1, path[along]
    )


def _junctions(osm: OsmData, halves: Halves, edges: pd.DataFrame) -> gpd.GeoDataFrame:
    node_id, ends = np.unique(edges[["u", "v"]].to_numpy(), return_inverse=True)
    is_routable = ~edges["use_sidepath"].to_numpy()
    is_public = is_routable & ~edges["destination_only"].to_numpy()
    component = strong_components(ends[is_routable], len(node_id))
    is_through = through_nodes(component, ends[is_public])

    known, first = np.unique(osm.node_ids[halves.point], return_index=True)
    point = halves.point[first[np.searchsorted(known, node_id)]]
    return gpd.GeoDataFrame(
        {"node_id": node_id, "component": component, "through": is_through},
        geometry=shapely.points(osm.lon[point], osm.lat[point]),
        crs=WGS84,
    )
