"""How far along each edge a traveller can get, within a time and a risk.

Ways are followed in order of time. Without a limit on risk, that is Dijkstra's search. With one, a
later way to a node is followed too if it is less risky than all before it, which is Martins's
search and is exact.
"""

from typing import NamedTuple

import numpy as np

from wayscore.hours.rules import Access
from wayscore.routing.heap import Heap, drop_least, push
from wayscore.routing.timing import slowdown_at
from wayscore.routing.topology import Topology
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined

# A way that is open only for access can begin or end a trip, and is never a short cut.
LEAVING, PASSING, ARRIVING = range(3)
_PHASES = 3
_NO, _DESTINATION, _YES = Access.NO.value, Access.DESTINATION.value, Access.YES.value
_ROUNDING = 1e-9


class Ways(NamedTuple):
    """What each edge costs one traveller, and how it is open to them."""

    time_s: Floats
    risk: Floats
    access: Ints  # at the departure
    closes_s: Floats  # after the departure
    open_share: Floats  # from its start up to the first thing that is avoided
    slowdowns: np.ndarray  # empty where times do not depend on the hour
    start_s: float  # into the week


class Limits(NamedTuple):
    time_s: float
    risk: float  # may be infinity


class FirstParts(NamedTuple):
    """The parts of edges that lead away from an origin."""

    row: Ints  # in `Reached`
    edge: Ints
    from_share: Floats
    open_share: Floats
    head: Ints  # a node of the topology
    phase: Ints


class Reached(NamedTuple):
    """A row for each edge, then one for each first part. The sums are those at `to_share`."""

    to_share: Floats  # 0 if it is not reached
    time_s: Floats
    risk: Floats


class _Labels(NamedTuple):
    """The ways that wait to be followed. The numbers from `spare[size]` on are not in use."""

    heap: Heap
    spare: Ints
    state: Ints  # a node and a phase
    risk: Floats
    least_risk: Floats  # by state, of the ways that have been followed


def search(topology: Topology, ways: Ways, first: FirstParts, limits: Limits) -> Reached:
    room = len(topology.head) + len(first.edge) + 1
    while True:
        reached = Reached(*np.zeros((3, len(ways.time_s) + len(first.edge))))
        labels = _Labels(
            Heap(np.empty(room), np.empty(room, np.int64)),
            np.arange(room),
            np.empty(room, np.int64),
            np.empty(room),
            np.full(_PHASES * len(topology.x), np.inf),
        )
        if _search(topology, ways, first, limits, labels, reached):
            return reached
        room *= 4


@bare
def _search(
    topology: Topology,
    ways: Ways,
    first: FirstParts,
    limits: Limits,
    labels: _Labels,
    reached: Reached,
) -> bool:
    """Return False if the labels have too little room."""
    size = 0
    for part in range(len(first.edge)):
        edge, phase = first.edge[part], _phase_on(ways, first.edge[part], first.phase[part])
        if phase >= 0:
            span = first.from_share[part], first.open_share[part]
            time_s, risk = _travel(ways, limits, reached, first.row[part], edge, span, 0.0, 0.0)
            size = _wait(labels, size, first.head[part] * _PHASES + phase, time_s, risk)
    while size:
        so_far_s, label = labels.heap.key[0], labels.heap.item[0]
        size = drop_least(labels.heap, size)
        labels.spare[size], state, so_far = label, labels.state[label], labels.risk[label]
        if so_far >= labels.least_risk[state]:
            continue
        labels.least_risk[state] = so_far if limits.risk < np.inf else -np.inf
        node = state // _PHASES
        for arc in range(topology.first[node], topology.first[node + 1]):
            edge = topology.edge[arc]
            phase = _phase_on(ways, edge, state % _PHASES)
            if phase >= 0:
                if size == len(labels.spare):
                    return False
                span = 0.0, ways.open_share[edge]
                time_s, risk = _travel(ways, limits, reached, edge, edge, span, so_far_s, so_far)
                size = _wait(labels, size, topology.head[arc] * _PHASES + phase, time_s, risk)
    return True


@bare_inlined
def _phase_on(ways: Ways, edge: int, before: int) -> int:
    """Return -1 if the edge cannot be entered."""
    access = ways.access[edge]
    if access == _YES:
        return -1 if before == ARRIVING else PASSING
    if access != _NO and before == LEAVING:
        return LEAVING
    return ARRIVING if access == _DESTINATION else -1


@bare_inlined
def _travel(
    ways: Ways,
    limits: Limits,
    reached: Reached,
    row: int,
    edge: int,
    span: tuple[float, float],
    so_far_s: float,
    so_far: float,
) -> tuple[float, float]:
    """Note how far this way gets. Returns the sums at the edge's end, or infinity short of it."""
    whole_s, whole = ways.time_s[edge], ways.risk[edge]
    if len(ways.slowdowns):
        whole_s *= slowdown_at(ways.slowdowns, edge, ways.start_s + so_far_s)
    from_share, to_share = span
    left_s, left = min(limits.time_s, ways.closes_s[edge]) - so_far_s, limits.risk - so_far
    if left_s < -_ROUNDING:
        return np.inf, np.inf
    if whole_s * (to_share - from_share) > left_s + _ROUNDING:
        to_share = from_share + left_s / whole_s
    if whole * (to_share - from_share) > left + _ROUNDING * limits.risk:
        to_share = from_share + left / whole
    share = to_share - from_share
    time_s, risk = so_far_s + whole_s * share, so_far + whole * share
    # Of the ways that get equally far, the first is the quickest.
    if share > _ROUNDING and to_share > reached.to_share[row]:
        reached.to_share[row], reached.time_s[row], reached.risk[row] = to_share, time_s, risk
    return (time_s, risk) if to_share == 1 else (np.inf, np.inf)


@bare_inlined
def _wait(labels: _Labels, size: int, state: int, time_s: float, risk: float) -> int:
    """Keep a way for later, unless an earlier one was as good. Returns the heap's size."""
    if risk >= labels.least_risk[state]:
        return size
    label = labels.spare[size]
    labels.state[label], labels.risk[label] = state, risk
    return push(labels.heap, size, time_s, label)
