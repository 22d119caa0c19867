"""The ways between the start, the tasks and the end that are worth taking."""

import heapq
from typing import NamedTuple

import numpy as np

from wayscore.arrays import Flags, Floats, Ints, Objects
from wayscore.kernels import kernel, signed
from wayscore.progress import track
from wayscore.routing.network import NONE, SLACK, Network

_TIE = 1e-9


class Errand(NamedTuple):
    """The points of interest are numbered. No two are at one node."""

    network: Network
    detour: Floats  # of each arc
    budget: float
    nodes: Ints  # of the points
    reward: Floats  # 0 where there is no task
    start: int
    end: int
    from_start: Floats  # the least cost, by node
    to_end: Floats


class Legs(NamedTuple):
    """In the order of their tails, and then of their detours."""

    tail: Ints
    head: Ints
    detour: Floats
    cost: Floats
    is_direct: Flags  # It passes no other point.
    arcs: Objects

    def only(self, rows: Ints) -> "Legs":
        return Legs._make(column[rows] for column in self)


def find_legs(errand: Errand, *, is_every_trade: bool) -> Legs:
    """Return between every two points the least detour, or each best trade of detour for cost."""
    point_at = np.full(len(errand.to_end), NONE)
    point_at[errand.nodes] = np.arange(len(errand.nodes))
    rows, arcs = [], []
    for tail, root in enumerate(track(errand.nodes, "Ways between tasks")):
        found, own = _legs_from(errand, point_at, root, is_every_trade)
        rows += [(tail, *row) for row in found]
        arcs += own
    tails, heads, detour, cost, is_direct = np.reshape(rows, (-1, 5)).T.copy()
    paths = np.fromiter(arcs, object, len(arcs))
    return Legs(tails.astype(np.int64), heads.astype(np.int64), detour, cost, is_direct > 0, paths)


@kernel
def _legs_from(
    errand: Errand, point_at: Ints, root: int, is_every_trade: bool
) -> tuple[list[tuple[int, float, float, bool]], list[Ints]]:
    """Labels are settled by detour, so one is needed only if it costs less than the last there.

    Of equal ones the direct is kept, or two points at no distance would each leave it to the other.
    """
    side, cost = errand.network.leaving, errand.network.cost
    spare = errand.budget - errand.from_start[root] + SLACK
    cheapest = np.full(len(point_at), np.inf)
    heap, settled = [(0.0, 0.0, False, root, NONE, NONE)], [(NONE, NONE)][:0]
    found, arcs = [(0, 0.0, 0.0, True)][:0], [point_at][:0]
    while heap:
        detour, spent, has_passed, node, arc, before = heapq.heappop(heap)
        if spent >= cheapest[node] - _TIE:
            continue
        cheapest[node] = spent if is_every_trade else -np.inf
        settled.append((arc, before))
        if node != root and point_at[node] != NONE:
            found.append((point_at[node], detour, spent, not has_passed))
            arcs.append(_trace(settled))
            has_passed = True
        for slot in range(side.first[node], side.first[node + 1]):
            onward, other = signed(side.edge[slot]), signed(side.neighbour[slot])
            reached = spent + cost[onward]
            # The heuristics take the least detour even where that leaves no way to the end.
            left = errand.to_end[other] if is_every_trade else 0.0
            if reached < cheapest[other] - _TIE and reached + left <= spare:
                further = detour + errand.detour[onward]
                heapq.heappush(
                    heap, (further, reached, has_passed, other, onward, len(settled) - 1)
                )
    return found, arcs


@kernel
def _trace(settled: list[tuple[int, int]]) -> Ints:
    arcs, label = [0][:0], len(settled) - 1
    while label:
        arcs.append(settled[label][0])
        label = settled[label][1]
    return np.array(arcs[::-1])
