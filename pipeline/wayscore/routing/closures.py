"""The edges that are closed to a trip when it sets off."""

from datetime import datetime
from functools import cached_property, lru_cache

import numpy as np

from wayscore.hours.rules import Access
from wayscore.routing.network import NONE
from wayscore.routing.pieces import PieceMap
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.scored.graph_tables import GraphTables
from wayscore.scored.opening_times import OpeningTimes

_KEPT_STATES = 8


class Closed:
    """A set of closed edges, with what is worked out from it."""

    def __init__(self, is_closed: Flags, ends: Ints) -> None:
        self.is_closed, self._ends = is_closed, ends
        self._costs: dict[str, Floats] = {}

    def costs(self, name: str, open_costs: Floats) -> Floats:
        if name not in self._costs:
            self._costs[name] = np.where(self.is_closed, np.inf, open_costs)
        return self._costs[name]

    def changed(self, *, opened: Ints, closed: Ints) -> "Closed":
        is_closed = self.is_closed.copy()
        is_closed[opened], is_closed[closed] = False, True
        return Closed(is_closed, self._ends)

    @cached_property
    def piece_of(self) -> PieceMap:
        """The strong components of the open edges, numbered from the largest."""
        from wayscore.network.components import strong_components  # scipy is slow to import

        pieces = strong_components(self._ends.T[~self.is_closed], self._ends.max() + 1)
        tail, head = pieces[self._ends]
        return PieceMap(pieces, np.where((tail == head) & ~self.is_closed, tail, NONE))


class Closures:
    def __init__(self, tables: GraphTables, ends: Ints) -> None:
        """`ends` are the tails and the heads of the edges."""
        self.times, self._ends = OpeningTimes(tables), ends
        self.is_never_open = tables.flags("edges", "use_sidepath")
        self._under = lru_cache(_KEPT_STATES)(self._close)

    def under(self, access: Ints) -> Closed:
        """What is open only to the trips that need it counts as closed, until one does."""
        return self._under(access.tobytes())

    def steady_s(self, departure: datetime | None) -> Floats:
        """Return how long after a departure each edge's access first changes, if it does."""
        steady_s = np.full(len(self.is_never_open), np.inf)
        if departure and self.times:
            table, leaves_s = self.times.timetable(departure), departure.timestamp()
            now = table.row_at(leaves_s)
            is_changed = table.access[now:] != table.access[now]
            by_rule = np.where(is_changed, table.since_s[now:, None] - leaves_s, np.inf).min(axis=0)
            np.minimum.at(steady_s, self.times.edge, by_rule[self.times.rule])
        return steady_s

    def around(self, edges: Ints) -> Ints:
        """Return the edges with hours that hang together with these, such as a whole park's."""
        timed = self.times.edge
        return timed[
            np.isin(self._groups[self._ends[0, timed]], self._groups[self._ends[0, edges]])
        ]

    @cached_property
    def _groups(self) -> Ints:
        from wayscore.network.components import label_pieces

        return label_pieces(self._ends.T[self.times.edge], self._ends.max() + 1)

    def _close(self, access: bytes) -> Closed:
        is_limited = self.times.edge_access(np.frombuffer(access, np.int64)) < Access.YES
        return Closed(is_limited | self.is_never_open, self._ends)
