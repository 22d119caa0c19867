from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.graphs import (
    SEEDS,
    STRETCHES,
    allowed_paths,
    assert_allowed,
    junctions,
    pose,
    random_network,
    street_grid,
    with_effort,
)
from tests.support.maps import Map, at, grid
from tests.support.towns import Town
from wayscore import WayscoreError
from wayscore.routing.easiest import easiest, effort_of


def plain_effort(problem, path):
    (street, _, at_turns, is_turn, after_turn), total, turned = problem.effort, 0.0, False
    for before, after in pairwise(path):
        row = problem.turn_rows.start[before] + after
        total += at_turns[row] * (after_turn[row] if turned else 1)
        turned = is_turn[row]
    return total + street[path].sum()


@st.composite
def problems(draw):
    seed = draw(SEEDS)
    network = street_grid(seed, 4) if seed % 2 else random_network(seed)
    return with_effort(pose(network, draw(STRETCHES), seed), seed)


@settings(max_examples=300)
@given(problems())
def test_it_equals_brute_force(problem):
    path, is_exact, _ = easiest(problem)
    assert is_exact
    assert_allowed(problem, path)
    least = min(plain_effort(problem, other) for other in allowed_paths(problem))
    assert plain_effort(problem, path) == pytest.approx(least)
    assert effort_of(problem.effort, problem.turn_rows, path) == pytest.approx(least)


@settings(max_examples=300)
@given(problems(), st.sampled_from([0.0, 10.0, 50.0]))
def test_within_a_margin_of_the_least_risk_it_equals_brute_force(problem, margin):
    paths = allowed_paths(problem)
    most = min(problem.risk[other].sum() for other in paths) * (1 + margin / 100) + 1e-9
    path, is_exact, _ = easiest(replace(problem, risk_margin=margin))
    assert is_exact
    assert_allowed(problem, path)
    assert problem.risk[path].sum() <= most
    least = min(
        plain_effort(problem, other) for other in paths if problem.risk[other].sum() <= most
    )
    assert plain_effort(problem, path) == pytest.approx(least)


def grid_with_bans(seed):
    """Return the map, its ways by their ends, and the banned turns by their nodes."""
    random, osm, ways = np.random.default_rng(seed), Map(), {}
    for node in range(16):
        osm.node(node + 1, *(150 * np.array(divmod(node, 4)) + random.uniform(-25, 25, 2)))
    for a in range(1, 17):
        for b in [a + 4] * (a <= 12) + [a + 1] * (a % 4 > 0):
            osm.way(a, b, name=f"Street {random.integers(4)}")
            ways[a, b] = ways[b, a] = len(osm.ways)
    for corner in (1, 4, 13, 16):
        osm.node(100 + corner, *(150 * np.array(divmod(corner - 1, 4)) * 1.3 - 70)).way(
            corner, 100 + corner
        )
    turns = [(a, b, c) for a, b in ways for via, c in ways if via == b and a != c]
    banned = {turns[n] for n in random.choice(len(turns), 14)}
    for a, b, c in banned:
        osm.restriction("no_left_turn", [ways[a, b]], b, [ways[b, c]])
    return osm, ways, banned


@pytest.mark.parametrize("seed", range(4))
def test_a_drive_equals_brute_force_on_the_published_tables_with_banned_turns(tmp_path, seed):
    osm, ways, banned = grid_with_bans(seed)
    town = Town(tmp_path)
    town.set_map(osm)
    version, graph = town.run(), town.graph("drive")
    edges = graph.edges.set_index(["u", "v"])
    table = version.table("drive/turns").set_index(["from_edge", "to_edge"])["effort"].to_dict()
    length_m, own, edge_id = (edges[name].to_dict() for name in ("length_m", "effort", "edge_id"))

    def paths(nodes, end, left_m):
        if nodes[-1] == end:
            yield nodes
        for a, b in ways:
            is_open = a == nodes[-1] != end and b not in nodes and (*nodes[-2:], b) not in banned
            if is_open and length_m[a, b] <= left_m:
                yield from paths((*nodes, b), end, left_m - length_m[a, b])

    def effort(nodes):
        ids = [edge_id[pair] for pair in pairwise(nodes)]
        return sum(map(own.get, pairwise(nodes))) + sum(map(table.get, pairwise(ids)))

    proven = 0
    for start, end in [(1, 16), (16, 1), (4, 13), (13, 4), (2, 15), (9, 8)]:
        ends = (osm.nodes[node][0] for node in (start, end))
        route = graph.route(*ends, objective="navigability", overhead=50)
        allowed = list(paths((start,), end, route.shortest_length_m * 1.5))
        if route.is_exact and len(set(junctions(route.shortest, graph))) > len(
            route.shortest.edge_ids
        ):
            assert tuple(junctions(route, graph)) in allowed
            assert route.effort == pytest.approx(min(map(effort, allowed)))
            proven += 1
    assert proven >= 3


A, B = at(200, 200), at(600, 600)


def easiest_in(town, osm, **options):
    town.set_map(osm)
    town.run()
    return town.graph().route(A, B, **{"objective": "navigability", **options})


def test_without_landmarks_it_takes_one_turn_no_detour_and_says_that_it_is_unmarked(town):
    route = easiest_in(town, grid(), overhead=100)
    assert (route.algorithm, route.turns, route.blind_turns) == ("easiest", 1, 1)
    assert route.length_m == pytest.approx(route.shortest_length_m, abs=0.1)
    assert route.effort <= route.shortest.effort
    assert route.notes[0].startswith("Its one turn is unmarked")


@pytest.mark.parametrize("corner", [(590, 210), (210, 590)])
def test_the_landmark_that_made_the_turn_cheap_is_the_one_that_is_named(town, corner):
    route = easiest_in(town, grid().node(1, *corner, amenity="pub", name="The Ship"))
    assert [step.landmark for step in route.directions] == [None, "The Ship", None]
    assert (route.turns, route.blind_turns) == (1, 0)
    assert "at The Ship" in route.summary


def test_a_turn_that_is_told_by_a_bus_stop_is_not_called_unmarked(town):
    route = easiest_in(town, grid().node(1, 592, 206, highway="bus_stop", name="Market"))
    assert route.blind_turns == 1
    assert route.directions[1].landmark
    assert not route.notes


def test_it_says_that_weights_do_not_move_it(town):
    route = easiest_in(town, grid(), profile="well-lit", at="night")
    assert any("Weights change only" in note for note in route.notes)


def test_at_night_it_turns_at_what_is_open(town):
    osm = grid().node(1, 590, 210, amenity="library", name="Library", opening_hours="09:00-17:00")
    osm.node(2, 210, 590, amenity="fuel", name="Garage")
    assert easiest_in(town, osm).directions[1].landmark == "Library"
    by_night = town.graph().route(A, B, objective="navigability", at="night")
    assert by_night.directions[1].landmark == "Garage"


def test_both_gives_up_ease_only_as_far_as_the_margin_asks(town):
    days = [f"2024-05-{day:02}" for day in range(1, 31)]
    town.add_incidents(*((*spot, day) for day in days for spot in [(600, 200), (200, 600)]))
    route = easiest_in(town, grid(), objective="both")
    graph = town.graph()
    least = graph.route(A, B).risk
    assert (route.turns, route.risk <= 1.1 * least) == (2, True)
    assert "within 10% of the least" in route.notes[-1]
    assert "not much lonelier" in " ".join(graph.route(A, B, objective="both", at="night").notes)
    assert graph.route(A, B, objective="both", risk_margin=1000).turns == 1


def test_a_time_limit_still_gets_best_without_naming_it(town):
    assert easiest_in(town, grid(), time_limit=0.01).algorithm == "best"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"risk_margin": 5}, "risk_margin is for the objective both"),
        ({"objective": "both", "risk_margin": -1}, "risk_margin must be from 0"),
        ({"objective": "both", "algorithm": "best"}, "both is for the algorithm easiest"),
        ({"algorithm": "easiest", "turn_scores": "left=1"}, "not for easiest"),
        ({"turn_scores": "lefty=1"}, "did you mean 'left'"),
        ({"turn_scores": "15,10,5"}, "such as straight=15"),
        ({"language": "tlh"}, "unknown language"),
    ],
)
def test_a_mistake_is_named(town, options, message):
    with pytest.raises(WayscoreError, match=message):
        easiest_in(town, grid(), **options)
