"""Try every loop-free path within the budget, for as long as a number of steps allows."""

import numpy as np

from wayscore.arrays import Ints
from wayscore.kernels import kernel
from wayscore.routing.corridor import Corridor
from wayscore.routing.merits import Merits, turn_penalty
from wayscore.routing.network import NONE, SLACK, SOURCE, TARGET


@kernel
def try_all(corridor: Corridor, merits: Merits, max_steps: int) -> tuple[Ints, bool]:
    """Return the best path met, which is empty if there was none, and whether all were met."""
    network, leaving, place = (
        corridor.network,
        corridor.network.leaving,
        corridor.network.spots.place,
    )
    nodes = len(place)
    is_passed = np.zeros(nodes, np.bool_)
    # By depth: the edge that led there, the next slot to try, and the totals so far.
    edges, slots = np.full(nodes + 1, NONE), np.zeros(nodes + 1, np.int64)
    cost, worth = np.zeros(nodes + 1), np.zeros(nodes + 1)
    best, record = edges[:0].copy(), (-np.inf, 0.0)
    depth, node, slots[0], is_passed[place[SOURCE]] = 0, SOURCE, leaving.first[SOURCE], True
    for _ in range(max_steps):
        if slots[depth] == leaving.first[node + 1]:
            if depth == 0:
                return best, True
            is_passed[place[node]] = False
            depth, node = depth - 1, network.tail[edges[depth]]
            continue
        edge, after = leaving.edge[slots[depth]], leaving.neighbour[slots[depth]]
        slots[depth] += 1
        spent = cost[depth] + network.cost[edge]
        if is_passed[place[after]] or spent + corridor.to_go[after] > corridor.budget + SLACK:
            continue
        gained = worth[depth] + merits.score[edge] - turn_penalty(merits, edges[depth], edge)
        depth, node = depth + 1, after
        edges[depth], slots[depth], cost[depth], worth[depth] = (
            edge,
            leaving.first[node],
            spent,
            gained,
        )
        is_passed[place[node]] = True
        if node == TARGET and (gained, -spent) > record:
            best, record = edges[1 : depth + 1].copy(), (gained, -spent)
    return best, False
