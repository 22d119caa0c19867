"""The streets between two places."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from wayscore.arrays import Floats, Ints
from wayscore.config.city import Mode
from wayscore.gazetteer.candidates import Candidate
from wayscore.network.city_map import CityMap
from wayscore.network.edges import is_through_road, one_per_street

MAX_STRAIGHT_M = 10_000.0  # Further off, "towards Y" gives a direction and no stretch.

_MAX_DETOUR, _SLACK_M = 1.8, 500.0
_MAX_SNAP_M = 600.0
_PIECE_M = 100.0
_OFF_STREET = 3.0  # what a metre between a place and the streets costs
# What a metre costs, so that a stretch follows the road that everyone would take.
_MINOR_STREET, _NAMED_STREET = 2.0, 0.4
_ON_STREET_M = 30.0


class Stretches:
    """Works in metres. One-way rules are ignored, because a place is on neither carriageway."""

    def __init__(self, city_map: CityMap, mode: Mode) -> None:
        streets = one_per_street(city_map.edges(mode))
        # Short pieces, so that a stretch can end between two junctions.
        lines = shapely.segmentize(city_map.plane.project(streets.geometry), _PIECE_M)
        corners, street = shapely.get_coordinates(lines, return_index=True)
        self._xy, corner = np.unique(corners, axis=0, return_inverse=True)
        self._corners = KDTree(self._xy)

        is_piece = (street[1:] == street[:-1]) & (corner[1:] != corner[:-1])
        ends = np.sort(np.column_stack([corner[:-1], corner[1:]])[is_piece])
        self._ends, first = np.unique(ends, axis=0, return_index=True)
        is_through = is_through_road(streets)[street[1:][is_piece][first]]
        length_m = np.hypot(*(self._xy[self._ends[:, 0]] - self._xy[self._ends[:, 1]]).T)
        self._cost = length_m * np.where(is_through, 1, _MINOR_STREET)
        self.between = lru_cache(2**12)(self._between)  # The same roads jam every day.

    def _between(
        self, start: Candidate, end: Candidate, along: Sequence[Candidate] = ()
    ) -> shapely.LineString | None:
        """Return the line from one to the other, or None if no streets join them plausibly."""
        a, b = (np.array(place.point.coords[0]) for place in (start, end))
        straight_m = float(np.hypot(*(a - b)))
        if straight_m > MAX_STRAIGHT_M:
            return None
        longest_m = _MAX_DETOUR * straight_m + _SLACK_M
        # No street outside this circle can be part of a way that is short enough.
        is_near = np.zeros(len(self._xy), bool)
        is_near[self._corners.query_ball_point((a + b) / 2, longest_m / 2 + _MAX_SNAP_M)] = True
        pieces = np.flatnonzero(is_near[self._ends[:, 0]] & is_near[self._ends[:, 1]])
        cost = self._cost[pieces]
        for road in along:
            is_on = shapely.contains_xy(road.shape.buffer(_ON_STREET_M, 2), *self._xy.T)
            cost = cost * np.where(is_on[self._ends[pieces]].all(axis=1), _NAMED_STREET, 1)

        corners = self._cheapest(pieces, cost, a, b)
        line = shapely.linestrings(self._xy[corners]) if len(corners) > 1 else None
        return line if line and line.length <= longest_m else None

    def _cheapest(self, pieces: Ints, cost: Floats, a: Floats, b: Floats) -> list[int]:
        source, target = len(self._xy), len(self._xy) + 1
        links = [(*self._ends[pieces].T, cost), self._links(source, a), self._links(target, b)]
        tails, heads, costs = map(np.concatenate, zip(*links, strict=True))
        graph = csr_array((costs, (tails, heads)), shape=(target + 1, target + 1))
        _, onward = dijkstra(graph, directed=False, indices=target, return_predecessors=True)
        corners, corner = [], onward[source]
        while 0 <= corner < source:
            corners.append(corner)
            corner = onward[corner]
        return corners

    def _links(self, node: int, xy: Floats) -> tuple[Ints, Ints, Floats]:
        """Join a place to every corner around it: the nearest may be in a dead end."""
        near = np.array(self._corners.query_ball_point(xy, _MAX_SNAP_M), np.int64)
        distance_m = np.hypot(*(self._xy[near] - xy).T)
        return np.full(len(near), node), near, distance_m * _OFF_STREET + 1
