"""The sea, which a map gives only as a coastline with the water on its right."""

import numpy as np
import shapely

from wayscore.geo.shapes import shapes_near
from wayscore.runtime.arrays import Objects

_MARGIN = 0.2  # of the city's size, to which the sea is drawn beyond it
_BESIDE_DEGREES = 1e-7
_LEAST_SPILL = 0.01  # of the city's area
_AGREEING = 0.9  # of the coast around a piece of sea
_MOST_AT_SEA = 0.02  # of the streets: piers, bridges and ferries


def find_sea(coast: Objects, streets: Objects) -> Objects:
    """Return polygons in degrees, which may reach beyond longitude 180.

    `streets` has points on the streets. Where a broken coastline would flood them, no sea is given.
    """
    if not len(coast):
        return np.empty(0, object)
    reference = shapely.get_x(streets[0])
    streets = shapes_near(streets, reference)
    west, south, east, north = shapely.total_bounds(streets)
    margin = _MARGIN * max(east - west, north - south)
    frame = shapely.box(west - margin, south - margin, east + margin, north + margin)
    parts = shapely.multilinestrings(shapely.get_parts(shapes_near(coast, reference)))
    joined = shapely.line_merge(parts, directed=True)
    # An extract cuts the coast off, so each loose end goes on to the frame.
    ends = shapely.get_parts(joined.boundary)
    ends = ends[shapely.contains(frame, ends)]
    onwards = shapely.shortest_line(ends, frame.buffer(margin / 100, join_style="mitre").exterior)
    borders = shapely.union_all([joined, frame.exterior, *onwards])
    pieces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))
    pieces = pieces[shapely.contains(frame, shapely.point_on_surface(pieces))]

    right, left = (_count_in(pieces, points) for points in _beside(joined))
    is_sea = right > _AGREEING * (right + left)
    is_sea &= _count_in(pieces, streets) <= _MOST_AT_SEA * len(streets)
    city = shapely.multipoints(streets).convex_hull
    return np.array([_without_spills(piece, city) for piece in pieces[is_sea]], object)


def _without_spills(sea: shapely.Polygon, city: shapely.Geometry) -> shapely.Geometry:
    """Upstream of the city, a tidal river may lack one bank. Only the open sea is kept outside."""
    outside = sorted(shapely.get_parts(sea.difference(city)), key=shapely.area)
    spills = [part for part in outside[:-1] if part.area > _LEAST_SPILL * city.area]
    return sea.difference(shapely.union_all(spills).buffer(_BESIDE_DEGREES))


def _beside(coast: shapely.Geometry) -> tuple[Objects, Objects]:
    """Return a point to the right of each segment, and one to its left."""
    corners, part = shapely.get_coordinates(shapely.get_parts(coast), return_index=True)
    steps = np.diff(corners, axis=0)
    is_segment = (np.diff(part) == 0) & steps.any(axis=1)
    steps, middles = steps[is_segment], (corners[:-1] + steps / 2)[is_segment]
    across = steps[:, ::-1] * (1, -1) * _BESIDE_DEGREES / np.hypot(*steps.T)[:, None]
    return shapely.points(middles + across), shapely.points(middles - across)


def _count_in(pieces: Objects, points: Objects) -> np.ndarray:
    piece, _ = shapely.STRtree(points).query(pieces, "contains")
    return np.bincount(piece, minlength=len(pieces))
