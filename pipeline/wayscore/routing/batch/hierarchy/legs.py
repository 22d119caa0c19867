"""How the ends of trips join the nodes of the topology."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.batch.snaps import Snaps
from wayscore.routing.network import NONE
from wayscore.routing.topology import Topology
from wayscore.runtime.arrays import Floats, Ints, offsets_of, ranges


class Legs(NamedTuple):
    """End `n` has the legs `first[n]:first[n + 1]`, each a part of an edge next to a node.

    An end at a junction has legs without length, on no edge in particular.
    """

    first: Ints
    node: Ints
    edge: Ints
    share: Floats  # of the edge


class LegFinder:
    def __init__(self, topology: Topology) -> None:
        self.tail = np.arange(len(topology.place)).repeat(np.diff(topology.first))  # of each arc
        self._start_head, self._edges = topology.start_head, len(topology.start_head)
        # The nodes from which each edge may be entered, and after those the nodes of each junction.
        goal = np.append(topology.edge, self._edges + topology.place)
        nodes = np.append(self.tail, np.arange(len(topology.place)))
        self._nodes, self._first = nodes[goal.argsort(kind="stable")], offsets_of(np.bincount(goal))

    def leaving(self, starts: Snaps) -> Legs:
        """Each start has one leg or two."""
        end, edge, at = _directions(starts)
        is_on_edge = edge != NONE
        node = np.where(is_on_edge, self._start_head[edge], starts["junction"][end])
        first = end.searchsorted(np.arange(len(starts) + 1))
        return Legs(first, node, edge.clip(0), (1 - at) * is_on_edge)

    def arriving(self, ends: Snaps) -> Legs:
        end, edge, at = _directions(ends)
        goal = np.where(edge == NONE, self._edges + ends["junction"][end], edge)
        counts = self._first[goal + 1] - self._first[goal]
        node = self._nodes[ranges(self._first[goal], counts)]
        first = end.repeat(counts).searchsorted(np.arange(len(ends) + 1))
        return Legs(first, node, edge.clip(0).repeat(counts), at.repeat(counts))


def street_of(snaps: Snaps) -> Ints:
    """Return a number that two snaps share if they lie on one edge, or at one junction."""
    return np.where(snaps["edge"] == NONE, ~snaps["junction"], snaps["edge"])


def _directions(snaps: Snaps) -> tuple[Ints, Ints, Floats]:
    """Return a row for each snap and another for its twin: the snap, the edge and where on it."""
    end, is_twin = np.nonzero(np.column_stack([np.ones(len(snaps)), snaps["twin"] != NONE]))
    share = snaps["share"][end]
    edge = np.where(is_twin, snaps["twin"][end], snaps["edge"][end])
    return end, edge, np.where(is_twin, 1 - share, share)
