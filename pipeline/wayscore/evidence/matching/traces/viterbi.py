"""The likeliest way through a trace's candidates, in a hidden Markov model.

Costs are negative log-likelihoods. A fix costs by its distance from the road, as under a bell
curve. A move costs by the metres travelled and the turns taken. Because that cost adds up along the
way, one search that starts from all of a fix's candidates at once makes a whole step of Viterbi's
algorithm, where a model with any other cost needs a search for each candidate.
"""

import heapq
from typing import NamedTuple

import numpy as np

from wayscore.evidence.matching.traces.candidates import OFF_STREET, Candidates
from wayscore.evidence.matching.traces.roads import Roads
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernels import inlined, kernel

BEAM = 10.0  # What is this much less likely than the best is given up.


class Model(NamedTuple):
    noise_m: float  # of a fix, on each axis
    reach_m: float  # of its candidates
    least_metre_cost: float  # of any road
    switch_cost: float = np.inf  # of leaving the streets, and again of coming back


class Fixes(NamedTuple):
    """Each with the move to it from the last fix that has candidates."""

    x: Floats
    y: Floats
    limit_m: Floats  # on that move; 0 where a trace begins
    minor_cost: Floats  # multiplies that of a metre of a minor road
    jump_cost: Floats  # of getting there without the streets, which may be infinity


class Trellis(NamedTuple):
    """For each candidate: the likeliest way to it, and the edges that the last move enters."""

    cost: Floats
    before: Ints  # a candidate of an earlier fix, or -1 where a trace begins
    entered_first: Ints  # in a pool, last edge first
    entered_end: Ints
    is_jump: Flags  # The last move is not along the streets.


class Labels(NamedTuple):
    """For the start of each edge. A label counts only in the step whose stamp it has."""

    stamp: Ints
    cost: Floats
    driven_m: Floats
    via: Ints  # an edge, or the complement of the candidate that the move starts from


class Step(NamedTuple):
    """From one fix to the next, which lies at `x`, `y` and is also the labels' stamp."""

    source: int
    target: int
    x: float
    y: float
    limit_m: float
    minor_cost: float


@kernel
def fill_trellis(
    roads: Roads, model: Model, fixes: Fixes, candidates: Candidates
) -> tuple[Trellis, Ints]:
    """Return the trellis and its pool. A trace breaks wherever no move is possible."""
    count, size = len(candidates.edge), len(roads.length_m)
    spans, is_jump = np.zeros((2, count), np.int64), np.zeros(count, np.bool_)
    trellis = Trellis(np.full(count, np.inf), np.full(count, -1), spans[0], spans[1], is_jump)
    labels = Labels(np.full(size, -1), np.empty(size), np.empty(size), np.empty(size, np.int64))
    pool = [0][:0]
    source = -1
    for target in range(len(fixes.x)):
        first, end = candidates.first[target], candidates.first[target + 1]
        if first == end:
            continue
        best, limit_m = np.inf, fixes.limit_m[target]
        if source >= 0 and limit_m > 0:
            x, y = fixes.x[target], fixes.y[target]
            step = Step(source, target, x, y, limit_m, fixes.minor_cost[target])
            best = _stay_on_edges(roads, model, candidates, trellis, step)
            best = _search(roads, model, candidates, trellis, labels, pool, step, best)
            if fixes.jump_cost[target] < np.inf:
                best = min(best, _jump(model, candidates, trellis, step, fixes.jump_cost[target]))
        if best == np.inf:
            for candidate in range(first, end):
                trellis.cost[candidate] = _fix_cost(model, candidates, candidate)
        source = target
    return trellis, np.array(pool)


@kernel
def choose_candidates(candidates: Candidates, trellis: Trellis) -> Ints:
    """Follow each trace back from its likeliest end. A fix without candidates gets -1."""
    chosen = np.full(len(candidates.first) - 1, -1)
    candidate = -1
    for fix in range(len(chosen) - 1, -1, -1):
        first, end = candidates.first[fix], candidates.first[fix + 1]
        if first < end:
            chosen[fix] = candidate if candidate >= 0 else first + trellis.cost[first:end].argmin()
            candidate = trellis.before[chosen[fix]]
    return chosen


@kernel
def _jump(model: Model, candidates: Candidates, trellis: Trellis, step: Step, cost: float) -> float:
    """Try the straight move to each candidate, from the one that is cheapest to leave."""
    left, before = np.inf, -1
    for source in range(candidates.first[step.source], candidates.first[step.source + 1]):
        leaving = trellis.cost[source] + _switch_cost(model, candidates, source)
        if leaving < left:
            left, before = leaving, source
    best = np.inf
    for target in range(candidates.first[step.target], candidates.first[step.target + 1]):
        arrived = left + cost + _switch_cost(model, candidates, target)
        arrived += _fix_cost(model, candidates, target)
        if arrived < trellis.cost[target]:
            trellis.cost[target], trellis.before[target] = arrived, before
            trellis.is_jump[target] = True
            best = min(best, arrived)
    return best


@inlined
def _switch_cost(model: Model, candidates: Candidates, candidate: int) -> float:
    return 0.0 if candidates.edge[candidate] == OFF_STREET else model.switch_cost


@inlined
def _metre_cost(roads: Roads, step: Step, edge: int) -> float:
    return float(roads.metre_cost[edge] * (step.minor_cost if roads.is_minor[edge] else 1.0))


@inlined
def _fix_cost(model: Model, candidates: Candidates, candidate: int) -> float:
    return float((candidates.distance_m[candidate] / model.noise_m) ** 2 / 2)


@kernel
def _stay_on_edges(
    roads: Roads, model: Model, candidates: Candidates, trellis: Trellis, step: Step
) -> float:
    """Try the moves along one edge. Noise may make someone who stands still seem to go back."""
    best = np.inf
    for target in range(candidates.first[step.target], candidates.first[step.target + 1]):
        edge = candidates.edge[target]
        if edge == OFF_STREET:
            continue
        for source in range(candidates.first[step.source], candidates.first[step.source + 1]):
            moved_m = candidates.along_m[target] - candidates.along_m[source]
            if candidates.edge[source] == edge and -2 * model.reach_m <= moved_m <= step.limit_m:
                cost = trellis.cost[source] + _fix_cost(model, candidates, target)
                cost += abs(moved_m) * _metre_cost(roads, step, edge)
                cost += (min(moved_m, 0.0) / model.noise_m) ** 2 / 4
                if cost < np.inf:
                    trellis.cost[target], trellis.before[target] = cost, source
                    best = min(best, cost)
    return best


@kernel
def _search(
    roads: Roads,
    model: Model,
    candidates: Candidates,
    trellis: Trellis,
    labels: Labels,
    pool: list[int],
    step: Step,
    best: float,
) -> float:
    """Try the moves over junctions, by A* toward the fix. Returns the least cost of the step."""
    queue = [(0.0, 0.0, 0)][:0]
    for source in range(candidates.first[step.source], candidates.first[step.source + 1]):
        if trellis.cost[source] < np.inf and candidates.edge[source] != OFF_STREET:
            edge = candidates.edge[source]
            rest_m = roads.length_m[edge] - candidates.along_m[source]
            cost = trellis.cost[source] + rest_m * _metre_cost(roads, step, edge)
            _leave(roads, model, labels, queue, step, edge, ~source, cost, rest_m)
    while queue and queue[0][0] <= best + BEAM:
        _, cost, edge = heapq.heappop(queue)
        if cost > labels.cost[edge]:
            continue
        metre_cost = _metre_cost(roads, step, edge)
        for target in range(candidates.first[step.target], candidates.first[step.target + 1]):
            along_m = candidates.along_m[target]
            if candidates.edge[target] == edge and labels.driven_m[edge] + along_m <= step.limit_m:
                arrived = cost + along_m * metre_cost + _fix_cost(model, candidates, target)
                if arrived < trellis.cost[target]:
                    _record(trellis, labels, pool, target, edge, arrived)
                    best = min(best, arrived)
        cost += roads.length_m[edge] * metre_cost
        driven_m = labels.driven_m[edge] + roads.length_m[edge]
        _leave(roads, model, labels, queue, step, edge, edge, cost, driven_m)
    return best


@inlined
def _leave(
    roads: Roads,
    model: Model,
    labels: Labels,
    queue: list[tuple[float, float, int]],
    step: Step,
    edge: int,
    via: int,
    cost: float,
    driven_m: float,
) -> None:
    for turn in range(roads.first_turn[edge], roads.first_turn[edge + 1]):
        onward = roads.onto[turn]
        east, north = roads.x[onward] - step.x, roads.y[onward] - step.y
        to_go_m = max(np.sqrt(east * east + north * north) - model.reach_m, 0.0)
        reached = cost + roads.turn_cost[turn]
        is_better = labels.stamp[onward] != step.target or reached < labels.cost[onward]
        if is_better and driven_m + to_go_m <= step.limit_m:
            labels.stamp[onward], labels.cost[onward] = step.target, reached
            labels.driven_m[onward], labels.via[onward] = driven_m, via
            heapq.heappush(queue, (reached + to_go_m * model.least_metre_cost, reached, onward))


@inlined
def _record(
    trellis: Trellis, labels: Labels, pool: list[int], target: int, edge: int, cost: float
) -> None:
    trellis.entered_first[target] = len(pool)
    while edge >= 0:
        pool.append(edge)
        edge = labels.via[edge]
    trellis.entered_end[target] = len(pool)
    trellis.cost[target], trellis.before[target] = cost, ~edge
