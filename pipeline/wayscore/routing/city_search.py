"""Searches on the whole city that charge for turns without building a network of turns.

They let a way turn round, loop and pass its own ends, so what they find is a lower bound.
"""

from typing import NamedTuple

import numpy as np

from wayscore.routing.buckets import BUCKETS, Buckets, add, take
from wayscore.routing.network import NONE, Adjacency, unsigned
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined

ROUNDING = 1 + 1e-9
CLOSED = -1.0  # as a node's weight to go, which no way can undercut


class Weights(NamedTuple):
    """An arc weighs `own + price * cost`, and a turn `per_metre` times its trouble."""

    own: Floats
    cost: Floats
    price: float
    least_per_metre: float  # of a straight line, with the price
    trouble_m: Floats  # a column of the table of turns
    per_metre: float


class Turns(NamedTuple):
    """The arcs that can follow each arc, or else those that can come before it.

    The turn from arc `a` onto `b` is row `row[a] + edge[b]` of the table of turns.
    """

    is_forward: bool
    side: Adjacency
    node: Ints  # of each arc: where it meets those others
    edge: Ints
    row: Ints
    worst_m: Floats  # the most trouble of any turn off each arc; infinite for those before it


class Labels(NamedTuple):
    """For each arc, the least weight between its head and the roots, and the next arc that way."""

    weight: Floats
    via: Ints
    outdone: Floats  # by node: Past this weight, no turn there can make up for a lighter arrival.


def make_labels(turns: Turns) -> Labels:
    arcs, nodes = len(turns.edge), len(turns.side.first) - 1
    return Labels(np.full(arcs, np.inf), np.empty(arcs, np.int64), np.full(nodes, np.inf))


@bare
def bound_weight_to_go(
    entering: Adjacency,
    head: Ints,
    weights: Weights,
    roots: Ints,
    first: Ints,
    from_start_m: Floats,
    to_go: Floats,
    queue: Buckets,
    bounds: Floats,
) -> float:
    """Write to `bounds` a weight that is at least left after each arc, even if turns are free.

    It is A* back from the roots, where `to_go` comes set, to the `first` arcs of the trip. Returns
    the least weight of the whole trip, or NaN if the queue had no room.
    """
    size, bucket, least, per_metre = 0, 0, np.inf, weights.least_per_metre
    for root in roots:
        key = to_go[root] + per_metre * from_start_m[root]
        size = add(queue, size, bucket, key, unsigned(root))
    while bucket <= min(least * ROUNDING * queue.per_key, BUCKETS):
        while queue.first[bucket]:
            node, key = take(queue, bucket)
            so_far = to_go[node]
            if key > so_far + per_metre * from_start_m[node]:
                continue
            for slot in range(entering.first[node], entering.first[node + 1]):
                before, reached = (
                    entering.neighbour[slot],
                    so_far + _weigh(weights, entering.edge[slot]),
                )
                if reached < to_go[before]:
                    if size + 1 >= len(queue.key):
                        return np.nan
                    to_go[before], key = reached, reached + per_metre * from_start_m[before]
                    size = add(queue, size, bucket, key, before)
        for arc in first:
            if to_go[head[arc]] != CLOSED:
                least = min(least, _weigh(weights, unsigned(arc)) + to_go[head[arc]])
        bucket += 1
    for other in range(len(to_go)):
        most = max(least * ROUNDING - per_metre * from_start_m[other], 0.0)
        to_go[other] = np.inf if to_go[other] == CLOSED else min(to_go[other], most)
    for each in range(len(head)):
        bounds[each] = to_go[unsigned(head[each])]
    return least


@bare_inlined
def _weigh(weights: Weights, arc: int) -> float:
    return float(weights.own[arc] + weights.price * weights.cost[arc])


@bare
def search_turns(
    turns: Turns,
    weights: Weights,
    bounds: Floats,
    roots: Ints,
    is_goal: Flags,
    limit: float,
    margin: float,
    labels: Labels,
    queue: Buckets,
) -> float:
    """A* from the roots, whose labels come set. `bounds` holds the least that is left of a way.

    The labels become exact along every way that weighs up to the limit and up to `margin` times
    the lightest way to a goal. Returns the lower of the two, or NaN if the queue had no room.
    """
    side, size, bucket = turns.side, 0, 0
    for root in roots:
        size = add(queue, size, bucket, labels.weight[root] + bounds[root], unsigned(root))
    while bucket <= min(limit * queue.per_key, BUCKETS):
        while queue.first[bucket]:
            arc, key = take(queue, bucket)
            so_far, node = labels.weight[arc], unsigned(turns.node[arc])
            if key > so_far + bounds[arc]:
                continue
            for slot in range(side.first[node], side.first[node + 1]):
                other = side.edge[slot]
                before, after = (arc, other) if turns.is_forward else (other, arc)
                trouble_m = weights.trouble_m[unsigned(turns.row[before] + turns.edge[after])]
                reached = so_far + weights.per_metre * trouble_m
                reached += _weigh(weights, after)
                if (reached >= labels.weight[other]) | (reached + bounds[other] > limit):
                    continue
                labels.weight[other], labels.via[other] = reached, arc
                if is_goal[other]:
                    limit = min(limit, reached * margin)
                far = side.neighbour[slot]
                if reached < labels.outdone[far]:
                    if size + 1 >= len(queue.key):
                        return np.nan
                    size = add(queue, size, bucket, reached + bounds[other], other)
                    worst = reached + weights.per_metre * turns.worst_m[other]
                    labels.outdone[far] = min(labels.outdone[far], worst)
        bucket += 1
    return limit


@bare
def trace(via: Ints, arc: int, way: Ints) -> int:
    """Write the arcs from this one back to a root, whose `via` is NONE. Returns their number."""
    count = 0
    while arc != NONE:
        way[count], arc = arc, via[arc]
        count += 1
    return count
