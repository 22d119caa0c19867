"""What routing reads of a published graph, as arrays. Each is read when it is first needed."""

from copy import copy
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Self

import numpy as np

from wayscore.routing.arcs import Arcs, make_arcs
from wayscore.routing.avoiding import Avoidance
from wayscore.routing.capped import Cap
from wayscore.routing.closures import Closed, Closures
from wayscore.routing.edge_scores import EdgeScores, junction_difficulty, scores_with_turns
from wayscore.routing.exploring import EdgeCosts
from wayscore.routing.network import NONE
from wayscore.routing.options import Options
from wayscore.routing.pieces import Pieces
from wayscore.routing.shapes import read_shapes
from wayscore.routing.snapping import Snapper
from wayscore.routing.topology import Zones, make_topology
from wayscore.routing.turn_table import TurnTable
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.arrow_buffers import to_numpy
from wayscore.schema.columns import BEARINGS
from wayscore.schema.week import SLOT_NAMES
from wayscore.scored.avoided import avoided_stretches
from wayscore.scored.graph_tables import GraphTables
from wayscore.scoring.factors import RiskPreferences

_NUMBERS = (
    *("length_m", "travel_time_s", "confidence"),
    *("risk", "risk_night", "safety_classic", "navigability"),
)
_KEPT_AVOIDANCES = 8
_SAMPLED_JUNCTIONS = 300


class StreetArrays:
    def __init__(self, tables: GraphTables) -> None:
        self.tables = tables
        edges = tables.columns("edges", "u", "v", "street_id", "geometry", *_NUMBERS)
        nodes = tables.arrays("nodes", "node_id", "component")
        self.numbers = {name: to_numpy(edges[name]) for name in _NUMBERS}
        self.shapes = read_shapes(edges["geometry"], tables.manifest.plane)
        self._street = to_numpy(edges["street_id"])
        ends = np.searchsorted(nodes["node_id"], [to_numpy(edges["u"]), to_numpy(edges["v"])])
        self.ends, self._head = ends, ends[1]

        x, y = np.zeros((2, len(nodes["node_id"])))
        for node, corner in zip(
            ends, (self.shapes.first[:-1], self.shapes.first[1:] - 1), strict=True
        ):
            x[node], y[node] = self.shapes.x[corner], self.shapes.y[corner]
        self.twin, self.component = _twins(self._street), nodes["component"]
        is_through = tables.flags("nodes", "through", otherwise=True)
        zones = Zones(tables.flags("edges", "destination_only"), is_through, self.component)
        self.topology = make_topology(ends[0], ends[1], x, y, self.restrictions(), zones)
        self.closures = Closures(tables, ends)
        self.snapper = Snapper(tables, self.shapes, ends, self.twin, self.closures.is_never_open)
        self.pieces = Pieces(tables, self.component, ends, self.closures.is_never_open)
        self.turns = TurnTable(tables, self.topology, self._head)
        self.avoidance = lru_cache(_KEPT_AVOIDANCES)(self._avoidance)
        self._factors = cache(self._read_factors)

    def with_risk(self, tables: GraphTables) -> Self:
        """Share all but the risk, which comes from tables that `GraphTables.with_risk` made."""
        streets = copy(self)
        streets.tables = tables
        streets.numbers = self.numbers | tables.arrays("edges", "risk", "risk_night")
        return streets

    def costs(self, budget: str, start_s: float | None, closed: Closed) -> EdgeCosts:
        """`start_s` is the departure in seconds into the week, where that changes travel times."""
        if budget == "length":
            return EdgeCosts(closed.costs("length_m", self.numbers["length_m"]), 1.0)
        free_s = closed.costs("travel_time_s", self.numbers["travel_time_s"])
        if start_s is None:
            return EdgeCosts(free_s, self._least_pace)
        return EdgeCosts(free_s, self._least_pace_ever, self.slowdowns, start_s)

    def risk(self, preferences: RiskPreferences, edges: Ints) -> Floats:
        """Return the risk of some edges as a request means it."""
        if preferences.is_published:
            return np.asarray(self.numbers[preferences.column][edges])
        names, shares = self._factors(preferences.table, preferences.column)
        return np.asarray(shares[self._street[edges]] @ preferences.weights(names))

    def seclusion(self, edges: Ints, share: Floats, shortest: Ints) -> Cap | None:
        """`shortest` holds positions in `edges`."""
        if (own := self.tables.own_risk) and own.lifts_cap(edges[shortest], share[shortest]):
            return None
        secluded_m = self._secluded_m[edges] * share
        extra_m = self.tables.manifest.scoring.detours.extra_secluded_m
        return Cap(secluded_m, float(secluded_m[shortest].sum()) + extra_m)

    def _avoidance(self, kinds: tuple[str, ...]) -> Avoidance:
        by_kind = {kind: avoided_stretches(self.tables, kind) for kind in kinds}
        return Avoidance(by_kind, self.numbers["length_m"])

    def scores(self, options: Options, edges: Ints, share: Floats) -> EdgeScores:
        score = self.numbers[options.column][edges] * share
        if not (options.turn_penalty or options.turn_scores):
            return EdgeScores(score)
        difficulty, headings = self._difficulty[self._head[edges]], self._headings[edges]
        return scores_with_turns(
            score, options.turn_penalty, options.turn_scores, difficulty, headings
        )

    @cached_property
    def arcs(self) -> Arcs:
        return make_arcs(self.topology, self.turns.first_rows, self.turns.trouble_m)

    @cached_property
    def junction_sample(self) -> tuple[Floats, Floats, int]:
        """Where some junctions outside the dead ends lie, and how many each stands for."""
        x, y, way_out = self.topology.x, self.topology.y, self.topology.way_out
        nodes = np.flatnonzero(way_out == np.arange(len(way_out)))
        step = len(nodes) // _SAMPLED_JUNCTIONS + 1
        return x[nodes[::step]], y[nodes[::step]], step

    @cached_property
    def slowdowns(self) -> np.ndarray:
        """Of the drive graph: a row for each edge and a column for each slot of the week."""
        return np.column_stack(list(self.tables.arrays("slowdowns", *SLOT_NAMES).values()))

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
        return junction_difficulty(**self.tables.arrays("junctions", *columns))

    @cached_property
    def _headings(self) -> Floats:
        start, end = map(np.radians, self.tables.arrays("edges", *BEARINGS).values())
        return np.column_stack([np.sin(start), np.cos(start), np.sin(end), np.cos(end)])

    @cached_property
    def _secluded_m(self) -> Floats:
        return self.tables.arrays("edges", "secluded_m")["secluded_m"]

    def _read_factors(self, table: str, risk: str) -> tuple[list[str], Floats]:
        """The factors are those of the graph, which may be older than this release."""
        columns = self.tables.arrays(table)
        names = [name.removeprefix("risk.") for name in columns if name.startswith("risk.")]
        return names, np.column_stack([columns[f"{risk}.{name}"] for name in names])

    def restrictions(self) -> list[list[int]]:
        rows = self.tables.arrays("restrictions", "restriction", "edge_id")
        starts = np.flatnonzero(np.diff(rows["restriction"], prepend=-1, append=-1))
        return [rows["edge_id"][start:end].tolist() for start, end in pairwise(starts)]


def _twins(street: Ints) -> Ints:
    """Return the edge that runs the other way along each edge's street, or NONE."""
    edge = np.arange(len(street))
    other = np.bincount(street, edge)[street].astype(np.int64) - edge
    return np.where(np.bincount(street)[street] == 2, other, NONE)
