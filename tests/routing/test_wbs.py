import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.graphs import assert_simple_path, random_network, simple_paths
from wayscore.routing.network import make_marks
from wayscore.routing.wbs import Part, detour_edges, mark_path, search_detour


def plain_candidates(network, score, start, end, banned, budget_m):
    """Algorithm 2 with lists. Index 0 is the forward walk and index 1 the backward one."""
    near, far = (network.tail, network.head), (network.head, network.tail)
    nodes, edges = ([start], [end]), ([], [])

    def best_step(side):
        def potential(edge):
            node, target = far[side][edge], nodes[1 - side][-1]
            to_go = math.hypot(
                network.x[node] - network.x[target], network.y[node] - network.y[target]
            )
            return (1 + score[edge]) / max(network.length_m[edge] + to_go, 1e-9)

        choices = np.flatnonzero(near[side] == nodes[side][-1])
        choices = [edge for edge in choices if far[side][edge] not in [*nodes[side], *banned]]
        edge = max(choices, key=potential, default=None)
        return edge, -1 if edge is None else potential(edge)

    while network.length_m[edges[0] + edges[1]].sum() <= budget_m:
        taken = {*banned, *nodes[0], *nodes[1]} - {nodes[1][-1]}
        for bridge in simple_paths(network, nodes[0][-1], nodes[1][-1], banned=tuple(taken)):
            if len(bridge) <= 2:
                yield edges[0] + bridge + edges[1][::-1]
        (ahead, forward), (behind, backward) = best_step(0), best_step(1)
        if ahead is None and behind is None:
            return
        for side in (0, 1) if forward > backward else (1, 0):
            if (edge := best_step(side)[0]) is not None:
                edges[side].append(edge)
                nodes[side].append(far[side][edge])
                if nodes[side][-1] in nodes[1 - side]:
                    del edges[1 - side][nodes[1 - side].index(nodes[side][-1]) :]
                    yield edges[0] + edges[1][::-1]
                    return


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.floats(0, 3000))
def test_it_equals_a_plain_version(seed, budget_m):
    network, score = random_network(seed, nodes=12, edges=36)
    path = next(simple_paths(network, 0, 1), None)
    if path is None:
        return
    nodes = [0, *network.head[path]]
    first, last = sorted(np.random.default_rng(seed).choice(len(nodes), 2, replace=False))
    part = Part(first, last, nodes[first], nodes[last])
    banned = nodes[:first] + nodes[last + 1 :]
    candidates = plain_candidates(network, score, part.start, part.end, banned, budget_m)
    scores = [
        score[edges].sum() for edges in candidates if network.length_m[edges].sum() <= budget_m
    ]

    on_path, walks = make_marks(network), make_marks(network)
    mark_path(network, on_path, np.array(path))
    detour = search_detour(network, score, on_path, walks, part, budget_m)
    assert detour.score == max(scores, default=-1)
    if scores:
        edges = detour_edges(network, walks, part, detour)
        assert_simple_path(network.tail[edges], network.head[edges], part.start, part.end)
        assert score[edges].sum() == detour.score
        assert not set(network.head[edges]) & set(banned)
