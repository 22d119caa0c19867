from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
import shapely

from tests.support.maps import LAT, LON, Map, grid
from wayscore.evidence.matching.traces.candidates import find_candidates, make_grid
from wayscore.evidence.matching.traces.roads import Arcs
from wayscore.evidence.matching.traces.viterbi import fill_trellis
from wayscore.geo import Plane
from wayscore.kinds.transit.matching.matcher import Matcher
from wayscore.kinds.transit.matching.turn_counts import TurnCounts
from wayscore.kinds.transit.traces import Traces, find_gaps, is_teleport
from wayscore.network.edges import one_per_street

PLANE = Plane(LON, LAT)


def streets_of(osm):
    edges = osm.streets("drive").edges
    return edges, PLANE.project(one_per_street(edges).geometry)


def traces_of(points, *, vehicle=None, time=None):
    x, y = np.array(points, float).reshape(-1, 2).T.copy()
    count = np.arange(len(x))
    vehicle = np.array(0 * count if vehicle is None else vehicle)
    return Traces(count, vehicle, 0 * count, np.array(30 * count if time is None else time), x, y)


def match(osm, points, **options):
    edges, lines = streets_of(osm)
    matcher = Matcher(edges, lines, 15)
    return edges, matcher.match(traces_of(points, **options), matcher.roads)


def junctions(edges, matched):
    driven = matched.pieces.edge[np.diff(matched.pieces.edge, prepend=-1) != 0]
    return [edges["u"][driven[0]], *edges["v"][driven]]


def random_map(seed):
    """A bent grid, with some streets missing and some one-way."""
    random, osm = np.random.default_rng(seed), Map()
    for row, column in product(range(4), repeat=2):
        osm.node(10 * row + column + 1, *(90 * np.array([column, row]) + random.normal(0, 15, 2)))
    for node, step in product(list(osm.nodes), (1, 10)):
        if node + step in osm.nodes and random.random() < 0.9:
            osm.way(node, node + step, oneway=random.choice(["no", "no", "no", "yes", "-1"]))
    return osm, random


def test_a_trace_is_followed_round_corners_and_over_unseen_streets():
    edges, matched = match(grid(), [(230, 8), (330, -9), (409, 150), (395, 330), (700, 410)])
    assert junctions(edges, matched) == [12, 13, 23, 33, 34, 35]
    assert matched.transitions.length_m.sum() == pytest.approx(170 + 400 + 300, abs=1)


def test_a_fix_that_strays_into_a_side_street_makes_no_detour():
    edges, matched = match(grid(), [(50, 200), (200, 228), (350, 200)])
    assert junctions(edges, matched) == [21, 22, 23]


def test_a_bus_keeps_to_its_carriageway_though_the_other_is_nearer():
    osm = Map().node(1, 0, 0).node(2, 900, 0).node(3, 900, 20).node(4, 0, 20)
    osm.way(1, 2, oneway="yes").way(3, 4, oneway="yes")
    assert junctions(*match(osm, [(100, 18), (350, 16), (600, 19)])) == [1, 2]


def test_a_standing_bus_gains_no_distance_from_noise():
    jitter = np.random.default_rng(0).normal((300, 200), 10, (40, 2))
    _, matched = match(grid(), [(100, 200), *jitter, (500, 200)])
    assert matched.transitions.length_m.sum() == pytest.approx(400, abs=1)


@pytest.mark.parametrize(
    "options",
    [{"time": [0, 30, 700, 730]}, {"time": [0, 30, 32, 62]}, {"vehicle": [1, 1, 2, 2]}],
    ids=["long gap", "teleport", "another bus"],
)
def test_a_trace_breaks(options):
    _, matched = match(grid(), [(50, 200), (150, 200), (650, 200), (750, 200)], **options)
    assert (list(matched.transitions.source), list(matched.transitions.target)) == ([0, 2], [1, 3])


def test_a_fix_far_from_any_road_is_passed_over():
    _, matched = match(grid(), [(50, 200), (300, 300), (550, 200)])
    assert matched.edge[1] == -1
    assert list(matched.transitions.length_m) == [pytest.approx(500, abs=1)]


@pytest.mark.parametrize("points", [[], [(100, 200)], [(5000, 5000)]])
def test_too_few_fixes_make_no_leg(points):
    assert len(match(grid(), points)[1].pieces.edge) == 0


def test_what_most_buses_do_settles_the_doubtful_ones():
    osm = Map().node(1, 0, 0).node(2, 200, 0).node(3, 600, 0).node(4, 800, 0)
    osm.node(5, 230, 14).node(6, 570, 14).way(1, 2, 3, 4).way(2, 5, 6, 3)
    edges, lines = streets_of(osm)
    random = np.random.default_rng(0)
    points = np.tile([(100, 0), (300, 14), (400, 14), (500, 14), (700, 0)], (60, 1))
    traces = traces_of(points + random.normal(0, 15, points.shape), vehicle=np.arange(300) // 5)
    lane = edges.query("u == 2 and v == 3")["length_m"].idxmax()
    matcher = Matcher(edges, lines, 15)

    alone = np.mean(matcher.match(traces, matcher.roads).edge[2::5] == lane)
    together = np.mean(matcher.match(traces, matcher.learn_costs([traces])).edge[2::5] == lane)
    assert alone < 0.85
    assert together > 0.95


def test_fixes_make_an_edge_cheaper_but_strays_beside_a_busy_road_hardly_do():
    osm = Map().node(1, 0, 0).node(2, 200, 0).node(3, 200, 200).node(4, 400, 0)
    osm.node(5, 0, 900).node(6, 200, 900).way(1, 2).way(2, 3).way(2, 4).way(5, 6)
    edges, lines = streets_of(osm)
    edge_of = edges.set_index(["u", "v"])["edge_id"]
    busy, beside, apart, empty = edge_of[[(1, 2), (2, 3), (5, 6), (2, 4)]]
    roads = Matcher(edges, lines, 15).roads
    turn_counts, no_turns = TurnCounts(roads), np.array([], int)
    turn_counts.add(no_turns, no_turns, np.repeat([busy, beside, apart], [1000, 20, 20]))

    dearer = turn_counts.roads().metre_cost / roads.metre_cost
    assert 1 < dearer[busy] < 1.5
    assert dearer[apart] < 2 < 2.8 < dearer[beside] < dearer[empty] == pytest.approx(3)


@pytest.mark.parametrize("seed", range(10))
def test_candidates_are_the_nearest_points_of_the_nearest_streets(seed):
    osm, random = random_map(seed)
    edges, lines = streets_of(osm)
    x, y = random.uniform(-80, 350, (2, 40))
    found = find_candidates(make_grid(Arcs.of(edges), lines, 200.0), x, y)
    courses = PLANE.project(edges.geometry)
    for point, (first, end) in zip(shapely.points(x, y), pairwise(found.first), strict=True):
        distance_m = shapely.distance(courses, point)
        edge = found.edge[first:end]
        last_m = np.sort(shapely.distance(lines, point))[:16].max()
        assert distance_m[edge].max(initial=0) <= min(200, last_m) + 1e-6
        assert set(edge) >= set(np.flatnonzero(distance_m < min(200, last_m - 1e-6)))
        spots = shapely.line_interpolate_point(courses[edge], found.along_m[first:end])
        assert shapely.distance(spots, point) == pytest.approx(distance_m[edge], abs=1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_the_likeliest_way_equals_that_of_a_search_for_every_pair(seed):
    osm, random = random_map(seed)
    edges, lines = streets_of(osm)
    matcher = Matcher(edges, lines, 15)
    roads = matcher.roads
    spots = shapely.line_interpolate_point(random.choice(lines, 4), 0.5, normalized=True)
    traces = traces_of(
        shapely.get_coordinates(spots) + random.normal(0, 10, (4, 2)), time=np.arange(4) * 40
    )
    found = find_candidates(make_grid(Arcs.of(edges), lines, 60.0), traces.x, traces.y)
    trellis, _ = fill_trellis(roads, matcher.model, matcher.fixes(traces, found), found)

    whole = roads.length_m * roads.metre_cost
    turns = nx.DiGraph()
    for edge, (first, end) in enumerate(pairwise(roads.first_turn)):
        for onto, cost in zip(roads.onto[first:end], roads.turn_cost[first:end], strict=True):
            turns.add_edge(("end", edge), ("start", onto), weight=cost)
        turns.add_edge(("start", edge), ("end", edge), weight=whole[edge])
    between = dict(nx.all_pairs_dijkstra_path_length(turns))
    into = found.along_m * roads.metre_cost[found.edge]

    def move(a, b):
        one, other = found.edge[a], found.edge[b]
        around = whole[one] - into[a] + between["end", one].get(("start", other), np.inf) + into[b]
        back_m = max(found.along_m[a] - found.along_m[b], 0)
        is_along = one == other and back_m <= 120
        return min(around, abs(into[b] - into[a]) + (back_m / 15) ** 2 / 4 if is_along else np.inf)

    off = (found.distance_m / 15) ** 2 / 2
    layers = [range(*ends) for ends in pairwise(found.first)]
    costs = {a: off[a] for a in layers[0]}
    for layer in layers[1:]:
        costs = {b: off[b] + min(cost + move(a, b) for a, cost in costs.items()) for b in layer}
        if min(costs.values()) == np.inf:
            costs = {b: off[b] for b in layer}
    assert trellis.cost[layers[-1]].min() == pytest.approx(min(costs.values()))


def test_one_wild_fix_is_a_teleport_and_its_neighbours_are_not():
    traces = traces_of([(0, 0), (200, 0), (9000, 0), (600, 0), (800, 0)])
    assert list(is_teleport(traces)) == [False, False, True, False, False]


@pytest.mark.parametrize(("missed_polls", "is_excused"), [((), False), ((90, 120), True)])
def test_a_lone_bus_is_excused_only_if_polling_paused(missed_polls, is_excused):
    traces = traces_of([(0, 0)] * 6, time=[0, 30, 60, 150, 180, 210])
    gaps = find_gaps(
        traces, np.setdiff1d(np.arange(0, 240, 30), missed_polls).astype(int), np.zeros(6, bool)
    )
    assert list(np.flatnonzero(gaps.is_gap)) == [3]
    assert gaps.is_excused[3] == is_excused
