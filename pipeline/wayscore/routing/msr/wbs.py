"""Weighted bidirectional search (Kaur 2022, 2.4.1): a better-scoring detour for part of a path.

Two greedy walks start from the ends of the part and head for each other's tip. Whenever the tips
are one or two edges apart, or one walk steps onto the other, that gives a candidate.

Beyond the printed algorithm: every candidate must fit the budget, the rest of the path is off
limits, and a walk in a dead end waits while the other goes on.
"""

from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.kernels import bare, bare_inlined, kernel, signed
from wayscore.routing.merits import Merits, turn_penalty
from wayscore.routing.network import NONE, SLACK, Adjacency, Network, follow, straight

NO_GAIN = 1e-9

_TINY = 1e-9  # keeps the potential finite where two nodes share a position


class Walks(NamedTuple):
    """One entry for each node. The last three count only under the stamp of a current walk."""

    position: Ints  # on the path, or NONE
    reach: Floats  # the cost of its dearest edge
    clock: Ints  # one element: the latest stamp
    stamp: Ints
    cost: Floats
    worth: Floats
    via: Ints


class Part(NamedTuple):
    """The stretch of a path between its nodes number `first` and `last`."""

    first: int
    last: int
    budget: float


class Detour(NamedTuple):
    """The forward walk, one or two edges, then the backward walk."""

    worth: float  # with the turns onto it and off it
    cost: float
    edge: int  # NONE if there is no detour
    second_edge: int


@kernel
def make_walks(network: Network) -> Walks:
    count = len(network.spots.x)
    reach = np.zeros(count)
    for edge, cost in enumerate(network.cost):
        for node in (network.tail[edge], network.head[edge]):
            reach[node] = max(reach[node], cost + SLACK)
    clock, stamp = np.zeros(1, np.int64), np.zeros(count, np.int64)
    return Walks(stamp.copy(), reach, clock, stamp, np.zeros(count), np.zeros(count), stamp.copy())


@bare
def lay_path(network: Network, walks: Walks, path: Ints) -> None:
    """Note each node's position on the path, for the searches that follow."""
    for node in range(len(walks.position)):
        walks.position[node] = NONE
    walks.position[network.tail[path[0]]] = 0
    for position in range(len(path)):
        walks.position[network.head[path[position]]] = position + 1


@bare
def search_detour(
    network: Network, merits: Merits, walks: Walks, path: Ints, first: int, last: int, budget: float
) -> Detour:
    """Return the best way between two nodes of the path that the walks come across."""
    part = Part(first, last, budget + SLACK)
    front, back = network.tail[path[first]], network.head[path[last - 1]]
    walks.clock[0] += 2
    _visit(walks, front, walks.clock[0] - 1, 0.0, 0.0, path[first - 1] if first else NONE)
    _visit(walks, back, walks.clock[0], 0.0, 0.0, path[last] if last < len(path) else NONE)
    best = Detour(-np.inf, 0.0, NONE, NONE)

    while walks.cost[front] + walks.cost[back] <= part.budget:
        if straight(network.spots, front, back) <= walks.reach[front] + walks.reach[back]:
            best = _try_bridges(network, merits, walks, part, front, back, best)
        ahead, ahead_potential = _best_step(network, merits, walks, part, front, back, True)
        behind, behind_potential = _best_step(network, merits, walks, part, back, front, False)
        if ahead == NONE and behind == NONE:
            break
        # The more promising walk moves first, and the other then aims at its new tip.
        if ahead_potential > behind_potential:
            front, met = _step(network, merits, walks, front, back, ahead, True)
            if met == NONE and behind != NONE:
                behind, _ = _best_step(network, merits, walks, part, back, front, False)
                back, met = _step(network, merits, walks, back, front, behind, False)
        else:
            back, met = _step(network, merits, walks, back, front, behind, False)
            if met == NONE and ahead != NONE:
                ahead, _ = _best_step(network, merits, walks, part, front, back, True)
                front, met = _step(network, merits, walks, front, back, ahead, True)
        if met != NONE:
            return _better(best, _join(network, merits, walks, met, NONE), part)
    return best


@kernel
def detour_edges(
    network: Network, walks: Walks, path: Ints, first: int, last: int, detour: Detour
) -> Ints:
    """Return the edges of the detour that the latest search found."""
    bridge = np.array([edge for edge in (detour.edge, detour.second_edge) if edge != NONE])
    start, end = network.tail[path[first]], network.head[path[last - 1]]
    before = follow(walks.via, network.tail, network.tail[bridge[0]], start)[::-1]
    after = follow(walks.via, network.head, network.head[bridge[-1]], end)
    return np.concatenate((before, bridge, after))


@bare_inlined
def _visit(walks: Walks, node: int, stamp: int, cost: float, worth: float, via: int) -> None:
    walks.stamp[node], walks.via[node] = stamp, via
    walks.cost[node], walks.worth[node] = cost, worth


@bare_inlined
def _is_off_limits(walks: Walks, part: Part, node: int) -> bool:
    position = walks.position[node]
    return bool((position > part.last) | ((position < part.first) & (position != NONE)))


@bare_inlined
def _penalty(merits: Merits, walks: Walks, tip: int, edge: int, is_forward: bool) -> float:
    if is_forward:
        return turn_penalty(merits, walks.via[tip], edge)
    return turn_penalty(merits, edge, walks.via[tip])


@bare_inlined
def _best_step(
    network: Network,
    merits: Merits,
    walks: Walks,
    part: Part,
    tip: int,
    target: int,
    is_forward: bool,
) -> tuple[int, float]:
    """Return the edge with the highest potential (equations 3.6 and 3.7), and that potential."""
    side: Adjacency = network.leaving if is_forward else network.entering
    best, highest = NONE, -1.0
    for slot in range(side.first[tip], side.first[tip + 1]):
        edge, node = side.edge[slot], side.neighbour[slot]
        if walks.stamp[node] != walks.stamp[tip] and not _is_off_limits(walks, part, node):
            gained = 1.0 + merits.score[edge]
            if merits.turn_weight:
                gained += max(
                    merits.turn_weight - _penalty(merits, walks, tip, edge, is_forward), 0.0
                )
            estimate = network.cost[edge] + straight(network.spots, node, target)
            potential = gained / max(estimate, _TINY)
            if potential > highest:
                best, highest = edge, potential
    return best, highest


@bare_inlined
def _step(
    network: Network,
    merits: Merits,
    walks: Walks,
    tip: int,
    target: int,
    edge: int,
    is_forward: bool,
) -> tuple[int, int]:
    """Return the walk's new tip, and the edge if it leads onto the other walk."""
    node = network.head[edge] if is_forward else network.tail[edge]
    if walks.stamp[node] == walks.stamp[target]:
        return tip, edge
    gained = merits.score[edge] - _penalty(merits, walks, tip, edge, is_forward)
    cost = walks.cost[tip] + network.cost[edge]
    _visit(walks, node, walks.stamp[tip], cost, walks.worth[tip] + gained, edge)
    return node, NONE


@bare_inlined
def _try_bridges(
    network: Network, merits: Merits, walks: Walks, part: Part, front: int, back: int, best: Detour
) -> Detour:
    """Return the better of `best` and every link of one or two edges between the tips."""
    leaving, entering = network.leaving, network.entering
    for slot in range(leaving.first[front], leaving.first[front + 1]):
        edge, middle = leaving.edge[slot], leaving.neighbour[slot]
        if middle == back:
            best = _better(best, _join(network, merits, walks, edge, NONE), part)
            continue
        for second in range(entering.first[back], entering.first[back + 1]):
            if entering.neighbour[second] == middle and _is_free(walks, part, middle):
                best = _better(
                    best, _join(network, merits, walks, edge, entering.edge[second]), part
                )
    return best


@bare_inlined
def _is_free(walks: Walks, part: Part, node: int) -> bool:
    return bool(walks.stamp[node] < walks.clock[0] - 1 and not _is_off_limits(walks, part, node))


@bare_inlined
def _join(network: Network, merits: Merits, walks: Walks, edge: int, second_edge: int) -> Detour:
    leave, last = network.tail[edge], edge
    gained = merits.score[edge] - turn_penalty(merits, walks.via[leave], edge)
    cost = network.cost[edge]
    if second_edge != NONE:
        gained += merits.score[second_edge] - turn_penalty(merits, edge, second_edge)
        cost, last = cost + network.cost[second_edge], second_edge
    join = network.head[last]
    gained += walks.worth[leave] + walks.worth[join] - turn_penalty(merits, last, walks.via[join])
    cost += walks.cost[leave] + walks.cost[join]
    return Detour(gained, cost, signed(edge), signed(second_edge))


@bare_inlined
def _better(best: Detour, other: Detour, part: Part) -> Detour:
    is_cheaper_tie = other.worth == best.worth and other.cost < best.cost
    wins = other.cost <= part.budget and (other.worth > best.worth or is_cheaper_tie)
    return other if wins else best
