"""The shortest path, by A*."""

import heapq

import numpy as np

from wayscore.arrays import Ints
from wayscore.kernels import kernel
from wayscore.routing.network import Marks, Network, new_stamp, straight_m


@kernel
def shortest_path(network: Network, marks: Marks, source: int, target: int) -> tuple[bool, Ints]:
    """Return whether there is a path, and its edges."""
    stamp = new_stamp(marks)
    marks.stamp[source], marks.cost[source] = stamp, 0.0
    queue = [(straight_m(network, source, target), 0.0, source)]
    leaving = network.leaving
    while queue:
        _, cost, node = heapq.heappop(queue)
        if node == target:
            return True, trace_back(network, marks, source, target)
        if cost > marks.cost[node]:
            continue
        for slot in range(leaving.first[node], leaving.first[node + 1]):
            edge, neighbour = leaving.edge[slot], leaving.neighbour[slot]
            reached = cost + network.length_m[edge]
            if marks.stamp[neighbour] != stamp or reached < marks.cost[neighbour]:
                marks.stamp[neighbour] = stamp
                marks.cost[neighbour] = reached
                marks.via[neighbour] = edge
                estimate = reached + straight_m(network, neighbour, target)
                heapq.heappush(queue, (estimate, reached, neighbour))
    return False, np.empty(0, np.int64)


@kernel
def trace_back(network: Network, marks: Marks, source: int, node: int) -> Ints:
    """Return the edges by which a forward search from `source` reached `node`."""
    edges = []
    while node != source:
        edges.append(marks.via[node])
        node = network.tail[marks.via[node]]
    return np.array(edges[::-1], np.int64)
