"""A dynamic programme for a high-scoring, loop-free path.

A path that strays uses up the spare budget. That is cut into bands, and each node keeps the best
path to it in each band. Bands are swept in turn, each from the far nodes toward the target, so a
path is final before it is extended. Keeping one path where many compete is what makes this quick,
and also what makes it a heuristic: the one that is kept may block its own way on.
"""

from typing import NamedTuple

import numpy as np

from wayscore.routing.corridor import Corridor
from wayscore.routing.edge_scores import EdgeScores, turn_worth
from wayscore.routing.network import NONE, SLACK, SOURCE, TARGET
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined, kernel


class Labels(NamedTuple):
    """Label `band * nodes + node` is the best path to that node in that band."""

    worth: Floats
    cost: Floats
    edge: Ints
    parent: Ints
    place: Ints


@kernel
def sweep(corridor: Corridor, scores: EdgeScores, bands: int) -> Ints:
    """Return the path with the most worth that is found, which may be empty."""
    nodes = len(corridor.to_go)
    count = bands * nodes
    edge, parent, place = (
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    labels = Labels(np.full(count, -np.inf), np.zeros(count), edge, parent, place)
    order = np.argsort(-corridor.to_go, kind="mergesort")
    rank = np.empty(nodes, np.int64)
    for position, node in enumerate(order):
        rank[node] = position
    _fill(corridor, scores, labels, order, rank, np.full(nodes, -np.inf))

    label = TARGET + nodes * np.argmax(labels.worth[TARGET::nodes])
    path = []
    while labels.worth[label] > -np.inf and labels.edge[label] != NONE:
        path.append(labels.edge[label])
        label = labels.parent[label]
    return np.array(path[::-1], np.int64)


@bare
def _fill(
    corridor: Corridor, scores: EdgeScores, labels: Labels, order: Ints, rank: Ints, record: Floats
) -> None:
    """`record` is the most that a path to each node was worth in any earlier band."""
    network, leaving, to_go = corridor.network, corridor.network.leaving, corridor.to_go
    nodes, least = len(order), to_go[SOURCE]
    bands = len(labels.worth) // nodes
    bands_per_cost = bands / (corridor.budget - least + 2 * SLACK)
    labels.worth[SOURCE], labels.edge[SOURCE], labels.parent[SOURCE] = 0.0, NONE, NONE
    labels.place[SOURCE] = network.spots.place[SOURCE]
    for band in range(bands):
        for node in order:
            label = band * nodes + node
            if labels.worth[label] <= record[node]:
                continue
            record[node] = labels.worth[label]
            for slot in range(leaving.first[node], leaving.first[node + 1]):
                edge, after = leaving.edge[slot], leaving.neighbour[slot]
                cost = labels.cost[label] + network.cost[edge]
                used = int((cost + to_go[after] - least) * bands_per_cost)
                next_band = max(used, band + (rank[after] < rank[node]))
                if next_band >= bands or cost + to_go[after] > corridor.budget + SLACK:
                    continue
                worth = labels.worth[label] + scores.score[edge]
                worth += turn_worth(scores, labels.edge[label], edge)
                onward, place = next_band * nodes + after, network.spots.place[after]
                is_better = worth > labels.worth[onward] or (
                    worth == labels.worth[onward] and cost < labels.cost[onward]
                )
                if (
                    is_better
                    and worth > record[after]
                    and not _has_passed(labels, label, place, corridor.reached[after])
                ):
                    labels.worth[onward], labels.cost[onward] = worth, cost
                    labels.edge[onward], labels.parent[onward] = edge, label
                    labels.place[onward] = place


@bare_inlined
def _has_passed(labels: Labels, label: int, place: int, earliest: float) -> bool:
    """Look back only as far as the cost at which the place can first be reached."""
    while label != NONE and labels.cost[label] >= earliest - SLACK:
        if labels.place[label] == place:
            return True
        label = labels.parent[label]
    return False
