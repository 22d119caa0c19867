"""What routing reads of a published graph's turns. Each column is read when it is first needed."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np
import shapely

from wayscore.routing.bends import TurnCount, TurnPlaces, count_turns
from wayscore.routing.easiest import effort_of
from wayscore.routing.problem import Effort, Trouble
from wayscore.routing.topology import Topology
from wayscore.routing.turn_network import TurnRows
from wayscore.runtime.arrays import Floats, Ints, offsets_of
from wayscore.scored.graph_tables import GraphTables


class TurnTable:
    def __init__(self, tables: GraphTables, topology: Topology, head: Ints) -> None:
        """`head` is the junction at the end of each edge."""
        self._tables, self._topology = tables, topology
        # The table lists, for each edge, every edge that leaves its end.
        counts = topology.first[head + 1] - topology.first[head]
        self.first_rows = offsets_of(counts)[:-1] - topology.first[head]
        self._column = cache(self._read_column)

    def rows(self, edges: Ints) -> TurnRows:
        return TurnRows(self.first_rows[edges], edges)

    def trouble(self, length_m: Floats) -> Trouble:
        per_metre = self._tables.manifest.scoring.detours.per_metre
        return Trouble(self.trouble_m, per_metre, length_m)

    @property
    def trouble_m(self) -> Floats:
        return self._column("trouble_m")

    def effort(self, edges: Ints, share: Floats, *, is_night: bool) -> Effort:
        columns = "effort_night" if is_night else "effort", "is_turn", "after_turn"
        street, drawbacks = self._by_edge[edges] * share, self._drawbacks[edges] * share
        return Effort(street, drawbacks, *map(self._column, columns))

    def effort_along(self, edges: Ints, share: Floats, *, is_night: bool) -> float:
        effort = self.effort(edges, share, is_night=is_night)
        return effort_of(effort, self.rows(edges), np.arange(len(edges)))

    def turnings(self, edges: Ints) -> Iterator[tuple[int, int]]:
        """Yield the pairs of edges between which a route turns."""
        rows = self.first_rows[edges[:-1]] + edges[1:]
        for number in np.flatnonzero(self._column("is_turn")[rows]):
            yield int(edges[number]), int(edges[number + 1])

    def count(self, line: shapely.LineString) -> TurnCount:
        return count_turns(line, self.places)

    def _read_column(self, name: str) -> Floats:
        return self._tables.arrays("turns", name)[name].astype(float)

    @cached_property
    def _by_edge(self) -> Floats:
        table = "effort" if self._tables.manifest.format_version == 1 else "edges"
        return self._tables.arrays(table, "effort")["effort"]

    @cached_property
    def _drawbacks(self) -> Floats:
        settings, tables = self._tables.manifest.scoring.effort, self._tables
        per_km = settings.walk_per_km if tables.mode == "walk" else settings.drive_per_km
        length_m = tables.arrays("edges", "length_m")["length_m"]
        return np.asarray(np.maximum(self._by_edge - per_km * length_m / 1000, 0.0))

    @cached_property
    def places(self) -> TurnPlaces:
        arms = self._tables.arrays("junctions", "arms")["arms"]
        junctions = np.column_stack([self._topology.x, self._topology.y])[: len(arms)]
        columns = "kind", "tag", "name", "geometry"
        features = self._tables.version.arrow("features", *columns).to_pydict()
        return TurnPlaces.of_map(self._tables.manifest.plane, junctions, arms, features)
