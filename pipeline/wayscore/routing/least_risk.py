"""The path of least summed risk within the budget, exactly.

1. Searches back from the target give each node a lower bound on the cost and the risk to go.
2. Pricing cost at some risk (Lagrangian relaxation) gives a good path within the budget, and a
   tighter bound.
3. A label search (bi-objective A*) tries every partial path that these bounds cannot rule out.
"""

import heapq
from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints, ranges
from wayscore.kernels import kernel, signed
from wayscore.routing.corridor import Corridor, narrow
from wayscore.routing.merits import Merits, turn_penalty
from wayscore.routing.network import (
    NONE,
    SLACK,
    SOURCE,
    TARGET,
    Network,
    Spots,
    count_revisits,
    follow,
    grow_tree,
    make_network,
)
from wayscore.routing.problem import Answer, Problem

MAX_LABELS = 3_000_000

_PRICE_ROUNDS = 6
_LOOP_ROUNDS = 8
# Added to the risk, it makes the cheaper route win among those of equal risk, such as none.
_TIE_BREAK = 1e-13
_RISK_PER_TURN_POINT = 1 / 500  # of the shortest route's
_STOPPED = "The search reached its limit; a slightly less risky route may exist."
_UNLOOPED = "The least risky way loops to get round a banned turn, so another one was taken."


class Bounds(NamedTuple):
    """The least that is left from each node to the target."""

    risk: Floats
    priced: Floats  # risk + price * cost
    price: float


def least_risk(problem: Problem) -> Answer:
    notes: tuple[str, ...] = ()
    if problem.merits.turn_weight:
        path, is_exact = _with_turns(problem)
        # Going round a block can spare a turn its penalty, but a route has no loops.
        if not has_needless_loop(problem, path):
            return Answer(path, is_exact, () if is_exact else (_STOPPED,))
        notes = ("Turns were not counted, as that made the route loop.",)
    path, is_exact = least_risk_path(problem.corridor, problem.risk, problem.shortest)
    if has_needless_loop(problem, path):
        path, notes = _without_loops(problem, path), (*notes, _UNLOOPED)
    if not is_exact:
        notes += (_STOPPED,)
    return Answer(path, not notes, notes)


def has_needless_loop(problem: Problem, path: Ints) -> bool:
    """A turn restriction can force a loop, but then the shortest path has one too."""
    revisits = count_revisits(problem.corridor.network, path)
    return revisits > 0 and revisits > count_revisits(problem.corridor.network, problem.shortest)


def least_risk_path(
    corridor: Corridor, risk: Floats, within_budget: Ints, max_labels: int = MAX_LABELS
) -> tuple[Ints, bool]:
    """Return the path, and whether it is proven best. It is never riskier than the given one."""
    return _price_and_search(corridor, risk, within_budget, max_labels)


@kernel
def _price_and_search(
    corridor: Corridor, risk: Floats, best: Ints, max_labels: int
) -> tuple[Ints, bool]:
    """It is one kernel so that other threads can run all the while."""
    network, limit = corridor.network, corridor.budget + SLACK
    cost, risk = network.cost, risk + _TIE_BREAK * network.cost
    least, too_long = _cheapest(network, risk)
    if cost[too_long].sum() <= limit:
        return too_long, True

    for _ in range(_PRICE_ROUNDS):
        # The price at which the best path so far and the safer one that is too long cost the same.
        saved = risk[best].sum() - risk[too_long].sum()
        price = max(0.0, saved / (cost[too_long].sum() - cost[best].sum()))
        priced, path = _cheapest(network, risk + price * cost)
        if np.array_equal(path, best) or np.array_equal(path, too_long):
            break
        if cost[path].sum() > limit:
            too_long = path
        elif risk[path].sum() < risk[best].sum():
            best = path
    return _search_labels(corridor, risk, Bounds(least, priced, price), best, max_labels)


def _without_loops(problem: Problem, path: Ints) -> Ints:
    """Shun the edges that come back to a junction, and search again."""
    network, risk = problem.corridor.network, problem.risk.copy()
    for _ in range(_LOOP_ROUNDS):
        first_visits = np.unique(network.spots.place[network.head[path]], return_index=True)[1]
        risk[np.delete(path, first_visits)] += problem.risk.sum() + 1
        path = least_risk_path(problem.corridor, risk, problem.shortest)[0]
        if not has_needless_loop(problem, path):
            return min(problem.shortest, path, key=lambda edges: problem.risk[edges].sum())
    return problem.shortest


def _with_turns(problem: Problem) -> tuple[Ints, bool]:
    """Search a network with a node for each edge, and an edge for each turn."""
    network, budget = problem.corridor.network, problem.corridor.budget
    leaving, ends = network.leaving, np.append(SOURCE, network.head)
    first = leaving.first.astype(np.int64)
    counts = np.diff(first)[ends]
    before = np.repeat(np.arange(NONE, len(network.head)), counts)
    after = leaving.edge[ranges(first[ends], counts)].astype(np.int64)
    tail = np.where(before == NONE, SOURCE, before + 2)
    head = np.where(network.head[after] == TARGET, TARGET, after + 2)
    nodes = np.append([SOURCE, TARGET], network.head)
    spots = Spots(network.spots.x[nodes], network.spots.y[nodes], np.arange(len(nodes)))
    turns = make_network(tail, head, network.cost[after], spots)

    reached = grow_tree(turns.leaving, turns.cost, SOURCE, budget + SLACK).weight
    corridor = narrow(turns, turns.cost, SOURCE, TARGET, reached, budget)
    before, after = before[corridor.origin], after[corridor.origin]
    per_point = (problem.risk[problem.shortest].sum() or 1.0) * _RISK_PER_TURN_POINT
    risk = problem.risk[after] + per_point * _penalties(problem.merits, before, after)
    _, shortest = _cheapest(corridor.network, corridor.network.cost)
    path, is_exact = least_risk_path(corridor, risk, shortest)
    return after[path], is_exact


@kernel
def _penalties(merits: Merits, before: Ints, after: Ints) -> Floats:
    return np.array([turn_penalty(merits, before[n], after[n]) for n in range(len(after))])


@kernel
def _cheapest(network: Network, weight: Floats) -> tuple[Floats, Ints]:
    """Return each node's least weight to go, and the lightest path."""
    tree = grow_tree(network.entering, weight, TARGET, np.inf)
    return tree.weight, follow(tree.via, network.head, SOURCE, TARGET)


@kernel
def _search_labels(
    corridor: Corridor, risk: Floats, bounds: Bounds, best: Ints, max_labels: int
) -> tuple[Ints, bool]:
    """Look for a path with less risk than `best`.

    Labels reach a node in order of risk, so one is worth extending only if it is cheaper than
    all before it. That also rules out loops.
    """
    network, leaving, to_beat = corridor.network, corridor.network.leaving, risk[best].sum()
    cheapest = np.full(len(corridor.to_go), np.inf)
    parents, edges = [NONE], [NONE]
    queue = [(bounds.risk[SOURCE], 0.0, 0.0, SOURCE, 0)]
    while queue and len(edges) < max_labels:
        _, cost, so_far, node, label = heapq.heappop(queue)
        if node == TARGET:
            return _path_of(label, parents, edges), True
        if cheapest[node] <= cost:
            continue
        cheapest[node] = cost

        for slot in range(leaving.first[node], leaving.first[node + 1]):
            edge, after = leaving.edge[slot], leaving.neighbour[slot]
            spent, reached = cost + network.cost[edge], so_far + risk[edge]
            left = corridor.budget + SLACK - spent
            estimate = reached + bounds.risk[after]
            if (
                corridor.to_go[after] <= left
                and spent < cheapest[after]
                and max(estimate, reached + bounds.priced[after] - bounds.price * left) < to_beat
            ):
                heapq.heappush(queue, (estimate, spent, reached, signed(after), len(edges)))
                parents.append(label)
                edges.append(edge)
    return best, len(queue) == 0


@kernel
def _path_of(label: int, parents: list[int], edges: list[int]) -> Ints:
    path = []
    while parents[label] != NONE:
        path.append(edges[label])
        label = parents[label]
    return np.array(path[::-1], np.int64)
