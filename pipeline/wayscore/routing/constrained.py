"""The path of least summed weight within the budget, exactly.

1. Searches back from the target give each node a lower bound on the cost and the weight to go.
2. Pricing cost at some weight (Lagrangian relaxation) gives a good path within the budget, and a
   tighter bound.
3. A label search (bi-objective A*) tries every partial path that these bounds cannot rule out.
"""

from typing import NamedTuple

import numpy as np

from wayscore.routing.corridor import Corridor
from wayscore.routing.heap import Heap, drop_least, push
from wayscore.routing.network import (
    NONE,
    SLACK,
    SOURCE,
    TARGET,
    Adjacency,
    follow,
    grow_tree,
    unsigned,
)
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, kernel, signed

MAX_LABELS = 3_000_000
# Added to the weight, it makes the cheaper path win among those of equal weight, such as none.
TIE_BREAK = 1e-13

_PRICE_ROUNDS = 6
_LEAST_ROOM, _GROWTH = 16_384, 16  # for labels
_FULL = -2


class LowerBounds(NamedTuple):
    """The least that is left from each node to the target."""

    weight: Floats
    priced: Floats  # weight + price * cost
    price: float


class ConstrainedPath(NamedTuple):
    path: Ints
    is_exact: bool
    bounds: LowerBounds


class _Labels(NamedTuple):
    """Partial paths. Each but the first is its parent and one more edge."""

    parent: Ints
    edge: Ints
    node: Ints
    cost: Floats
    weight: Floats


def lightest_path(corridor: Corridor, weight: Floats, within_budget: Ints) -> ConstrainedPath:
    """The path is never heavier than the given one."""
    return price_and_search(corridor, weight, within_budget, MAX_LABELS)


def price_and_search(
    corridor: Corridor, weight: Floats, best: Ints, max_labels: int
) -> ConstrainedPath:
    network, limit = corridor.network, corridor.budget + SLACK
    entering, head, cost = network.entering, network.head, network.cost
    least, too_long, spent = _lightest(entering, head, weight, cost, TIE_BREAK)
    if spent <= limit:
        return ConstrainedPath(too_long, True, LowerBounds(least, least, 0.0))

    weight = weight + TIE_BREAK * cost
    for _ in range(_PRICE_ROUNDS):
        # The price at which the best path so far and the lighter one that is too long are equal.
        saved = weight[best].sum() - weight[too_long].sum()
        price = max(0.0, float(saved / (cost[too_long].sum() - cost[best].sum())))
        priced, path, spent = _lightest(entering, head, weight, cost, price)
        if np.array_equal(path, best) or np.array_equal(path, too_long):
            break
        if spent > limit:
            too_long = path
        elif weight[path].sum() < weight[best].sum():
            best = path
    bounds = LowerBounds(least, priced, price)
    path, is_exact = _improve(corridor, weight, bounds, best, max_labels)
    return ConstrainedPath(path, is_exact, bounds)


@kernel
def _lightest(
    entering: Adjacency, head: Ints, weight: Floats, cost: Floats, price: float
) -> tuple[Floats, Ints, float]:
    """Return each node's least priced weight to go, the lightest path, and its cost."""
    priced = np.empty(len(weight))
    for edge in range(len(weight)):
        priced[edge] = weight[edge] + price * cost[edge]
    tree = grow_tree(entering, priced, TARGET, np.inf)
    path, spent = follow(tree.via, head, SOURCE, TARGET), 0.0
    for edge in path:
        spent += cost[edge]
    return tree.weight, path, spent


def _improve(
    corridor: Corridor, weight: Floats, bounds: LowerBounds, best: Ints, max_labels: int
) -> tuple[Ints, bool]:
    """Return the lightest path, and whether that is proven. Short of room, it starts afresh."""
    network, to_go, label, room = corridor.network, corridor.to_go, _FULL, 0
    while label == _FULL and room < max_labels:
        room = min(max(_LEAST_ROOM, room * _GROWTH), max_labels)
        parent, edge, node = np.empty((3, room), np.int64)
        labels = _Labels(parent, edge, node, np.empty(room), np.empty(room))
        label = _search_labels(
            *(network.leaving, network.cost, weight, to_go, corridor.budget + SLACK, bounds),
            *(weight[best].sum(), np.full(len(to_go), np.inf), labels),
            Heap(np.empty(room + 1), np.empty(room + 1, np.int64)),
        )
    if label in (NONE, _FULL):
        return best, label == NONE
    path = []
    while label:
        path.append(edge[label])
        label = parent[label]
    return np.array(path[::-1]), True


@bare
def _search_labels(
    leaving: Adjacency,
    cost: Floats,
    weight: Floats,
    to_go: Floats,
    budget: float,
    bounds: LowerBounds,
    to_beat: float,
    cheapest: Floats,
    labels: _Labels,
    heap: Heap,
) -> int:
    """Return the last label of the lightest path that beats a weight, or else NONE or _FULL.

    Labels reach a node in order of weight, so one is worth extending only if it is cheaper than
    all before it. That also rules out loops.
    """
    labels.node[0], labels.cost[0], labels.weight[0] = SOURCE, 0.0, 0.0
    size, count = push(heap, 0, bounds.weight[SOURCE], unsigned(0)), 1
    while size:
        label = heap.item[0]
        node, size = labels.node[label], drop_least(heap, size)
        if node == TARGET:
            return signed(label)
        if cheapest[node] <= labels.cost[label]:
            continue
        cheapest[node] = labels.cost[label]

        for slot in range(leaving.first[node], leaving.first[node + 1]):
            edge, after = leaving.edge[slot], leaving.neighbour[slot]
            spent, reached = labels.cost[label] + cost[edge], labels.weight[label] + weight[edge]
            left, estimate = budget - spent, reached + bounds.weight[after]
            if (
                to_go[after] <= left
                and spent < cheapest[after]
                and max(estimate, reached + bounds.priced[after] - bounds.price * left) < to_beat
            ):
                if count == len(labels.node):
                    return _FULL
                labels.parent[count], labels.edge[count], labels.node[count] = label, edge, after
                labels.cost[count], labels.weight[count] = spent, reached
                size, count = push(heap, size, estimate, unsigned(count)), count + 1
    return NONE
