"""The path of least summed risk within a length budget, exactly.

1. Searches back from the target give each node a lower bound on the length and the risk to go.
2. Pricing length at some risk per metre (Lagrangian relaxation) gives a good path within the
   budget, and a tighter bound.
3. A label search (bi-objective A*) tries every partial path that these bounds cannot rule out.
"""

import heapq
from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.kernels import inlined, kernel
from wayscore.routing.network import NONE, Marks, Network, new_stamp, straight_m

MAX_LABELS = 3_000_000

_PRICE_ROUNDS = 6
_SLACK_M = 1e-7  # Sums of the same lengths differ with the order in which they are added.
_ROUNDING = 1 - 1e-6  # keeps a straight line below a path that runs along it


class Trip(NamedTuple):
    source: int
    target: int
    budget_m: float


class Bounds(NamedTuple):
    """Each holds, in `cost` and `via`, the cheapest way from a node to the target."""

    length: Marks
    risk: Marks
    priced: Marks  # risk + price * length


def least_risk_path(
    network: Network,
    risk: Floats,
    bounds: Bounds,
    settled: Marks,
    shortest: Ints,
    budget_m: float,
    max_labels: int = MAX_LABELS,
) -> tuple[Ints, bool]:
    """Return the path, and whether it is proven best. It is never riskier than `shortest`."""
    if not len(shortest):
        return shortest, True
    source, target = int(network.tail[shortest[0]]), int(network.head[shortest[-1]])
    trip = Trip(source, target, budget_m + _SLACK_M)
    _bound_lengths(network, bounds.length, trip)
    too_long = _cheapest(network, risk, 0.0, bounds.length, bounds.risk, trip)
    if network.length_m[too_long].sum() <= trip.budget_m:
        return too_long, True

    best, price = shortest, 0.0
    for _ in range(_PRICE_ROUNDS):
        # The price at which the best path so far and the safer one that is too long cost the same.
        saved = risk[best].sum() - risk[too_long].sum()
        price = max(0.0, saved / (network.length_m[too_long].sum() - network.length_m[best].sum()))
        path = _cheapest(network, risk, price, bounds.length, bounds.priced, trip)
        if np.array_equal(path, best) or np.array_equal(path, too_long):
            break
        if network.length_m[path].sum() > trip.budget_m:
            too_long = path
        elif risk[path].sum() < risk[best].sum():
            best = path
    return _search_labels(network, risk, price, bounds, settled, trip, best, max_labels)


@kernel
def _bound_lengths(network: Network, to_go: Marks, trip: Trip) -> None:
    """Mark the nodes that a path within the budget could pass, with their length to go."""
    stamp = new_stamp(to_go)
    to_go.stamp[trip.target], to_go.cost[trip.target] = stamp, 0.0
    queue = [(0.0, trip.target)]
    entering = network.entering
    while queue:
        length_m, node = heapq.heappop(queue)
        if length_m > to_go.cost[node]:
            continue
        for slot in range(entering.first[node], entering.first[node + 1]):
            before = entering.neighbour[slot]
            reached_m = length_m + network.length_m[entering.edge[slot]]
            at_least_m = straight_m(network, trip.source, before) * _ROUNDING
            is_within = reached_m + at_least_m <= trip.budget_m
            if is_within and (to_go.stamp[before] != stamp or reached_m < to_go.cost[before]):
                to_go.stamp[before], to_go.cost[before] = stamp, reached_m
                heapq.heappush(queue, (reached_m, before))


@kernel
def _cheapest(
    network: Network, risk: Floats, price: float, region: Marks, to_go: Marks, trip: Trip
) -> Ints:
    """Give the region's nodes their least risk + price * length to go; return the trip's path."""
    stamp = new_stamp(to_go)
    to_go.stamp[trip.target], to_go.cost[trip.target] = stamp, 0.0
    queue = [(0.0, trip.target)]
    entering = network.entering
    while queue:
        cost, node = heapq.heappop(queue)
        if cost > to_go.cost[node]:
            continue
        for slot in range(entering.first[node], entering.first[node + 1]):
            edge, before = entering.edge[slot], entering.neighbour[slot]
            reached = cost + risk[edge] + price * network.length_m[edge]
            is_better = to_go.stamp[before] != stamp or reached < to_go.cost[before]
            if is_better and _is_marked(region, before):
                to_go.stamp[before], to_go.cost[before], to_go.via[before] = stamp, reached, edge
                heapq.heappush(queue, (reached, before))

    edges, node = [], trip.source
    while node != trip.target:
        edges.append(to_go.via[node])
        node = network.head[to_go.via[node]]
    return np.array(edges, np.int64)


@kernel
def _search_labels(
    network: Network,
    risk: Floats,
    price: float,
    bounds: Bounds,
    settled: Marks,
    trip: Trip,
    best: Ints,
    max_labels: int,
) -> tuple[Ints, bool]:
    """Look for a path with less risk than `best`.

    Labels reach a node in order of risk, so one is worth extending only if it is shorter than
    all before it. That also rules out loops.
    """
    to_beat, stamp = risk[best].sum(), new_stamp(settled)
    parents, edges = [NONE], [NONE]
    queue = [(bounds.risk.cost[trip.source], 0.0, 0.0, trip.source, 0)]
    leaving = network.leaving
    while queue and len(edges) < max_labels:
        _, length_m, so_far, node, label = heapq.heappop(queue)
        if node == trip.target:
            return _path_of(label, parents, edges), True
        if _is_marked(settled, node) and settled.cost[node] <= length_m:
            continue
        settled.stamp[node], settled.cost[node] = stamp, length_m

        for slot in range(leaving.first[node], leaving.first[node + 1]):
            edge, after = leaving.edge[slot], leaving.neighbour[slot]
            reached_m, reached = length_m + network.length_m[edge], so_far + risk[edge]
            left_m = trip.budget_m - reached_m
            estimate = reached + bounds.risk.cost[after]
            if (
                _is_marked(bounds.length, after)
                and bounds.length.cost[after] <= left_m
                and max(estimate, reached + bounds.priced.cost[after] - price * left_m) < to_beat
                and not (_is_marked(settled, after) and settled.cost[after] <= reached_m)
            ):
                heapq.heappush(queue, (estimate, reached_m, reached, after, len(edges)))
                parents.append(label)
                edges.append(edge)
    return best, len(queue) == 0


@kernel
def _path_of(label: int, parents: list[int], edges: list[int]) -> Ints:
    path = []
    while parents[label] != NONE:
        path.append(edges[label])
        label = parents[label]
    return np.array(path[::-1], np.int64)


@inlined
def _is_marked(marks: Marks, node: int) -> bool:
    return bool(marks.stamp[node] == marks.clock[0])
