"""Water, railways, parks and walls: what a map shows beside its streets, and what divides them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from wayscore.geo import WGS84, Plane
from wayscore.network.barriers import node_passage
from wayscore.network.map_tags import terrain_kind
from wayscore.network.osm_data import OsmData, Shape
from wayscore.network.rules import MOTORWAYS
from wayscore.network.shapes import areas_of, courses_of
from wayscore.network.way_conditions import is_off_ground
from wayscore.schema.separation import DIVIDERS_M
from wayscore.store import parquet

SCHEMA = pa.schema(
    [*((name, pa.string()) for name in ("osm_id", "kind", "name")), parquet.GEOMETRY]
)
# Lines that nobody crosses on foot, except where a way does.
DIVIDERS = pa.schema([("kind", pa.string()), parquet.GEOMETRY])

_AREAS = ("water", "park", "cemetery")
_GAP_M = 2.0  # to either side of a gate in a wall


def terrain_table(osm: OsmData, plane: Plane) -> gpd.GeoDataFrame:
    """An area that the extract cuts off is kept as what there is of its outline.

    What runs in a tunnel cannot be seen, and is left out.
    """
    kind_of = [(shape, terrain_kind(shape.tags)) for shape in osm.shapes]
    kept = [(shape, kind) for shape, kind in kind_of if kind and kind != "wall"]
    kept = [(shape, kind) for shape, kind in kept if shape.tags.get("tunnel", "no") == "no"]
    rows = [(shape.osm_id, kind, shape.tags.get("name")) for shape, kind in kept]
    table = pd.DataFrame(rows, columns=SCHEMA.names[:-1])
    geometry = courses_of([shape for shape, _ in kept], plane)
    enclosing = np.flatnonzero(table["kind"].isin(_AREAS))
    areas = areas_of(geometry[enclosing])
    geometry[enclosing] = np.where(shapely.is_empty(areas), geometry[enclosing], areas)
    table = table.assign(geometry=geometry)[~shapely.is_empty(geometry)]
    return in_degrees(table.reset_index(drop=True), plane)


def find_dividers(osm: OsmData, plane: Plane) -> pd.DataFrame:
    """Return a table of DIVIDERS, in metres."""
    motorways = (
        Shape("", tags, [osm.line(way)])
        for way, tags in enumerate(osm.way_tags)
        if tags["highway"] in MOTORWAYS
    )
    found = [
        (kind, shape)
        for shape in (*osm.shapes, *motorways)
        if (kind := _divider_kind(shape)) and not is_off_ground(shape.tags)
    ]
    kinds = np.array([kind for kind, _ in found], object)
    lines = courses_of([shape for _, shape in found], plane)
    _open_gates(osm, plane, lines, np.flatnonzero(kinds == "wall"))
    parts, row = shapely.get_parts(lines, return_index=True)
    table = pd.DataFrame({"kind": kinds[row], "geometry": parts})
    return table[shapely.length(parts) > 0].reset_index(drop=True)


def _divider_kind(shape: Shape) -> str | None:
    if shape.tags.get("highway") in MOTORWAYS:
        return "motorway"
    # People stand between rails that are laid in a street, and beside a fountain.
    if shape.tags.get("embedded") == "yes" or shape.tags.get("amenity") == "fountain":
        return None
    kind = terrain_kind(shape.tags)
    if kind in ("park", "cemetery"):
        kind = terrain_kind({"barrier": shape.tags.get("barrier", "")})
    return kind if kind in DIVIDERS_M else None


def _open_gates(osm: OsmData, plane: Plane, lines: np.ndarray, walls: np.ndarray) -> None:
    """Cut a gap, in place, wherever a wall has a gate that a walker may ever pass."""
    gates = [node for node, tags in osm.barriers.items() if node_passage(tags, "walk", "").access]
    mapped = [line for shape in osm.shapes if "barrier" in shape.tags for line in shape.lines]
    if not (len(walls) and mapped):
        return
    _, *columns = zip(*mapped, strict=True)
    node_ids, lon, lat = map(np.concatenate, columns)
    is_gate = np.isin(node_ids, gates)
    xy = np.column_stack(plane.xy(lon[is_gate], lat[is_gate]))
    gaps = shapely.buffer(shapely.points(xy[np.isfinite(xy).all(axis=1)]), _GAP_M, quad_segs=1)
    for wall, gap in shapely.STRtree(gaps).query(lines[walls], "intersects").T:
        lines[walls[wall]] = shapely.difference(lines[walls[wall]], gaps[gap])


def in_degrees(table: pd.DataFrame, plane: Plane) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(table.assign(geometry=plane.unproject(table["geometry"])), crs=WGS84)
