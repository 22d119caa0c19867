"""Start and end a route in the middle of a street, without the kernels knowing.

A loop-free route never travels the whole of the street that it starts or ends on. So for one query
those streets' edges hand their slots in the adjacency arrays to their pieces, which lead from a
spare start node or to a spare end node. Each thread does this in its own copy of the arrays.
"""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.routing.ends import Snap
from wayscore.routing.network import Adjacency, Network, make_marks, make_network

_SPARE_EDGES = 4  # two streets, in two directions
_CACHED_WEIGHTS = 16


class Piece(NamedTuple):
    """The part of a real edge between two shares of its length."""

    edge: int
    start: float
    end: float


class Workspace(threading.local):
    """A network with room for the two ends, and the scratch space to search it."""

    def __init__(self, network: Network, street: Ints) -> None:
        self._edge_count, node_count = len(network.tail), len(network.x)
        self._start, self._end = node_count, node_count + 1
        spare = [self._start] * 2 + [self._end] * 2  # Until they are needed, they are loops.
        self.network = make_network(
            np.append(network.tail, spare),
            np.append(network.head, spare),
            np.append(network.length_m, np.zeros(_SPARE_EDGES)),
            np.append(network.x, [0, 0]),
            np.append(network.y, [0, 0]),
        )
        self.marks = [make_marks(self.network) for _ in range(4)]
        self._by_street = np.argsort(street, kind="stable")
        self._street = street[self._by_street]
        self._pieces: list[Piece] = []
        self._changed: list[tuple[Adjacency, int, int, int]] = []
        self._weights: dict[Hashable, Floats] = {}

    @contextmanager
    def spliced(self, start: Snap, end: Snap) -> Iterator[tuple[int, int]]:
        """Yield the nodes to search between."""
        source, target = self._node_of(start, self._start), self._node_of(end, self._end)
        if (start.street, start.share) == (end.street, end.share):
            yield source, source
            return
        try:
            self._pieces.clear()
            inner = [(s, n) for s, n in ((start, source), (end, target)) if n >= self._start]
            for street in {snap.street for snap, _ in inner}:
                cuts = [(snap.share, node) for snap, node in inner if snap.street == street]
                for number, edge in enumerate(self._edges_of(street)):
                    self._split(edge, sorted((1 - s if number else s, n) for s, n in cuts))
            yield source, target
        finally:
            while self._changed:
                side, slot, edge, neighbour = self._changed.pop()
                side.edge[slot], side.neighbour[slot] = edge, neighbour

    def weights(self, key: Hashable, compute: Callable[[], Floats]) -> Floats:
        """Return a value for each edge, of which the current pieces get their share."""
        if key not in self._weights:
            if len(self._weights) >= _CACHED_WEIGHTS:
                self._weights.clear()
            self._weights[key] = np.append(compute(), np.zeros(_SPARE_EDGES))
        values = self._weights[key]
        for number, piece in enumerate(self._pieces, self._edge_count):
            values[number] = values[piece.edge] * (piece.end - piece.start)
        return values

    def unsplice(self, path: Ints) -> tuple[Ints, float, float]:
        """Return a path's real edges, and the shares of the first and the last where it ends."""
        edges, start, end = path.copy(), 0.0, 1.0
        if len(path) and path[0] >= self._edge_count:
            edges[0], start, _ = self._pieces[path[0] - self._edge_count]
        if len(path) and path[-1] >= self._edge_count:
            edges[-1], _, end = self._pieces[path[-1] - self._edge_count]
        return edges, start, end

    def _edges_of(self, street: int) -> list[int]:
        """The first is the one that shares are measured along."""
        first, last = np.searchsorted(self._street, [street, street + 1])
        return list(self._by_street[first:last])

    def _node_of(self, snap: Snap, spare: int) -> int:
        if snap.share in (0, 1):
            ends = self.network.head if snap.share else self.network.tail
            return int(ends[self._edges_of(snap.street)[0]])
        self.network.x[spare], self.network.y[spare] = snap.x, snap.y
        return spare

    def _split(self, edge: int, cuts: list[tuple[float, int]]) -> None:
        network = self.network
        tail, head = int(network.tail[edge]), int(network.head[edge])
        self._redirect(network.leaving, tail, edge, edge, tail)
        self._redirect(network.entering, head, edge, edge, head)
        for (start, before), (end, after) in pairwise([(0.0, tail), *cuts, (1.0, head)]):
            if after == self._start or before == self._end:
                continue
            number = self._edge_count + len(self._pieces)
            self._pieces.append(Piece(edge, start, end))
            straight_m = np.hypot(*(axis[before] - axis[after] for axis in (network.x, network.y)))
            network.tail[number], network.head[number] = before, after
            network.length_m[number] = max(network.length_m[edge] * (end - start), straight_m)
            self._redirect(network.leaving, before, edge, number, after)
            self._redirect(network.entering, after, edge, number, before)

    def _redirect(self, side: Adjacency, node: int, edge: int, piece: int, neighbour: int) -> None:
        """Give a piece the slot that `edge` has at a node, or a free slot of a spare node."""
        slots = range(side.first[node], side.first[node + 1])
        if node >= self._start:
            slot = next(slot for slot in slots if side.neighbour[slot] == node)
        else:
            slot = next(slot for slot in slots if side.edge[slot] == edge)
        self._changed.append((side, slot, side.edge[slot], side.neighbour[slot]))
        side.edge[slot], side.neighbour[slot] = piece, neighbour
