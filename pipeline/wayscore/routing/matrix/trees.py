"""From many starts to many ends in traffic, which no hierarchy can hold: a search from each."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.batch.hierarchy.labels import (
    COST,
    LEEWAY,
    LENGTH,
    RISK,
    SLOW,
    TIME,
    offer,
    standing,
    unreached,
)
from wayscore.routing.batch.hierarchy.legs import Legs
from wayscore.routing.batch.hierarchy.sweeps import Labelled
from wayscore.routing.heap import Heap, drop_least, push
from wayscore.routing.timing import slowdown_at
from wayscore.routing.topology import Topology
from wayscore.runtime.arrays import Flags, Floats
from wayscore.runtime.kernels import bare, bare_inlined


class Traffic(NamedTuple):
    slowdowns: np.ndarray
    start_s: float  # into the week
    slows_cost: bool  # The cost is the time.


class _Tree(NamedTuple):
    reached: Floats
    is_done: Flags
    heap: Heap
    start: Floats
    step: Floats  # one label: the next edge's, at the moment of entering it


def grow_trees(
    topology: Topology, labels: Floats, traffic: Traffic, starts: Labelled, ends: Labelled
) -> Floats:
    """Return the label of each pair, start by start. `labels` are the edges' in free flow."""
    nodes, room = len(topology.place), len(topology.head) + 3
    heap = Heap(np.empty(room), np.empty(room, np.int64))
    tree = _Tree(unreached(nodes), np.empty(nodes, bool), heap, standing(), standing())
    found = unreached((len(starts[0].first) - 1) * (len(ends[0].first) - 1))
    _grow_each(topology, labels, traffic, *starts, *ends, tree, found)
    return found


@bare
def _grow_each(
    topology: Topology,
    labels: Floats,
    traffic: Traffic,
    leaving: Legs,
    first_labels: Floats,
    arriving: Legs,
    last_labels: Floats,
    tree: _Tree,
    found: Floats,
) -> None:
    reached, step, ends = tree.reached, tree.step, len(arriving.first) - 1
    for number in range(len(leaving.first) - 1):
        for node in range(len(reached)):
            reached[node, COST], tree.is_done[node] = np.inf, False
        size = 0
        for leg in range(leaving.first[number], leaving.first[number + 1]):
            _slow(traffic, first_labels, leg, leaving.edge[leg], 0.0, step)
            if offer(reached, leaving.node[leg], tree.start, 0, step, 0):
                size = push(tree.heap, size, step[0, COST], leaving.node[leg])
        is_sure = _grow(topology, labels, traffic, tree, size)
        for end in range(ends):
            for leg in range(arriving.first[end], arriving.first[end + 1]):
                node = arriving.node[leg]
                if reached[node, COST] < np.inf:
                    _slow(traffic, last_labels, leg, arriving.edge[leg], reached[node, TIME], step)
                    offer(found, number * ends + end, reached, node, step, 0)
            if not is_sure:
                found[number * ends + end, RISK] = np.nan


@bare
def _grow(topology: Topology, labels: Floats, traffic: Traffic, tree: _Tree, size: int) -> bool:
    """Dijkstra's search. It is unsure if an edge without cost shows a tie too late to pass on."""
    reached, is_sure = tree.reached, True
    while size:
        node = tree.heap.item[0]
        size = drop_least(tree.heap, size)
        if tree.is_done[node]:
            continue
        tree.is_done[node] = True
        for arc in range(topology.first[node], topology.first[node + 1]):
            edge, head = topology.edge[arc], topology.head[arc]
            was_tied = np.isnan(reached[head, RISK])
            _slow(traffic, labels, edge, edge, reached[node, TIME], tree.step)
            if offer(reached, head, reached, node, tree.step, 0):
                size = push(tree.heap, size, reached[head, COST], head)
            elif tree.is_done[head] and not was_tied and np.isnan(reached[head, RISK]):
                is_sure = False
    return is_sure


@bare_inlined
def _slow(
    traffic: Traffic, labels: Floats, row: int, edge: int, after_s: float, step: Floats
) -> None:
    """Write into `step` what a label becomes if its edge is entered so long after setting off."""
    slowdown = slowdown_at(traffic.slowdowns, edge, traffic.start_s + after_s)
    step[0, COST] = labels[row, COST] * (slowdown if traffic.slows_cost else 1.0)
    step[0, LENGTH], step[0, RISK] = labels[row, LENGTH], labels[row, RISK]
    step[0, TIME] = labels[row, TIME] * slowdown
    step[0, LEEWAY] = labels[row, LEEWAY] - SLOW * (step[0, TIME] - labels[row, TIME])
