"""Searches over a whole city, on which travel times may depend on the moment."""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.traffic import edge_seconds, hour_at
from wayscore.routing.heap import Heap, drop_least, make_heap, push
from wayscore.routing.network import NONE, Adjacency, make_adjacency, unsigned
from wayscore.routing.topology import Topology
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined, kernel, signed

_NO_BOUNDS = np.empty((0, 0))
# Of a bound. The margin keeps rounding from deciding between two paths otherwise than without it.
_TRUSTED = 0.999

# One edge of a trail: the node and the moment at its end, and the time and the risk of it.
STEP = np.dtype(
    [("edge", "i8"), ("node", "i8"), ("second", "f8"), ("took_s", "f8"), ("risk", "f8")]
)


class RoadClosures(NamedTuple):
    """Row `n` of `is_closed` holds from `since_s[n]` to the next. Without hours all are empty."""

    column: Ints  # by edge: its own in `is_closed`, or NONE
    since_s: Floats
    is_closed: np.ndarray
    is_aside: Flags  # by node: off the open streets. A path that leaves them does not return.


NO_CLOSURES = RoadClosures(
    np.empty(0, np.int64), np.empty(0), np.empty((0, 0), bool), np.empty(0, bool)
)


class Roads(NamedTuple):
    """The nodes are a `Topology`'s, so paths obey turn restrictions and destination-only streets.

    Moments are seconds from the start of some week. Without `slowdowns` traffic flows freely.
    Paths are the fastest, or those of least `weight` if there is one. A path never waits for a
    way to open. A backward search needs `closures` that do not change.
    """

    leaving: Adjacency
    entering: Adjacency
    place: Ints
    junctions: int
    length_m: Floats
    free_s: Floats
    slowdowns: np.ndarray  # by slot of the week and by edge
    risk: Floats
    weight: Floats
    closures: RoadClosures = NO_CLOSURES


class ShortestPathTree(NamedTuple):
    """For each node, what the best path to or from a root takes, and the next edge and node."""

    cost: Floats
    seconds: Floats
    length_m: Floats
    risk: Floats
    edge: Ints
    before: Ints
    has_left: Ints  # 1 once the path has been on the open streets; only kept with `is_aside`


def adjacencies(topology: Topology, is_never_open: Flags) -> tuple[Adjacency, Adjacency]:
    count, is_used = len(topology.place), ~is_never_open[topology.edge]
    tail = np.repeat(np.arange(count), np.diff(topology.first))[is_used]
    head, edge = topology.head[is_used], topology.edge[is_used]
    sides = make_adjacency(tail, head, count), make_adjacency(head, tail, count)
    leaving, entering = (side._replace(edge=edge[side.edge].astype(np.uint32)) for side in sides)
    return leaving, entering


@kernel
def search(
    roads: Roads, root: int, moment: float, is_backward: bool, limit_s: float
) -> ShortestPathTree:
    """Find the paths that leave a node at a moment, or that arrive at a junction at that moment.

    Forward, a junction has the figures of the best of its nodes. What takes longer than `limit_s`
    may be left unreached.
    """
    reach, heap, is_goal = _blank(roads)
    _explore(roads, reach, heap, root, moment, is_backward, limit_s, is_goal, 0, np.empty(0))
    if not is_backward:
        _merge_copies(roads, reach)
    return reach


@kernel
def search_for(roads: Roads, root: int, moment: float, goals: Ints, limits_s: Floats) -> Floats:
    """Return rows with the seconds, the length and the risk of the path to each of some junctions.

    For one that takes longer than its limit, they only say so.
    """
    reach, heap, is_goal = _blank(roads)
    count, limit_s = 0, -1.0
    for number, goal in enumerate(goals):
        count += not is_goal[goal]
        is_goal[goal], limit_s = True, max(limit_s, limits_s[number])
    found = np.empty((3, len(goals)))
    if count:
        _explore(roads, reach, heap, root, moment, False, limit_s, is_goal, count, np.empty(0))
        _merge_copies(roads, reach)
    for number, goal in enumerate(goals):
        found[0, number] = reach.seconds[goal]
        found[1, number], found[2, number] = reach.length_m[goal], reach.risk[goal]
    return found


def travel(
    roads: Roads, node: int, moment: float, stops: Ints, bounds: Floats = _NO_BOUNDS
) -> tuple[np.ndarray, Ints]:
    """Visit junctions in order, and return the trail and the step of it at each.

    Step 0 is the start. After a stop any street may be taken. The trail is empty if there is none.
    `bounds` only makes it quicker: by stop and node, the seconds that the way takes at least.
    """
    return _travel(roads, node, moment, stops, bounds)


@kernel
def _travel(
    roads: Roads, node: int, moment: float, stops: Ints, bounds: Floats
) -> tuple[np.ndarray, Ints]:
    reach, heap, is_goal = _blank(roads)
    trail, steps = np.zeros(1, STEP), np.empty(len(stops), np.int64)
    trail[0].edge, trail[0].node, trail[0].second = NONE, node, moment
    for number, stop in enumerate(stops):
        node, moment = trail[-1].node, trail[-1].second
        is_goal[stop], ahead = True, bounds[number] if len(bounds) else np.empty(0)
        end = _explore(roads, reach, heap, node, moment, False, np.inf, is_goal, 1, ahead)
        if end == NONE:
            return trail[:0], steps
        count, at = len(trail), end
        while at != node:
            count, at = count + 1, reach.before[at]
        earlier, trail = trail, np.zeros(count, STEP)
        for step in range(len(earlier)):
            trail[step] = earlier[step]
        for step in range(count - 1, len(earlier) - 1, -1):
            trail[step].edge, trail[step].node = reach.edge[end], end
            trail[step].second = moment + reach.seconds[end]
            trail[step].took_s = reach.seconds[end] - reach.seconds[reach.before[end]]
            trail[step].risk, end = roads.risk[reach.edge[end]], reach.before[end]
        trail[-1].node, steps[number] = stop, count - 1
    return trail, steps


@kernel
def _blank(roads: Roads) -> tuple[ShortestPathTree, Heap, Flags]:
    numbers, links = np.zeros((4, len(roads.place))), np.empty((3, len(roads.place)), np.int64)
    reach = ShortestPathTree(
        numbers[0], numbers[1], numbers[2], numbers[3], links[0], links[1], links[2]
    )
    heap = make_heap(len(roads.leaving.edge) + len(roads.place))
    return reach, heap, np.zeros(roads.junctions, np.bool_)


@bare
def _merge_copies(roads: Roads, reach: ShortestPathTree) -> None:
    for copy in range(roads.junctions, len(roads.place)):
        junction = roads.place[copy]
        if reach.cost[copy] < reach.cost[junction]:
            reach.cost[junction], reach.seconds[junction] = reach.cost[copy], reach.seconds[copy]
            reach.length_m[junction], reach.risk[junction] = reach.length_m[copy], reach.risk[copy]


@bare
def _explore(
    roads: Roads,
    reach: ShortestPathTree,
    heap: Heap,
    root: int,
    moment: float,
    is_backward: bool,
    limit_s: float,
    is_goal: Flags,
    goals: int,
    ahead: Floats,
) -> int:
    """Dijkstra's search, or A* with bounds on what lies `ahead` of each node.

    It ticks off the goals, and returns the node at the last, if any.
    """
    side, closures = roads.entering if is_backward else roads.leaving, roads.closures
    has_hours, size = len(closures.column) > 0, _start(roads, reach, heap, root, is_backward)
    while size:
        key, node = heap.key[0], unsigned(heap.item[0])
        size, cost = drop_least(heap, size), reach.cost[node]
        if key > _key(ahead, node, cost):
            continue
        if goals and is_goal[roads.place[node]]:
            is_goal[roads.place[node]], goals = False, goals - 1
            if not goals:
                return signed(node)
        if cost > limit_s and not len(roads.weight):
            break
        now = moment - reach.seconds[node] if is_backward else moment + reach.seconds[node]
        hour = hour_at(now if roads.slowdowns.size else 0.0)
        for slot in range(side.first[node], side.first[node + 1]):
            edge, other = side.edge[slot], side.neighbour[slot]
            if reach.cost[other] <= cost:
                continue
            took_s = edge_seconds(roads.slowdowns, edge, roads.free_s[edge], hour, is_backward)
            reached = cost + (roads.weight[edge] if len(roads.weight) else took_s)
            if reached < reach.cost[other] and not (
                has_hours
                and (
                    _is_closed(closures, edge, moment + reach.seconds[node], took_s)
                    or _is_short_cut(closures, reach, node, other)
                )
            ):
                reach.cost[other], reach.seconds[other] = reached, reach.seconds[node] + took_s
                reach.length_m[other] = reach.length_m[node] + roads.length_m[edge]
                reach.risk[other] = reach.risk[node] + roads.risk[edge]
                reach.edge[other], reach.before[other] = edge, node
                size = push(heap, size, _key(ahead, other, reached), signed(other))
    return NONE


@bare_inlined
def _start(roads: Roads, reach: ShortestPathTree, heap: Heap, root: int, is_backward: bool) -> int:
    """Forget the last search, and return the heap's size. A junction's copies come after it."""
    size = 0
    for numbers in (reach.cost, reach.seconds):
        for node in range(len(numbers)):
            numbers[node] = np.inf
    for node in range(root, len(roads.place) if is_backward else root + 1):
        if node == root or roads.place[node] == root:
            reach.cost[node] = reach.seconds[node] = reach.length_m[node] = reach.risk[node] = 0.0
            reach.has_left[node] = 0
            size = push(heap, size, 0.0, node)
    return size


@bare_inlined
def _key(ahead: Floats, node: int, cost: float) -> float:
    return float(cost + _TRUSTED * ahead[node]) if len(ahead) else cost


@bare_inlined
def _is_short_cut(closures: RoadClosures, reach: ShortestPathTree, node: int, other: int) -> bool:
    """Tell whether a step returns to the open streets. If not, it is noted as taken."""
    if not len(closures.is_aside):
        return False
    if closures.is_aside[node] and reach.has_left[node] and not closures.is_aside[other]:
        return True
    reach.has_left[other] = 1 if reach.has_left[node] or not closures.is_aside[node] else 0
    return False


@bare_inlined
def _is_closed(closures: RoadClosures, edge: int, enters_s: float, took_s: float) -> bool:
    column, rows = closures.column[edge], len(closures.since_s)
    if column == NONE:
        return False
    for row in range(rows):
        if row and closures.since_s[row] >= enters_s + took_s:
            break
        if closures.is_closed[row, column] and (
            row == rows - 1 or closures.since_s[row + 1] > enters_s
        ):
            return True
    return False
