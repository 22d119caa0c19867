"""From a worker's way and some tasks to the problem that the searches solve."""

from itertools import pairwise

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.dispatch.detours.labels import MAX_POINTS
from wayscore.dispatch.detours.legs import Errand
from wayscore.errors import NoRouteError
from wayscore.routing.network import SLACK, Network, follow, grow_tree

_WINDING = 3.0  # Few ways are longer than so many straight lines.


def preferred_way(network: Network, nodes: Ints) -> Ints:
    """Return the arcs of the shortest way over some nodes."""
    parts = []
    for start, end in pairwise(nodes):
        x, y, _ = network.spots
        likely = _WINDING * np.hypot(x[start] - x[end], y[start] - y[end])
        tree = grow_tree(network.entering, network.cost, end, likely)
        if np.isinf(tree.weight[start]):
            tree = grow_tree(network.entering, network.cost, end, np.inf)
        if np.isinf(tree.weight[start]):
            raise NoRouteError("no route joins these ends: their streets are not connected")
        parts.append(follow(tree.via, network.head, start, end))
    return np.concatenate(parts)


def make_errand(
    network: Network,
    detour: Floats,
    budget: float,
    ends: tuple[int, int],
    nodes: Ints,
    rewards: Floats,
) -> tuple[Errand, int]:
    """Return the errand, and how many spots with tasks are in reach but found no room in it.

    Tasks at one node are one. The spots that pay least for the way to them are left out first.
    """
    from_start = grow_tree(network.leaving, network.cost, ends[0], budget + SLACK).weight
    to_end = grow_tree(network.entering, network.cost, ends[1], budget + SLACK).weight
    reward, by_way_of = np.bincount(nodes, rewards, len(to_end)).astype(float), from_start + to_end
    spots = np.setdiff1d(np.flatnonzero((reward > 0) & (by_way_of <= budget + SLACK)), ends)
    extra = by_way_of[spots] - to_end[ends[0]] + budget / 100 + SLACK
    room = MAX_POINTS - len(set(ends))
    points = np.union1d(spots[np.argsort(-reward[spots] / extra, kind="stable")[:room]], ends)
    start, end = map(int, np.searchsorted(points, ends))
    errand = Errand(network, detour, budget, points, reward[points], start, end, from_start, to_end)
    return errand, max(len(spots) - room, 0)
