"""Which streets and which points lie in each zone.

Zones that overlap each get all that lies in them. Zones that only touch share what lies on their
border, so wards add up to their city. Borders often follow streets, and share their corners, so the
cutting is done in degrees, where those are exactly equal.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from wayscore.evidence.matching.index import StreetIndex
from wayscore.geo.shapes import shapes_near, unwrap_shapes
from wayscore.runtime.arrays import Floats, Ints, Objects

_NEAR_ANTIMERIDIAN = 175.0


class StreetShares(NamedTuple):
    """Pairs of a zone's position and a `street_id`, with the share of the street in the zone."""

    zone: Ints
    street: Ints
    share: Floats


def areas_near(areas: Objects, lon: float) -> Objects:
    """Return valid polygons in degrees that do not jump, each on this longitude's side of 180."""
    if abs(lon) > _NEAR_ANTIMERIDIAN:  # Elsewhere, a shape that wide is meant to be.
        areas = unwrap_shapes(areas)
        turns = np.round((lon - shapely.bounds(areas)[:, [0, 2]].mean(axis=1)) / 360)
        for row in np.flatnonzero(np.abs(turns) > 0):
            areas[row] = translate(areas[row], 360 * turns[row])
    areas = np.asarray(shapely.make_valid(areas, method="structure", keep_collapsed=False))
    shapely.prepare(areas)
    return areas


def cut_streets(index: StreetIndex, areas: Objects) -> StreetShares:
    """`areas` come from `areas_near`."""
    lines = shapes_near(index.streets.geometry.to_numpy(), index.plane.lon)
    zone, street = shapely.STRtree(lines).query(areas, predicate="intersects")
    share = np.ones(len(zone))
    cut = np.flatnonzero(~shapely.contains_properly(areas[zone], lines[street]))

    def length_m(shapes: Objects) -> Floats:
        return np.asarray(shapely.length(index.plane.project(shapes)))

    inside_m = length_m(shapely.intersection(lines[street[cut]], areas[zone[cut]]))
    on_border = shapely.intersection(lines[street[cut]], shapely.boundary(areas)[zone[cut]])
    along = np.flatnonzero(shapely.length(on_border) > 0)
    one, other = (along[rows] for rows in _neighbours(areas, zone[cut[along]], street[cut[along]]))
    for row in np.unique(one):
        shared = shapely.intersection(on_border[row], on_border[other[one == row]])
        inside_m[row] -= length_m(np.array([shapely.union_all(shared)]))[0] / 2
    whole_m = shapely.length(index.lines[street[cut]])
    share[cut] = np.divide(inside_m, whole_m, out=np.zeros(len(cut)), where=whole_m > 0)
    is_in = share > 1e-9
    return StreetShares(zone[is_in], street[is_in], np.minimum(share[is_in], 1.0))


def points_in(areas: Objects, points: shapely.STRtree) -> tuple[Ints, Ints]:
    """Pair zones with points. One on the border between two zones goes to the first."""
    zone, point = points.query(areas, predicate="intersects")
    on_border = np.flatnonzero(~shapely.contains_properly(areas[zone], points.geometries[point]))
    one, other = (on_border[rows] for rows in _neighbours(areas, zone[on_border], point[on_border]))
    later = one[zone[one] > zone[other]]
    return np.delete(zone, later), np.delete(point, later)


def _neighbours(areas: Objects, zone: Ints, item: Ints) -> tuple[Ints, Ints]:
    """Pair the rows that have the same item, and zones that touch without overlapping."""
    rows = pd.DataFrame({"row": np.arange(len(zone)), "zone": zone, "item": item})
    pairs = rows.merge(rows, on="item").query("zone_x != zone_y")
    zones = pairs[["zone_x", "zone_y"]].drop_duplicates()
    touching = zones[shapely.touches(areas[zones["zone_x"]], areas[zones["zone_y"]])]
    pairs = pairs.merge(touching)
    return pairs["row_x"].to_numpy(np.int64), pairs["row_y"].to_numpy(np.int64)
