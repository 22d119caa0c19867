"""The one search on the whole city: A* from start to end, and on to the edge of the budget.

It notes what it sees as a small graph of its own, in which the two ends are nodes even where they
lie in the middle of a street. Every other search runs on that. It enters no dead end but the one
that the route ends in.
"""

import threading
from typing import NamedTuple

import numpy as np

from wayscore.routing.corridor import Corridor, narrow
from wayscore.routing.heap import Heap, drop_least, push
from wayscore.routing.network import (
    NONE,
    SLACK,
    SOURCE,
    TARGET,
    NodePositions,
    follow,
    make_network,
    unsigned,
)
from wayscore.routing.timing import slowdown_at
from wayscore.routing.topology import Topology
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernel_arrays import last_up_to
from wayscore.runtime.kernels import bare, bare_inlined, kernel, signed

NO_SLOWDOWNS = np.empty((0, 0), np.float32)

_ROUNDING = 1 - 1e-9  # keeps a straight line below a path that runs along it


class Endpoint(NamedTuple):
    """An end of a route: a junction, or else a point at a share of an edge and of its twin."""

    junction: int
    edge: int
    twin: int
    share: float
    x: float
    y: float


class EdgeCosts(NamedTuple):
    """What edges cost. Closed ones cost infinity.

    With `slowdowns`, the cost depends on when an edge is entered.
    """

    cost: Floats
    least_per_metre: float
    slowdowns: np.ndarray = NO_SLOWDOWNS
    start_s: float = 0.0  # into the week


class SearchSpace(NamedTuple):
    """Nodes and links, numbered as they are met. It is written over by each search."""

    counts: Ints  # of nodes and of links
    number: Ints  # by node of the topology; it holds only if `node` points back
    node: Ints
    reached: Floats
    via: Ints
    is_done: Flags
    tail: Ints
    head: Ints
    edge: Ints
    share: Floats  # of its edge
    cost: Floats
    heap: Heap


class CityCorridor(NamedTuple):
    corridor: Corridor
    shortest: Ints
    edge: Ints  # of the city, for each of the corridor's
    share: Floats


class Scratch(threading.local):
    """Each thread's own room to search in. Memory that is never written costs nothing."""

    def __init__(self, topology: Topology) -> None:
        nodes, links = len(topology.x) + 2, len(topology.head) + 4
        self.seen = SearchSpace(
            np.zeros(2, np.int64),
            np.zeros(nodes, np.int64),
            np.zeros(nodes, np.int64),
            np.zeros(nodes),
            np.zeros(nodes, np.int64),
            np.zeros(nodes, np.bool_),
            np.zeros(links, np.int64),
            np.zeros(links, np.int64),
            np.zeros(links, np.int64),
            np.zeros(links),
            np.zeros(links),
            Heap(np.zeros(links), np.zeros(links, np.int64)),
        )


@kernel
def explore(
    topology: Topology,
    costs: EdgeCosts,
    start: Endpoint,
    end: Endpoint,
    stretch: float,
    seen: SearchSpace,
) -> tuple[Ints, Floats]:
    """Return the edges of the cheapest way and the share of each; none if there is no way.

    Afterwards `seen` holds every way that costs up to `stretch` times as much.
    """
    seen.counts[:] = 0
    _add_node(seen, NONE)
    _add_node(seen, NONE)
    if end.junction == NONE:
        _meet_way_in(topology, seen, last_up_to(topology.first, end.edge))
    _meet_way_in(topology, seen, topology.head[end.edge] if end.junction == NONE else end.junction)
    _search(topology, costs, start, end, stretch, seen)
    return _edges_of(_cheapest(seen.via, seen.tail, seen.is_done[TARGET]), seen.edge, seen.share)


@kernel
def make_corridor(
    topology: Topology,
    costs: EdgeCosts,
    start: Endpoint,
    end: Endpoint,
    stretch: float,
    seen: SearchSpace,
) -> CityCorridor:
    """Make a corridor of what `explore` has just seen."""
    nodes, links = seen.counts[0], seen.counts[1]
    spots = NodePositions(np.empty(nodes), np.empty(nodes), np.arange(nodes))
    for node in range(nodes):
        x, y = _position(topology, start, end, seen, unsigned(node))
        spots.x[node], spots.y[node] = x * costs.least_per_metre, y * costs.least_per_metre
        if node > TARGET:
            spots.place[node] = _place_of(topology, seen, node)
    network = make_network(seen.tail[:links], seen.head[:links], seen.cost[:links], spots)
    budget = seen.reached[TARGET] * stretch
    corridor = narrow(network, network.cost, SOURCE, TARGET, seen.reached[:nodes], budget)
    shortest = _cheapest(seen.via, seen.tail, seen.is_done[TARGET])
    for step, link in enumerate(shortest):
        shortest[step] = last_up_to(corridor.origin, link)
    edges, shares = _edges_of(corridor.origin, seen.edge, seen.share)
    return CityCorridor(corridor, shortest, edges, shares)


@kernel
def _cheapest(via: Ints, tail: Ints, is_found: bool) -> Ints:
    links = follow(via, tail, TARGET if is_found else SOURCE, SOURCE)
    for step in range(len(links) // 2):
        links[step], links[-1 - step] = links[-1 - step], links[step]
    return links


@kernel
def _edges_of(links: Ints, edge: Ints, share: Floats) -> tuple[Ints, Floats]:
    edges, shares = np.empty(len(links), np.int64), np.empty(len(links))
    for step, link in enumerate(links):
        edges[step], shares[step] = edge[link], share[link]
    return edges, shares


@bare_inlined
def share_along(stop: Endpoint, edge: int) -> float:
    """Where on an edge a stop lies, or -1 if it does not."""
    return stop.share if edge == stop.edge else 1 - stop.share if edge == stop.twin else -1.0


@bare_inlined
def _meet_way_in(topology: Topology, seen: SearchSpace, own: int) -> None:
    """Number the nodes of a dead end from this one to its mouth, which lets the search in."""
    while topology.way_out[own] != own:
        _number(seen, unsigned(own))
        own = topology.way_out[own]


@bare
def _search(
    topology: Topology,
    costs: EdgeCosts,
    start: Endpoint,
    end: Endpoint,
    stretch: float,
    seen: SearchSpace,
) -> None:
    seen.reached[SOURCE] = 0.0
    size, limit = push(seen.heap, 0, 0.0, unsigned(SOURCE)), np.inf
    while size and seen.heap.key[0] <= limit:
        node = unsigned(seen.heap.item[0])
        size = drop_least(seen.heap, size)
        if seen.is_done[node]:
            continue
        seen.is_done[node] = True
        if node == TARGET:
            limit = seen.reached[TARGET] * stretch + SLACK
        elif node == SOURCE and start.junction == NONE:
            for arc in (start.edge, start.twin):
                if arc != NONE:
                    size = _travel(topology, costs, start, end, seen, size, node, unsigned(arc))
        else:
            own = start.junction if node == SOURCE else seen.node[node]
            for arc in range(topology.first[own], topology.first[own + 1]):
                size = _travel(topology, costs, start, end, seen, size, node, unsigned(arc))


@bare_inlined
def _travel(
    topology: Topology,
    costs: EdgeCosts,
    start: Endpoint,
    end: Endpoint,
    seen: SearchSpace,
    size: int,
    node: int,
    arc: int,
) -> int:
    """Note the link over an arc, or over the part of it beside an end. Returns the heap's size."""
    edge, head = unsigned(topology.edge[arc]), unsigned(topology.head[arc])
    if costs.cost[edge] == np.inf:
        return size
    if node == SOURCE and start.junction == NONE:
        head = unsigned(topology.start_head[edge])
    place = topology.place[head]
    start_at, end_at = share_along(start, edge), share_along(end, edge)
    enters = start_at if node == SOURCE and start_at > 0 else 0.0
    leaves = end_at if end_at > enters else 1.0
    if enters < start_at < leaves or (leaves == 1 and place == start.junction):
        return size  # No route passes its own start.
    is_last = leaves < 1 or place == end.junction
    if not is_last and topology.way_out[head] == seen.node[node] and not _is_met(seen, head):
        return size
    after = unsigned(TARGET if is_last else _number(seen, head))

    cost = costs.cost[edge] * (leaves - enters)
    if len(costs.slowdowns):
        cost *= slowdown_at(costs.slowdowns, edge, costs.start_s + seen.reached[node])
    link = unsigned(seen.counts[1])
    seen.counts[1] += 1
    seen.tail[link], seen.head[link], seen.edge[link] = node, after, edge
    seen.share[link], seen.cost[link] = leaves - enters, cost

    reached = seen.reached[node] + cost
    if reached >= seen.reached[after] or seen.is_done[after]:
        return size
    seen.reached[after], seen.via[after] = reached, link
    x, y = _position(topology, start, end, seen, after)
    east, north = x - end.x, y - end.y
    to_go = np.sqrt(east * east + north * north) * costs.least_per_metre * _ROUNDING
    return push(seen.heap, size, reached + to_go, after)


@bare_inlined
def _position(
    topology: Topology, start: Endpoint, end: Endpoint, seen: SearchSpace, node: int
) -> tuple[float, float]:
    if node > TARGET:
        return topology.x[seen.node[node]], topology.y[seen.node[node]]
    return (start.x, start.y) if node == SOURCE else (end.x, end.y)


@bare_inlined
def _is_met(seen: SearchSpace, own: int) -> bool:
    node = unsigned(seen.number[own])
    return bool(node < seen.counts[0] and seen.node[node] == own)


@bare_inlined
def _number(seen: SearchSpace, own: int) -> int:
    if not _is_met(seen, own):
        seen.number[own] = _add_node(seen, signed(own))
    return int(seen.number[own])


@bare_inlined
def _add_node(seen: SearchSpace, own: int) -> int:
    node = seen.counts[0]
    seen.counts[0] += 1
    seen.node[node], seen.reached[node], seen.is_done[node] = own, np.inf, False
    return int(node)


@bare_inlined
def _place_of(topology: Topology, seen: SearchSpace, node: int) -> int:
    """Return one node for all that share a junction, in the order of asking."""
    junction = topology.place[seen.node[node]]
    other = seen.number[junction]
    if not (TARGET < other < seen.counts[0] and topology.place[seen.node[other]] == junction):
        seen.number[junction] = node
    return int(seen.number[junction])
