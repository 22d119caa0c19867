"""Random graphs with all that real maps have: loops, parallel edges and zero lengths."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from wayscore.routing.corridor import narrow
from wayscore.routing.edge_scores import EdgeScores, scores_with_turns
from wayscore.routing.network import SOURCE, TARGET, NodePositions, follow, grow_tree, make_network
from wayscore.routing.options import TurnScores
from wayscore.routing.problem import Effort, Problem
from wayscore.routing.turn_network import TurnRows

SEEDS = st.integers(0, 10**6)
STRETCHES = st.sampled_from([1.0, 1.1, 1.3, 1.6, 3.0])
TURN_WEIGHTS = st.sampled_from([0.0, 8.0])
TURN_SCORES = st.sampled_from([None, TurnScores(15.0, 10.0, 5.0), TurnScores(0.0, 2.0, 40.0)])


def network_of(tail, head, cost, x, y):
    return make_network(tail, head, cost, NodePositions(x, y, np.arange(len(x))))


def random_network(seed, *, nodes=10, edges=36):
    """Its edges are sorted by their tails, as a published graph's are."""
    random = np.random.default_rng(seed)
    x, y = random.integers(0, 5, (2, nodes)) * 100.0
    tail, head = random.integers(0, nodes, (2, edges))
    tail.sort()
    winding = random.choice([1.0, 1.0, 1.2, 1.7], edges)
    return network_of(tail, head, np.hypot(x[tail] - x[head], y[tail] - y[head]) * winding, x, y)


def street_grid(seed, side):
    """Uneven blocks of two-way streets, with SOURCE and TARGET in opposite corners."""
    random = np.random.default_rng(seed)
    node = np.array([SOURCE, *range(2, side * side), TARGET]).reshape(side, side)
    x, y = np.empty((2, side * side))
    x[node], y[node] = 100 * np.indices(node.shape) + random.uniform(-30, 30, (2, side, side))
    one = np.append(node[:-1], node[:, :-1])
    other = np.append(node[1:], node[:, 1:])
    tail, head = np.append(one, other), np.append(other, one)
    return network_of(tail, head, np.hypot(x[tail] - x[head], y[tail] - y[head]), x, y)


def ladder(seed, rungs):
    """A choice between a short edge and a longer one at each step: a knapsack."""
    node = np.array([SOURCE, *range(2, rungs + 1), TARGET])
    extra = np.random.default_rng(seed).uniform(1, 100, rungs)
    cost = np.column_stack([np.full(rungs, 100.0), 100 + extra]).ravel()
    x = np.argsort(node) * 100.0
    return network_of(node[:-1].repeat(2), node[1:].repeat(2), cost, x, np.zeros(rungs + 1))


def random_scores(seed, network, turn_weight=0.0, turn_scores=None):
    """As in the thesis, 60% of the edges have a whole score from 1 to 15."""
    random, count = np.random.default_rng(seed + 1), len(network.cost)
    score = random.integers(1, 16, count) * (random.random(count) < 0.6) * 1.0
    if not (turn_weight or turn_scores):
        return EdgeScores(score)
    x, y, _ = network.spots
    angle = np.arctan2(x[network.head] - x[network.tail], y[network.head] - y[network.tail])
    headings = np.column_stack([np.sin(angle), np.cos(angle)] * 2)
    difficulty = random.random(len(x))
    if turn_scores:
        difficulty[difficulty < 0.2] = 0  # These nodes are no junctions.
    return scores_with_turns(score, turn_weight, turn_scores, difficulty[network.head], headings)


def corridor_of(network, stretch):
    """The example is skipped if SOURCE does not lead to TARGET."""
    up_to_target = np.where(network.tail == TARGET, np.inf, network.cost)
    reached = grow_tree(network.leaving, up_to_target, SOURCE, np.inf).weight
    if reached[TARGET] == np.inf:
        assume(False)
    return narrow(network, network.cost, SOURCE, TARGET, reached, reached[TARGET] * stretch)


def pose(network, stretch, seed=0, turn_weight=0.0, turn_scores=None):
    """Return a problem with random scores and risks."""
    corridor = corridor_of(network, stretch)
    cut = corridor.network
    via = grow_tree(cut.entering, cut.cost, TARGET, np.inf).via
    risk = np.random.default_rng(seed + 2).integers(0, 6, len(cut.cost)) ** 2.0
    scores = random_scores(seed, cut, turn_weight, turn_scores)
    return Problem(corridor, follow(via, cut.head, SOURCE, TARGET), scores, risk)


def with_effort(problem, seed):
    random, cost = np.random.default_rng(seed + 3), problem.corridor.network.cost
    count = len(cost)
    is_turn = random.random(count * count) < 0.5
    after_turn = np.where(is_turn, random.choice([0.1, 1.0, 3.0], count * count), 1.0)
    at_turns = random.choice([0.0, 0.3, 1.0, 4.0], count * count)
    return replace(
        problem,
        turn_rows=TurnRows(np.arange(count) * count, np.arange(count)),
        effort=Effort(cost / 500, cost / 5000, at_turns, is_turn * 1.0, after_turn),
    )


def simple_paths(network, source=SOURCE, target=TARGET, *, budget=np.inf, banned=()):
    """Yield every loop-free path within the budget as a list of edges."""
    if source == target:
        yield []
        return
    banned = (*banned, source)
    for edge in np.flatnonzero(network.tail == source):
        after, left = network.head[edge], budget - network.cost[edge]
        if after not in banned and left >= -1e-7:
            for rest in simple_paths(network, after, target, budget=left, banned=banned):
                yield [edge, *rest]


def allowed_paths(problem):
    corridor = problem.corridor
    return [np.array(path) for path in simple_paths(corridor.network, budget=corridor.budget)]


def assert_simple_path(tails, heads, source=SOURCE, target=TARGET):
    nodes = [source, *heads]
    assert list(tails) == nodes[:-1]
    assert nodes[-1] == target
    assert len(set(nodes)) == len(nodes)


def assert_allowed(problem, path):
    """The path is connected, loop-free and within the budget."""
    network = problem.corridor.network
    assert_simple_path(network.tail[path], network.head[path])
    assert network.cost[path].sum() <= problem.corridor.budget + 1e-6


def junctions(route, graph):
    taken = graph.edges.iloc[list(route.edge_ids)]
    return [taken["u"].iloc[0], *taken["v"]]


def assert_sound(route, edges, overhead):
    """A route between junctions is connected, within its budget, and loops only if it must."""
    taken, direct = (edges.iloc[list(r.edge_ids)] for r in (route, route.shortest))
    nodes = [direct["u"].iloc[0], *taken["v"]]
    assert list(zip(taken["u"], taken["v"], strict=True)) == list(pairwise(nodes))
    assert nodes[-1] == direct["v"].iloc[-1]
    assert len(nodes) - len(set(nodes)) <= direct["v"].duplicated().sum()
    assert abs(taken["length_m"].sum() - route.length_m) < 1e-6
    assert route.length_m <= route.shortest_length_m * (1 + overhead / 100) + 1e-6
