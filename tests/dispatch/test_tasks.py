import heapq

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings

import wayscore
from tests.support.dispatch import random_points
from tests.support.graphs import SEEDS, network_of, random_network
from tests.support.maps import Map, at, grid, text_at
from wayscore.dispatch.options import TASK_SEARCHES
from wayscore.dispatch.tasks import labels, legs
from wayscore.dispatch.tasks import problem as problems
from wayscore.dispatch.tasks.problem import make_problem, preferred_way
from wayscore.dispatch.tasks.searches import _is_to_nearest, find_skyline
from wayscore.dispatch.tasks.subnetwork import Ellipse
from wayscore.errors import NoRouteError


def skyline(problem, algorithm):
    return [(one.detour, one.reward) for one in find_skyline(problem, algorithm, 2)[0]]


def test_the_papers_example():
    s, v1, v2, d, t1, t2, t3, v3, v4 = range(9)
    streets = [
        *((s, v1, 5), (v1, v2, 5), (v2, d, 5), (s, t1, 3), (v1, t2, 2)),
        *((d, t3, 2), (t1, v3, 4), (v3, v1, 4), (t2, v4, 5), (v4, t3, 5)),
    ]
    a, b, cost = np.array(streets).T
    network = network_of(
        np.append(a, b), np.append(b, a), np.tile(cost, 2) * 1.0, *np.zeros((2, 9))
    )
    detour = network.cost * (np.arange(20) % 10 >= 3)
    problem, _ = make_problem(
        network, detour, 21.0, (s, d), np.array([t1, t2, t3]), np.arange(3.0, 6)
    )
    assert skyline(problem, "exact") == [(4, 5), (14, 9)]
    assert skyline(problem, "doh") == [(4, 5)]


def test_the_start_is_none_of_a_tasks_nearest_tasks():
    s, d, t1, t2 = range(4)
    a, b, cost = np.array([(s, d, 9), (s, t1, 1), (t1, t2, 5), (t2, d, 5)]).T
    network = network_of(
        np.append(a, b), np.append(b, a), np.tile(cost, 2) * 1.0, *np.zeros((2, 4))
    )
    detour = network.cost * np.tile([0, 1, 1, 0], 2)
    problem, _ = make_problem(network, detour, 30.0, (s, d), np.array([t1, t2]), np.ones(2))
    found = legs.find_legs(problem, is_every_trade=False)
    kept = found.only(_is_to_nearest(problem, found, 1))
    assert kept.head[kept.tail == t1].tolist() == [d, t2]


def brute_force(network, detour, budget, ends, reward):
    """Try every walk, but for one that another with the same tasks beats at the same node."""
    heap, cheapest, found = [(0.0, 0.0, ends[0], frozenset([ends[0]]))], {}, [(0, 0)]
    while heap:
        off, spent, node, done = heapq.heappop(heap)
        if spent >= cheapest.get((node, done), np.inf):
            continue
        cheapest[node, done] = spent
        if node == ends[1] and (earned := reward[list(done)].sum()) > found[-1][1]:
            found.append((round(off, 5), earned))
        for arc in np.flatnonzero((network.tail == node) & (spent + network.cost <= budget + 1e-7)):
            head = network.head[arc]
            now_done = done | {head} if reward[head] else done
            heapq.heappush(heap, (off + detour[arc], spent + network.cost[arc], head, now_done))
    return list(dict(found[1:]).items())


@settings(max_examples=150)
@given(SEEDS)
def test_exact_equals_brute_force_and_no_heuristic_beats_it(seed):
    network, random = random_network(seed, nodes=11, edges=44), np.random.default_rng(seed)
    way = random.integers(0, 11, 3)
    preferred, cost = preferred_way(network, way)
    assume(cost < np.inf)
    detour, ends = network.cost.copy(), (way[0], way[2])
    detour[preferred] = 0
    budget = network.cost[preferred].sum() * random.choice([1, 1.25, 1.6, 2.5])
    nodes, rewards = random.integers(0, 11, 7), random.integers(1, 9, 7) * 1.0
    problem, _ = make_problem(network, detour, budget, ends, nodes, rewards)
    best = brute_force(network, detour, budget, ends, reward := np.bincount(nodes, rewards, 11))

    assert [(round(off, 5), earned) for off, earned in skyline(problem, "exact")] == best
    for algorithm in TASK_SEARCHES:
        for candidate in find_skyline(problem, algorithm, 2)[0]:
            walk = [ends[0], *network.head[candidate.arcs]]
            assert (walk[:-1], walk[-1]) == (network.tail[candidate.arcs].tolist(), ends[1])
            assert network.cost[candidate.arcs].sum() <= budget + 1e-6
            assert candidate.detour == pytest.approx(detour[candidate.arcs].sum())
            assert candidate.reward == reward[list(set(walk))].sum()
            assert any(
                off <= candidate.detour + 1e-4 and got >= candidate.reward for off, got in best
            )


def tasks_at(*rows):
    return pd.DataFrame([(*at(e, n), pay) for e, n, pay in rows], columns=["lat", "lon", "reward"])


def trades(plan):
    return [(round(one["detour_m"]), one["reward"]) for one in plan.summary["skyline"]]


def test_a_task_lies_where_it_is_on_its_street_and_pays_once(town):
    town.run()
    offered = tasks_at((300, 200, 1), (400, 250, 2), (400, 250, 3), (400, 290, 4), (400, 700, 50))
    plan = wayscore.tasks(town.graph(), offered, at(50, 200), at(800, 200))
    assert trades(plan) == [(0, 1), (100, 6), (180, 10)]
    assert plan.summary["skyline"][-1]["rows"] == [1, 2, 3, 4]
    drawn_m = plan.table.to_crs(27700).length
    assert drawn_m.tolist() == pytest.approx([750, 850, 930], rel=0.01)


def test_going_back_along_the_preferred_way_is_no_detour_and_via_moves_that_way(town):
    town.run()
    offered, ends = tasks_at((200, 400, 1), (400, 350, 2)), (at(0, 200), at(800, 200))
    assert trades(wayscore.tasks(town.graph(), offered, *ends, overhead=0)) == []
    via = [at(0, 400), at(800, 400)]
    assert trades(wayscore.tasks(town.graph(), offered, *ends, via=via)) == [(0, 1), (100, 3)]


def test_a_task_beside_a_detached_path_lies_on_the_street(town):
    town.set_map(grid().node(91, 280, 220).node(92, 320, 220).way(91, 92))
    town.run()
    offered, via = tasks_at((300, 215, 1), (500, 200, 1e308)), text_at(400, 200)
    plan = wayscore.tasks(town.graph(), offered, at(0, 200), at(800, 200), via=via)
    assert trades(plan) == [(0, 1)]
    assert plan.summary["rejected"] == {"bad_reward": 1}


def test_a_task_stays_on_the_workers_street_though_that_is_cut_off_from_the_others(town):
    town.set_map(grid().node(91, 900, 200).node(92, 1500, 200).way(91, 92))
    town.run()
    plan = wayscore.tasks(town.graph(), tasks_at((930, 200, 5)), at(1500, 200), at(980, 200))
    assert trades(plan) == [(100, 5)]


def test_a_task_is_on_the_map_by_its_street_however_far_the_junctions_are(town):
    town.set_map(Map().node(1, 0, 0).node(2, 3000, 0).way(1, 2))
    town.run()
    offered = tasks_at((1500, 100, 1), (1500, 600, 2))
    plan = wayscore.tasks(town.graph(), offered, at(0, 0), at(3000, 0))
    assert (trades(plan), plan.summary["rejected"]) == ([(0, 1)], {"outside_map": 1})


def test_a_task_at_a_banned_turn_does_not_shorten_the_preferred_way(uneven):
    graph = uneven.graph("drive")
    point = graph.nodes.set_index("node_id").geometry
    a, banned, b = ((point[node].y, point[node].x) for node in (32, 33, 34))
    offered = pd.DataFrame([(*banned, 1)], columns=["lat", "lon", "reward"])
    summary = wayscore.tasks(graph, offered, a, b).summary
    shortest = graph.route(a, b, algorithm="shortest")
    assert len(shortest.edge_ids) > 2
    assert summary["preferred_length_m"] == pytest.approx(shortest.length_m)


def test_risk_makes_the_longer_but_quieter_detour_the_smaller(town):
    town.add_incidents(*[(200, 260)] * 30)
    town.run()
    given = town.graph(), tasks_at((200, 260, 5), (600, 290, 5)), at(0, 200), at(800, 200)
    assert trades(wayscore.tasks(*given)) == [(120, 5)]
    assert trades(wayscore.tasks(*given, risk_weight=1)) == [(180, 5)]


@pytest.mark.parametrize("seed", range(5))
def test_a_drive_follows_one_way_streets(uneven, seed):
    graph, random = uneven.graph("drive"), np.random.default_rng(seed)
    offered = random_points(random, 15).assign(reward=1)
    plan = wayscore.tasks(graph, offered, at(0, 300), at(2000, 1700), overhead=60)
    assert len(plan.table) > 1
    for route in plan.table.itertuples():
        edges = graph.edges.iloc[route.edge_ids]
        assert edges["v"][:-1].tolist() == edges["u"][1:].tolist()
        assert route.length_m <= plan.summary["budget_m"] + 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_the_subnetwork_gives_what_the_whole_map_would(uneven, monkeypatch, seed):
    graph, random = uneven.graph("drive"), np.random.default_rng(seed)
    offered = random_points(random, 25).assign(reward=random.integers(1, 9, 25))
    ends = at(*(a := random.uniform(400, 1600, 2))), at(*(a + random.uniform(-500, 500, 2)))

    def skylines():
        plans = (
            wayscore.tasks(graph, offered, *ends, overhead=80, algorithm=name) for name in names
        )
        return [(round(plan.summary["preferred_length_m"], 3), trades(plan)) for plan in plans]

    names = "exact", "doh"
    near = skylines()
    monkeypatch.setattr(problems, "Ellipse", lambda *_: Ellipse((0.0, 0.0), (0.0, 0.0), np.inf))
    monkeypatch.setattr(legs, "_BATCH_NODES", 1)
    assert near == skylines()


def test_the_preferred_way_may_lead_far_round_but_must_exist(town):
    osm = Map().node(1, 0, 0).node(2, 0, 2000).node(3, 200, 2000).node(4, 200, 0)
    osm.node(5, 900, 0).node(6, 900, 100).way(5, 6)
    town.set_map(osm.node(7, 0, 2100).way(1, 2, 7).way(2, 3, 4))
    town.run()
    given = town.graph(), tasks_at((100, 2000, 1)), at(0, 0)
    plan = wayscore.tasks(*given, at(200, 0))
    assert plan.summary["preferred_length_m"] == pytest.approx(4200, rel=0.01)
    assert trades(plan) == [(0, 1)]
    with pytest.raises(NoRouteError):
        wayscore.tasks(*given, at(900, 0))


@pytest.mark.parametrize(
    ("count", "most", "cause"), [(200, 10**6, "left out"), (30, 20, "stopped")]
)
def test_it_says_when_it_reaches_a_limit(uneven, monkeypatch, count, most, cause):
    monkeypatch.setattr(labels, "MAX_LABELS", most)
    offered = random_points(np.random.default_rng(0), count).assign(reward=1)
    plan = wayscore.tasks(uneven.graph(), offered, at(0, 0), at(2000, 2000), overhead=20)
    assert cause in plan.summary["notes"][0]
    assert not plan.summary["is_exact"]
    assert len(plan.table)
