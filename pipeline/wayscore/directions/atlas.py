"""What directions need to know of one mode's graph, looked up an edge or a junction at a time."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from wayscore.directions.buffers import Columns
from wayscore.directions.geometry import Point, point_along, turn_between
from wayscore.directions.ways import MOTORWAY, ROAD, Way, kind_of


class Arm(NamedTuple):
    """A street at a junction, as seen by someone who arrives there."""

    edge: int
    turn: float


class Landmark(NamedTuple):
    called: str
    points: float


class Atlas:
    """It never changes, so threads may share it."""

    def __init__(self, edges: Columns, junctions: Columns) -> None:
        self.u, self.v = edges.ints("u"), edges.ints("v")
        self.street_id = edges.ints("street_id")
        self.length_m = edges.floats("length_m")
        self.start_bearing = edges.floats("start_bearing")
        self.end_bearing = edges.floats("end_bearing")
        self._name, self._beside, self._ref = map(edges.texts, ("name", "beside", "ref"))
        self._highway, self._form = edges.texts("highway"), edges.texts("form")
        self._geometry = edges.texts("geometry")

        # Edges are sorted by `u`, which finds every arm of a junction but those that only lead in.
        is_oneway = np.unpackbits(np.asarray(edges.bits("oneway").packed), bitorder="little")
        oneways = np.flatnonzero(is_oneway[: len(self.v)])
        self._oneways_by_v = oneways[np.argsort(np.asarray(self.v)[oneways])].data

        self._node_id = junctions.ints("node_id")
        self._has_signal = junctions.bits("has_signal")
        self._landmark = junctions.texts("landmark")
        self._landmark_points = junctions.floats("landmark_points")

    def way(self, edge: int) -> Way:
        kind = kind_of(self._highway[edge], self._form[edge])
        name = self._name[edge] or self._beside[edge]
        # A path's number is in a register, and a slip road's is that of the road that it serves.
        if not name and kind in (ROAD, MOTORWAY):
            name = self._ref[edge].partition(";")[0]
        return Way(name, kind)

    def point(self, edge: int, share: float) -> Point:
        return point_along(self._geometry.raw(edge), share)

    def exits(self, edge: int) -> list[Arm]:
        """Return the ways on from the end of an edge, except back along it."""
        node, bearing, street = self.v[edge], self.end_bearing[edge], self.street_id[edge]
        arms = []
        for other in range(bisect_left(self.u, node), len(self.u)):
            if self.u[other] != node:
                break
            if self.street_id[other] != street:
                arms.append(Arm(other, turn_between(bearing, self.start_bearing[other])))
        return arms

    def branches_near(self, edge: int, onward: int, degrees: float) -> bool:
        """Tell whether an exit other than `onward` leads within some degrees of straight on."""
        node, bearing, u = self.v[edge], self.end_bearing[edge], self.u
        for step in (-1, 1):
            other = onward + step
            while 0 <= other < len(u) and u[other] == node:
                if abs(turn_between(bearing, self.start_bearing[other])) < degrees:
                    return True
                other += step
        return False

    def no_entries(self, edge: int) -> list[Arm]:
        """Return the other one-way streets that end where an edge does."""
        node, bearing, oneways = self.v[edge], self.end_bearing[edge], self._oneways_by_v
        arms = []
        for other in oneways[bisect_left(oneways, node, key=self.v.__getitem__) :]:
            if self.v[other] != node:
                break
            if other != edge:
                arms.append(Arm(other, turn_between(bearing, self.end_bearing[other] + 180)))
        return arms

    def has_signal(self, node: int) -> bool:
        return self._has_signal[bisect_left(self._node_id, node)]

    def landmark(self, node: int) -> Landmark:
        row = bisect_left(self._node_id, node)
        return Landmark(self._landmark[row], self._landmark_points[row])
