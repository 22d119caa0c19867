"""What routing reads of a published graph, as arrays. Each is read when it is first needed."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.artifact.versions import Version, to_numpy
from wayscore.columns import BEARINGS
from wayscore.routing.atlas import make_atlas
from wayscore.routing.exploring import Meter
from wayscore.routing.merits import Merits, junction_difficulty
from wayscore.routing.network import NONE
from wayscore.routing.shapes import read_shapes
from wayscore.routing.snapping import Snapper
from wayscore.scoring.factors import Emphasis
from wayscore.week import SLOT_NAMES

_NUMBERS = (
    *("length_m", "travel_time_s", "confidence"),
    *("risk", "risk_night", "safety_classic", "navigability"),
)


class Streets:
    def __init__(self, version: Version, mode: str) -> None:
        self._version, self._mode = version, mode
        edges = version.arrow(f"{mode}/edges", "u", "v", "street_id", "geometry", *_NUMBERS)
        nodes = version.arrays(f"{mode}/nodes", "node_id", "component")
        self.numbers = {name: to_numpy(edges[name]) for name in _NUMBERS}
        self.shapes = read_shapes(edges["geometry"], version.manifest.plane)
        self._street = to_numpy(edges["street_id"])
        ends = np.searchsorted(nodes["node_id"], [to_numpy(edges["u"]), to_numpy(edges["v"])])
        self._head = ends[1]

        x, y = np.zeros((2, len(nodes["node_id"])))
        for node, corner in zip(
            ends, (self.shapes.first[:-1], self.shapes.first[1:] - 1), strict=True
        ):
            x[node], y[node] = self.shapes.x[corner], self.shapes.y[corner]
        self.atlas = make_atlas(ends[0], ends[1], x, y, self._restrictions())
        self.twin, self.component = _twins(self._street), nodes["component"]
        self.snapper = Snapper(self.shapes, version.manifest.plane, ends, self.twin, self.component)

    def meter(self, budget: str, start_s: float | None) -> Meter:
        """`start_s` is the departure in seconds into the week, where that changes travel times."""
        if budget == "length":
            return Meter(self.numbers["length_m"], 1.0)
        free_s = self.numbers["travel_time_s"]
        if start_s is None:
            return Meter(free_s, self._least_pace)
        return Meter(free_s, self._least_pace_ever, self.slowdowns, start_s)

    def risk(self, emphasis: Emphasis, edges: Ints) -> Floats:
        """Return the risk of some edges as a request means it."""
        if not emphasis.multipliers:
            return np.asarray(self.numbers[emphasis.column][edges])
        shares = self._factors[emphasis.column][self._street[edges]]
        return np.asarray(shares @ emphasis.weights(self._factor_names))

    def merits(self, column: str, turn_weight: float, edges: Ints, share: Floats) -> Merits:
        score = self.numbers[column][edges] * share
        if not turn_weight:
            return Merits(score)
        difficulty = self._difficulty[self._head[edges]]
        return Merits(score, turn_weight, difficulty, self._headings[edges])

    @cached_property
    def slowdowns(self) -> np.ndarray:
        """Of the drive graph: a row for each edge and a column for each slot of the week."""
        return np.column_stack(list(self._version.arrays("drive/slowdowns", *SLOT_NAMES).values()))

    @cached_property
    def has_traffic(self) -> bool:
        """Whether any edge's travel time changes over the week."""
        return bool(np.ptp(self.slowdowns, axis=1).any())

    @cached_property
    def _least_pace(self) -> float:
        return self._pace(self.numbers["travel_time_s"])

    @cached_property
    def _least_pace_ever(self) -> float:
        return self._pace(self.numbers["travel_time_s"] * self.slowdowns.min(axis=1))

    def _pace(self, seconds: Floats) -> float:
        length_m = self.numbers["length_m"]
        return float((seconds[length_m > 0] / length_m[length_m > 0]).min(initial=1.0))

    @cached_property
    def _difficulty(self) -> Floats:
        columns = "arms", "has_signal", "landmark_points"
        return junction_difficulty(**self._version.arrays(f"{self._mode}/junctions", *columns))

    @cached_property
    def _headings(self) -> Floats:
        start, end = map(
            np.radians, self._version.arrays(f"{self._mode}/edges", *BEARINGS).values()
        )
        return np.column_stack([np.sin(start), np.cos(start), np.sin(end), np.cos(end)])

    @cached_property
    def _factor_names(self) -> list[str]:
        """Those of the graph, which may be older than this release."""
        columns = self._version.arrow(f"{self._mode}/factors").column_names
        return [name.removeprefix("risk.") for name in columns if name.startswith("risk.")]

    @cached_property
    def _factors(self) -> dict[str, Floats]:
        table = self._version.arrays(f"{self._mode}/factors")
        return {
            risk: np.column_stack([table[f"{risk}.{name}"] for name in self._factor_names])
            for risk in ("risk", "risk_night")
        }

    def _restrictions(self) -> list[list[int]]:
        rows = self._version.arrays(f"{self._mode}/restrictions", "restriction", "edge_id")
        starts = np.flatnonzero(np.diff(rows["restriction"], prepend=-1, append=-1))
        return [rows["edge_id"][start:end].tolist() for start, end in pairwise(starts)]


def _twins(street: Ints) -> Ints:
    """Return the edge that runs the other way along each edge's street, or NONE."""
    edge = np.arange(len(street))
    other = np.bincount(street, edge)[street].astype(np.int64) - edge
    return np.where(np.bincount(street)[street] == 2, other, NONE)
