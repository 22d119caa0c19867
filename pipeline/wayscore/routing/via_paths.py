"""Many good paths for the price of two searches.

A via path is the lightest way to some edge, that edge, and the lightest way on from it.
"""

import numpy as np

from wayscore.routing.corridor import Corridor
from wayscore.routing.network import SLACK, SOURCE, TARGET, Network, Tree, follow, grow_tree
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import kernel

_TRIES = 200
_MOST_STRETCH = 0.25  # how much heavier a detour may be than the part that it replaces


def via_paths(corridor: Corridor, weight: Floats, most_weight: float, count: int) -> list[Ints]:
    """Return up to `count` different paths within the budget, the lightest first.

    None is heavier than `most_weight`, and none leaves the lightest path for a detour that is
    plainly worse than what it replaces, such as off a roundabout and on again. A path may loop.
    """
    network = corridor.network
    onward = grow_tree(network.entering, weight, TARGET, most_weight)
    spare = most_weight - onward.weight[SOURCE]
    if spare < 0:
        return []
    # Searching by what each edge adds to the lightest path visits only the nodes of light paths.
    added = _added_weight(network, weight, onward.weight)
    hither = grow_tree(network.leaving, added, SOURCE, spare)
    excess = hither.weight[network.tail] + added
    edges = np.flatnonzero(excess <= spare)
    # Each path is named by its last edge off the onward tree, or else by its first edge.
    edges = edges[(onward.via[network.tail[edges]] != edges) | (edges == onward.via[SOURCE])]
    edges = edges[np.argsort(excess[edges], kind="stable")[:_TRIES]]
    detour_weight = weight.copy()
    detour_weight[follow(onward.via, network.head, SOURCE, TARGET)] = 0.0
    least_detour = excess[edges] * (1 + 1 / _MOST_STRETCH) - SLACK
    return _fitting_paths(corridor, hither, onward, edges, detour_weight, least_detour, count)


@kernel
def _fitting_paths(
    corridor: Corridor,
    hither: Tree,
    onward: Tree,
    edges: Ints,
    detour_weight: Floats,
    least_detour: Floats,
    count: int,
) -> list[Ints]:
    network = corridor.network
    paths = []
    for number in range(len(edges)):
        path = _path_via(network.tail, network.head, hither, onward, edges[number])
        cost = detour = 0.0
        for edge in path:
            cost, detour = cost + network.cost[edge], detour + detour_weight[edge]
        if cost <= corridor.budget + SLACK and detour >= least_detour[number]:
            paths.append(path)
            if len(paths) == count:
                break
    return paths


@kernel
def _added_weight(network: Network, weight: Floats, to_go: Floats) -> Floats:
    added = np.full(len(weight), np.inf)
    for edge in range(len(weight)):
        before, after = to_go[network.tail[edge]], to_go[network.head[edge]]
        if before < np.inf and after < np.inf:
            added[edge] = max(weight[edge] + after - before, 0.0)
    return added


@kernel
def _path_via(tail: Ints, head: Ints, hither: Tree, onward: Tree, edge: int) -> Ints:
    back = follow(hither.via, tail, tail[edge], SOURCE)
    rest = follow(onward.via, head, head[edge], TARGET)
    path = np.full(len(back) + 1 + len(rest), edge)
    for step in range(len(back)):
        path[len(back) - 1 - step] = back[step]
    for step in range(len(rest)):
        path[len(back) + 1 + step] = rest[step]
    return path
