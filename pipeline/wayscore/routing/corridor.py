"""Cut a network down to the edges that a loop-free path within a budget could use."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from wayscore.routing.dead_ends import drop_dead_ends
from wayscore.routing.network import (
    NONE,
    SLACK,
    SOURCE,
    TARGET,
    Network,
    NodePositions,
    least_weights,
    make_network,
    unsigned,
)
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernels import bare, kernel

T = TypeVar("T", bound=np.generic)


class Corridor(NamedTuple):
    """A network from SOURCE to TARGET."""

    network: Network
    origin: Ints  # each edge's number in the network that it was cut from, ascending
    reached: Floats  # the least cost from SOURCE to each node
    to_go: Floats  # and from it to TARGET
    budget: float


@kernel
def narrow(
    network: Network, cost: Floats, source: int, target: int, reached: Floats, budget: float
) -> Corridor:
    """`cost` is the network's, or infinite for a closed edge. `reached` counts from the source."""
    limit, count = budget + SLACK, len(reached)
    usable, left = np.full(len(cost), np.inf), np.empty(count)
    for edge in range(len(cost)):
        tail, head = unsigned(network.tail[edge]), unsigned(network.head[edge])
        if tail != head and tail != target and head != source and reached[tail] <= limit:
            usable[edge] = cost[edge]
    is_kept, is_end = np.empty(len(cost), np.bool_), np.empty(count, np.bool_)
    for node in range(count):
        left[node], is_end[node] = (
            limit + SLACK - reached[node],
            (node == source) | (node == target),
        )
    to_go = least_weights(network.entering, usable, target, left)
    for edge in range(len(cost)):
        tail, head = unsigned(network.tail[edge]), unsigned(network.head[edge])
        is_kept[edge] = reached[tail] + usable[edge] + to_go[head] <= limit
    drop_dead_ends(network.leaving, network.entering, is_kept, is_end)

    origin = _positions_of(is_kept)
    number, nodes = np.full(count, NONE), np.empty(count, np.int64)
    number[source], number[target], nodes[SOURCE], nodes[TARGET] = SOURCE, TARGET, source, target
    heads, tails = _take(network.head, origin), _take(network.tail, origin)
    # The heads alone will not do: no kept edge leads to a node behind the target.
    nodes = nodes[: _renumber(tails, number, nodes, _renumber(heads, number, nodes, 2))]
    place = _first_of(_take(network.spots.place, nodes), count)
    spots = NodePositions(_take(network.spots.x, nodes), _take(network.spots.y, nodes), place)
    cut = make_network(tails, heads, _take(cost, origin), spots)
    return Corridor(cut, origin, _take(reached, nodes), _take(to_go, nodes), budget)


@kernel
def _take(values: NDArray[T], positions: Ints) -> NDArray[T]:
    """Written out in a kernel, each such index would be compiled anew."""
    taken = np.empty(len(positions), values.dtype)
    for number in range(len(positions)):
        taken[number] = values[unsigned(positions[number])]
    return taken


@kernel
def _positions_of(flags: Flags) -> Ints:
    positions, count = np.empty(len(flags), np.int64), 0
    for position in range(len(flags)):
        positions[count] = position
        count += flags[position]
    return positions[:count]


@bare
def _renumber(ends: Ints, number: Ints, nodes: Ints, count: int) -> int:
    """Give the ends their new numbers, adding to the `count` nodes that have one. Returns it."""
    for edge in range(len(ends)):
        node = unsigned(ends[edge])
        if number[node] == NONE:
            number[node], nodes[count] = count, node
            count += 1
        ends[edge] = number[node]
    return count


@kernel
def _first_of(values: Ints, bound: int) -> Ints:
    """Return where each value, which is below the bound, first occurs."""
    first = np.full(bound, NONE)
    for position in range(len(values) - 1, -1, -1):
        first[values[position]] = position
    return _take(first, values)
