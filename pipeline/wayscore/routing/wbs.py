"""Weighted bidirectional search (Kaur 2022, 2.4.1): a better-scoring detour for part of a path.

Two greedy walks start from the ends of the part and head for each other's tip. Whenever the tips
are one or two edges apart, or one walk steps onto the other, that gives a candidate.

Beyond the printed algorithm: every candidate must fit the budget, the rest of the path is off
limits, and a walk in a dead end waits while the other goes on.
"""

from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.kernels import inlined, kernel
from wayscore.routing.network import NONE, Adjacency, Marks, Network, new_stamp, straight_m
from wayscore.routing.shortest import trace_back

_TINY_M = 1e-9  # keeps the potential finite where two nodes share a position


class Part(NamedTuple):
    """The stretch of a path between its nodes number `first` and `last`."""

    first: int
    last: int
    start: int  # the node at `first`
    end: int


class Detour(NamedTuple):
    """The forward walk up to `leave`, one or two edges, then the backward walk from `join`."""

    score: float  # -1 if there is none
    length_m: float
    leave: int
    edge: int
    second_edge: int
    join: int


@kernel
def mark_path(network: Network, on_path: Marks, path: Ints) -> None:
    """Note each node's position on the path, for the searches that follow."""
    stamp = new_stamp(on_path)
    on_path.stamp[network.tail[path[0]]], on_path.via[network.tail[path[0]]] = stamp, 0
    for position, edge in enumerate(path):
        on_path.stamp[network.head[edge]], on_path.via[network.head[edge]] = stamp, position + 1


@kernel
def search_detour(
    network: Network, score: Floats, on_path: Marks, walks: Marks, part: Part, budget_m: float
) -> Detour:
    """Return the best-scoring way from `part.start` to `part.end` that the walks come across."""
    forward, backward = new_stamp(walks), new_stamp(walks)
    front, back = part.start, part.end
    _visit(walks, front, forward, 0.0, 0.0, NONE)
    _visit(walks, back, backward, 0.0, 0.0, NONE)
    best = Detour(-1.0, 0.0, NONE, NONE, NONE, NONE)

    while walks.cost[front] + walks.cost[back] <= budget_m:
        best = _try_bridges(network, score, on_path, walks, part, front, back, budget_m, best)
        ahead, ahead_potential = _best_step(
            network, network.leaving, score, on_path, walks, part, front, back
        )
        behind, behind_potential = _best_step(
            network, network.entering, score, on_path, walks, part, back, front
        )
        if ahead == NONE and behind == NONE:
            break
        # The more promising walk moves first, and the other then aims at its new tip.
        forward_first = ahead_potential > behind_potential
        for is_forward in (forward_first, not forward_first):
            side = network.leaving if is_forward else network.entering
            tip, target = (front, back) if is_forward else (back, front)
            slot = ahead if is_forward else behind
            if is_forward != forward_first:
                slot, _ = _best_step(network, side, score, on_path, walks, part, tip, target)
            if slot == NONE:
                continue
            edge, node = side.edge[slot], side.neighbour[slot]
            if walks.stamp[node] == walks.stamp[target]:
                met = _join(network, score, walks, edge, NONE)
                return met if _is_better(met, best, budget_m) else best
            length_m = walks.cost[tip] + network.length_m[edge]
            _visit(walks, node, walks.stamp[tip], length_m, walks.score[tip] + score[edge], edge)
            front, back = (node, back) if is_forward else (front, node)
    return best


@kernel
def detour_edges(network: Network, walks: Marks, part: Part, detour: Detour) -> Ints:
    """Return the edges of the detour that the latest search found."""
    rest = [detour.edge]
    if detour.second_edge != NONE:
        rest.append(detour.second_edge)
    node = detour.join
    while node != part.end:
        rest.append(walks.via[node])
        node = network.head[walks.via[node]]
    return np.concatenate((trace_back(network, walks, part.start, detour.leave), np.array(rest)))


@inlined
def _visit(walks: Marks, node: int, stamp: int, length_m: float, score: float, via: int) -> None:
    walks.stamp[node] = stamp
    walks.cost[node] = length_m
    walks.score[node] = score
    walks.via[node] = via


@inlined
def _is_off_limits(on_path: Marks, part: Part, node: int) -> bool:
    is_on_path = on_path.stamp[node] == on_path.clock[0]
    return bool(is_on_path and (on_path.via[node] < part.first or on_path.via[node] > part.last))


@inlined
def _best_step(
    network: Network,
    side: Adjacency,
    score: Floats,
    on_path: Marks,
    walks: Marks,
    part: Part,
    tip: int,
    target: int,
) -> tuple[int, float]:
    """Return the slot with the highest potential (equations 2.1 and 2.2), and that potential."""
    best, highest = NONE, -1.0
    for slot in range(side.first[tip], side.first[tip + 1]):
        edge, node = side.edge[slot], side.neighbour[slot]
        if walks.stamp[node] != walks.stamp[tip] and not _is_off_limits(on_path, part, node):
            estimate_m = network.length_m[edge] + straight_m(network, node, target)
            potential = (1.0 + score[edge]) / max(estimate_m, _TINY_M)
            if potential > highest:
                best, highest = slot, potential
    return best, highest


@inlined
def _try_bridges(
    network: Network,
    score: Floats,
    on_path: Marks,
    walks: Marks,
    part: Part,
    front: int,
    back: int,
    budget_m: float,
    best: Detour,
) -> Detour:
    """Return the better of `best` and every link of one or two edges between the tips."""
    leaving = network.leaving
    for slot in range(leaving.first[front], leaving.first[front + 1]):
        edge, middle = leaving.edge[slot], leaving.neighbour[slot]
        if middle == back:
            bridged = _join(network, score, walks, edge, NONE)
            best = bridged if _is_better(bridged, best, budget_m) else best
        elif walks.stamp[middle] < walks.stamp[front] and not _is_off_limits(on_path, part, middle):
            for second in range(leaving.first[middle], leaving.first[middle + 1]):
                if leaving.neighbour[second] == back:
                    bridged = _join(network, score, walks, edge, leaving.edge[second])
                    best = bridged if _is_better(bridged, best, budget_m) else best
    return best


@inlined
def _join(network: Network, score: Floats, walks: Marks, edge: int, second_edge: int) -> Detour:
    leave, join = network.tail[edge], network.head[edge]
    gained, length_m = score[edge], network.length_m[edge]
    if second_edge != NONE:
        join = network.head[second_edge]
        gained, length_m = gained + score[second_edge], length_m + network.length_m[second_edge]
    gained += walks.score[leave] + walks.score[join]
    length_m += walks.cost[leave] + walks.cost[join]
    return Detour(gained, length_m, leave, edge, second_edge, join)


@inlined
def _is_better(detour: Detour, best: Detour, budget_m: float) -> bool:
    is_shorter_tie = detour.score == best.score and detour.length_m < best.length_m
    return detour.length_m <= budget_m and (detour.score > best.score or is_shorter_tie)
