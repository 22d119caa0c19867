"""A corridor with a node for each of its edges and an edge for each turn, so turns can cost."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.corridor import Corridor
from wayscore.routing.network import (
    NONE,
    SLACK,
    SOURCE,
    TARGET,
    Network,
    NodePositions,
    make_network,
    unsigned,
)
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernels import kernel


class TurnRows(NamedTuple):
    """The turn from edge `a` onto `b` is row `start[a] + step[b]` of a table of turns."""

    start: Ints
    step: Ints


class TurnNetwork(NamedTuple):
    """Each edge of `corridor` is a turn, and then the whole of the street edge `after` it."""

    corridor: Corridor
    before: Ints  # NONE on setting off
    after: Ints
    shortest: Ints


def without_turns(corridor: Corridor, shortest: Ints) -> TurnNetwork:
    """Stand in for a network of turns where they cost nothing."""
    edges = np.arange(len(corridor.origin))
    return TurnNetwork(corridor, np.full(len(edges), NONE), edges, shortest)


@kernel
def with_turns(corridor: Corridor, shortest: Ints) -> TurnNetwork:
    """Turns that lead straight back, or that no path within the budget can take, are left out."""
    network, leaving, count = corridor.network, corridor.network.leaving, len(corridor.origin)
    reached, to_go = np.zeros(count + 2), np.zeros(count + 2)
    reached[TARGET], to_go[SOURCE] = corridor.reached[TARGET], corridor.to_go[SOURCE]
    room = leaving.first[SOURCE + 1] - leaving.first[SOURCE]
    for edge in range(count):
        node = unsigned(network.head[edge])
        reached[edge + 2] = corridor.reached[network.tail[edge]] + network.cost[edge]
        to_go[edge + 2] = corridor.to_go[node]
        room += leaving.first[node + 1] - leaving.first[node]

    befores, afters = np.empty(room, np.int64), np.empty(room, np.int64)
    tails, heads, cost = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
    size = 0
    for before in range(NONE, count):
        tail, node, back = SOURCE, SOURCE, NONE
        if before != NONE:
            tail, node, back = before + 2, network.head[before], network.tail[before]
        for slot in range(leaving.first[node], leaving.first[node + 1]):
            after, end = leaving.edge[slot], leaving.neighbour[slot]
            total = reached[tail] + network.cost[after] + corridor.to_go[end]
            if end != back and total <= corridor.budget + 2 * SLACK:
                befores[size], afters[size], cost[size] = before, after, network.cost[after]
                tails[size], heads[size] = tail, TARGET if end == TARGET else after + 2
                size += 1

    spots = NodePositions(reached, to_go, np.arange(count + 2))  # No search here reads them.
    turns = make_network(tails[:size], heads[:size], cost[:size], spots)
    cut = Corridor(turns, afters[:size], reached, to_go, corridor.budget)
    path = follow_turns(turns, afters[:size], shortest)
    return TurnNetwork(cut, befores[:size], afters[:size], path)


def split_after_turns(
    turns: TurnNetwork, is_turn: Flags, differs: Flags
) -> tuple[TurnNetwork, Ints]:
    """Let the turns that `differs` marks cost something else straight after another turn.

    The node before each gets a copy, to which the turns into it now lead. Returns also which edges
    were copied with it. Their copies come last, in the same order.
    """
    old, network, count = turns.corridor, turns.corridor.network, len(turns.corridor.to_go)
    nodes, edges, tail, head = _split(network.tail, network.head, count, is_turn, differs)
    reached, to_go, after = old.reached[nodes], old.to_go[nodes], turns.after[edges]
    split = make_network(tail, head, network.cost[edges], NodePositions(reached, to_go, nodes))
    shortest = follow_turns(split, after, turns.after[turns.shortest])
    corridor = Corridor(split, after, reached, to_go, old.budget)
    return TurnNetwork(corridor, turns.before[edges], after, shortest), edges[len(is_turn) :]


@kernel
def _split(
    tail: Ints, head: Ints, count: int, is_turn: Flags, differs: Flags
) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the original of each node and of each edge, and the edges' new tails and heads."""
    is_entered, is_left = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    for edge in range(len(tail)):
        is_entered[head[edge]] |= is_turn[edge]
        is_left[tail[edge]] |= differs[edge]
    nodes, copy, node_count = np.arange(2 * count), np.arange(count), count
    for node in range(count):
        if is_entered[node] and is_left[node]:
            nodes[node_count], copy[node] = node, node_count
            node_count += 1

    room, size = 2 * len(tail), len(tail)
    edges, tails, heads = np.arange(room), np.empty(room, np.int64), np.empty(room, np.int64)
    for edge in range(len(tail)):
        tails[edge], heads[edge] = tail[edge], copy[head[edge]] if is_turn[edge] else head[edge]
        if copy[tail[edge]] >= count:
            edges[size], tails[size], heads[size] = edge, copy[tail[edge]], heads[edge]
            size += 1
    return nodes[:node_count], edges[:size], tails[:size], heads[:size]


@kernel
def follow_turns(turns: Network, after: Ints, streets: Ints) -> Ints:
    """Return the path of turns along some street edges, which must never lead straight back."""
    path, node = np.empty(len(streets), np.int64), SOURCE
    for step, edge in enumerate(streets):
        for slot in range(turns.leaving.first[node], turns.leaving.first[node + 1]):
            if after[turns.leaving.edge[slot]] == edge:
                path[step] = turns.leaving.edge[slot]
        node = turns.head[path[step]]
    return path


@kernel
def look_up(turns: TurnNetwork, rows: TurnRows, column: Floats) -> Floats:
    """Return a column of the table of turns for each turn of a network; 0 on setting off."""
    values = np.zeros(len(turns.after))
    for turn, before in enumerate(turns.before):
        if before != NONE:
            values[turn] = column[rows.start[before] + rows.step[turns.after[turn]]]
    return values
