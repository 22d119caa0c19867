"""The streets around a worker's way, cut wherever a task or an end lies on one."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.routing.exploring import Stop
from wayscore.routing.network import NONE, Network, Spots, make_network
from wayscore.routing.streets import Streets


class District(NamedTuple):
    """Each arc of the network is an `edge` from the share `low` of its length to `high`."""

    network: Network  # its cost is in metres
    edge: Ints
    low: Floats
    high: Floats
    stretch: Ints  # the same for all arcs over one piece of street, in either direction
    nodes: Ints  # of the stops


def cut_streets(streets: Streets, stops: list[Stop]) -> District:
    """At a stop one may turn round or take any street, whatever the turn restrictions say."""
    atlas, twin = streets.atlas, streets.twin
    count, nodes = len(atlas.place), []
    cuts: dict[int, dict[float, int]] = defaultdict(dict)
    for stop in stops:
        if stop.junction != NONE:
            nodes.append(stop.junction)
            continue
        nodes.append(node := cuts[stop.edge].setdefault(stop.share, count))
        count = max(count, node + 1)
        if twin[stop.edge] != NONE:
            cuts[int(twin[stop.edge])][1 - stop.share] = node

    tail = np.repeat(np.arange(len(atlas.place)), np.diff(atlas.first))
    head = np.where(np.isin(atlas.place[atlas.head], nodes), atlas.place[atlas.head], atlas.head)
    high, street = np.ones(len(head)), np.where(twin == NONE, np.arange(len(twin)), twin)
    stretch = np.minimum(street, np.arange(len(twin)))[atlas.edge]
    added = []
    pieces: dict[tuple[int, int], int] = {}
    for edge, on_edge in cuts.items():
        shares, points = zip(*sorted(on_edge.items()), (1.0, head[edge]), strict=True)
        forward = twin[edge] == NONE or edge < twin[edge]
        numbers = [
            pieces.setdefault(
                (stretch[edge], n if forward else len(on_edge) - n), len(twin) + len(pieces)
            )
            for n in range(len(shares))
        ]
        arcs = np.flatnonzero(atlas.edge == edge)
        head[arcs], high[arcs], stretch[arcs] = points[0], shares[0], numbers[0]
        added += [
            (points[n - 1], points[n], edge, shares[n - 1], shares[n], numbers[n])
            for n in range(1, len(shares))
        ]

    whole = tail, head, atlas.edge, np.zeros(len(head)), high, stretch
    more = np.reshape(added, (-1, len(whole))).T
    tail, head, edges, low, high, stretch = (
        np.append(own, extra.astype(own.dtype)) for own, extra in zip(whole, more, strict=True)
    )
    x, y = (np.append(axis, np.zeros(count - len(axis))) for axis in (atlas.x, atlas.y))
    x[nodes], y[nodes] = [stop.x for stop in stops], [stop.y for stop in stops]
    length_m = streets.numbers["length_m"][edges] * (high - low)
    network = make_network(tail, head, length_m, Spots(x, y, np.arange(count)))
    return District(network, edges, low, high, stretch, np.array(nodes))
