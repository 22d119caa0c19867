"""The streets around a worker's way, cut wherever a task or an end lies on one."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wayscore.arrays import Flags, Floats, Ints
from wayscore.routing.atlas import Atlas
from wayscore.routing.exploring import Stop
from wayscore.routing.network import NONE, Network, Spots, make_network
from wayscore.routing.streets import Streets

Cuts = dict[int, dict[float, int]]  # by edge and by share of it: the node there


class District(NamedTuple):
    """Each arc of the network is an `edge` from the share `low` of its length to `high`."""

    network: Network  # its cost is in metres
    edge: Ints
    low: Floats
    high: Floats
    twin: Ints  # by edge
    nodes: Ints  # of the stops

    def lies_along(self, other: "District", arcs: Ints) -> Flags:
        """Which arcs lie on those of a district with the same cuts or fewer, in any direction."""
        starts, ends = map(np.sort, other._spans(arcs))
        # Only arcs on the same streets are worth a closer look.
        is_along = np.isin(self.edge, [other.edge[arcs], self.twin[other.edge[arcs]]], kind="table")
        middles = sum(self._spans(np.flatnonzero(is_along))) / 2
        is_along[is_along] = np.searchsorted(starts, middles) > np.searchsorted(ends, middles)
        return is_along

    def _spans(self, arcs: Ints) -> tuple[Floats, Floats]:
        """Lay the streets end to end: edge `n` runs from `n` to `n + 1`, and its twin back."""
        edge, low, high = self.edge[arcs], self.low[arcs], self.high[arcs]
        twin = self.twin[edge]
        is_back = (twin != NONE) & (twin < edge)
        start = np.where(is_back, twin + 1 - high, edge + low)
        return start, start + high - low


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    edge: Ints
    low: Floats
    high: Floats


def cut_streets(streets: Streets, stops: list[Stop]) -> District:
    """At a stop one may turn round or take any street, whatever the turn restrictions say."""
    atlas = streets.atlas
    nodes, cuts = _number_stops(stops, len(atlas.place))
    arcs = _cut_arcs(atlas, nodes, cuts)

    count = max(len(atlas.place), nodes.max() + 1)
    x, y = (np.append(axis, np.zeros(count - len(axis))) for axis in (atlas.x, atlas.y))
    x[nodes], y[nodes] = [stop.x for stop in stops], [stop.y for stop in stops]
    length_m = streets.numbers["length_m"][arcs.edge] * (arcs.high - arcs.low)
    network = make_network(arcs.tail, arcs.head, length_m, Spots(x, y, np.arange(count)))
    return District(network, arcs.edge, arcs.low, arcs.high, streets.twin, nodes)


def _number_stops(stops: list[Stop], first_new: int) -> tuple[Ints, Cuts]:
    """Return each stop's node. A spot between junctions gets a new one, for both directions."""
    nodes: list[int] = []
    new_nodes: dict[tuple[int, float], int] = {}
    cuts: Cuts = defaultdict(dict)
    for stop in stops:
        if stop.junction != NONE:
            nodes.append(stop.junction)
            continue
        node = new_nodes.setdefault((stop.edge, stop.share), first_new + len(new_nodes))
        nodes.append(node)
        cuts[stop.edge][stop.share] = node
        if stop.twin != NONE:
            cuts[stop.twin][1 - stop.share] = node
    return np.array(nodes), cuts


def _cut_arcs(atlas: Atlas, nodes: Ints, cuts: Cuts) -> _Arcs:
    """The atlas's own arcs end at their edge's first cut. The further pieces follow them."""
    tail = np.repeat(np.arange(len(atlas.place)), np.diff(atlas.first))
    junction = atlas.place[atlas.head]
    head = np.where(np.isin(junction, nodes, kind="table"), junction, atlas.head)

    first_node, first_share = np.full(len(head), NONE), np.ones(len(head))  # by edge
    pieces = []
    for edge, node_at in cuts.items():
        marks = [*sorted(node_at.items()), (1.0, head[edge])]
        first_share[edge], first_node[edge] = marks[0]
        pieces += [(a, b, edge, low, high) for (low, a), (high, b) in pairwise(marks)]

    head = np.where(first_node[atlas.edge] == NONE, head, first_node[atlas.edge])
    own = _Arcs(tail, head, atlas.edge, np.zeros(len(head)), first_share[atlas.edge])
    further = np.reshape(pieces, (-1, len(own))).T
    return _Arcs._make(
        np.append(column, more.astype(column.dtype))
        for column, more in zip(own, further, strict=True)
    )
