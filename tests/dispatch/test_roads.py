import numpy as np
import pytest

from tests.support.dispatch import Replay, with_traffic
from wayscore.dispatch.area import RUSH_HOURS, Area
from wayscore.dispatch.fastest_times import FastestTimes
from wayscore.dispatch.hub_times import KNOT_S, HubTimesCache, arrival
from wayscore.dispatch.rideshare.curves import LEAVE, compose, look_up
from wayscore.dispatch.roads import RoadClosures, search, travel


@pytest.mark.parametrize("seed", range(4))
def test_searches_in_traffic_equal_a_plain_one_in_both_directions(uneven, seed):
    graph, random = with_traffic(uneven, seed, worst=30), np.random.default_rng(seed)
    area, replay, ids = Area(graph, 0), Replay(graph), graph.nodes["node_id"].to_numpy()
    roads, start, second = area.roads(0, False), random.choice(area.junctions), seed * 170_000.0
    fastest, reach = replay.fastest(ids[start], second), search(roads, start, second, False, np.inf)
    for end in area.junctions:
        arrives, _ = fastest[ids[end]]
        trail, _ = travel(roads, start, second, np.array([end]))
        assert second + reach.seconds[end] == pytest.approx(arrives, abs=1e-3)
        driven = replay.drive(trail["edge"][1:].tolist(), ids[start], second)
        assert driven == (ids[end], pytest.approx(arrives, abs=1e-3))
        back = search(roads, end, arrives, True, np.inf)
        assert back.seconds[start] == pytest.approx(arrives - second, abs=1e-2)


@pytest.mark.parametrize("is_inward", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_search_without_a_heap_gives_dijkstras_times(uneven, seed, is_inward):
    area = Area(with_traffic(uneven, seed, worst=30) if seed else uneven.graph("drive"), 0)
    roads, limit_s = area.roads(0, False), (np.inf, 9000.0, 1500.0, 9000.0)[seed]
    if seed == 3:
        column = np.random.default_rng(seed).choice([-1, -1, -1, 0, 1], len(roads.free_s))
        is_closed, is_aside = np.array([[True, False]]), np.empty(0, bool)
        roads = roads._replace(closures=RoadClosures(column, np.zeros(1), is_closed, is_aside))
    fastest = FastestTimes(roads, is_inward=is_inward)
    for hub in area.junctions.tolist():
        true = search(roads, hub, hub * 5000.0, is_inward, limit_s).seconds
        assert fastest.around(hub, hub * 5000.0, limit_s) == pytest.approx(true.clip(0, limit_s))


@pytest.mark.parametrize("risk_weight", [0, 2])
@pytest.mark.parametrize("seed", range(3))
def test_bounds_on_the_way_ahead_do_not_change_a_trail(uneven, seed, risk_weight):
    area = Area(with_traffic(uneven, seed) if seed else uneven.graph("drive"), risk_weight)
    start, *stops = np.random.default_rng(seed).choice(area.junctions, 25).tolist()
    given = area.roads(3000.0, False), start, 3000.0, np.array(stops)
    bounds = HubTimesCache(area, 86_400).least_to(np.array(stops), 3000.0, False)
    assert bounds.any()
    assert travel(*given, bounds)[0].tolist() == travel(*given)[0].tolist()


def test_hub_times_are_exact_at_their_knots_and_close_between_them(uneven):
    area = Area(with_traffic(uneven, 0), 0)
    hub, roads = int(area.junctions[0]), area.roads(0, False)
    hub_times = HubTimesCache(area, 3600).around(hub, 0, 3600, False, is_inward=False)
    for leaving, share in ((KNOT_S, 1e-9), (1.4 * KNOT_S, 0.03)):
        true = search(roads, hub, leaving, False, np.inf).seconds[area.junctions]
        taken = [arrival(hub_times, end, leaving) - leaving for end in area.junctions]
        assert taken == pytest.approx(true, rel=share)


@pytest.mark.parametrize("seed", range(20))
def test_a_compound_function_equals_one_after_the_other(seed):
    random = np.random.default_rng(seed)
    first, then = (np.sort(random.uniform(0, 100, (random.integers(1, 6), 2)), 0) for _ in "ab")

    def value(points, moment):
        return look_up(points, 0, len(points), LEAVE, moment)

    both = compose(first, then, 10.0, 90.0)
    for moment in np.linspace(10, 90, 50):
        assert value(both, moment) == pytest.approx(value(then, value(first, moment)))


def test_the_rush_hour_slows_only_streets_without_a_profile(uneven):
    graph = uneven.graph("drive")
    graph._router.streets.slowdowns[0, 3] = 2
    slowdowns = Area(graph, 0, rush_hour=True).slowdowns
    assert slowdowns[0, :24].tolist() == [1, 1, 1, 2, *[1] * 20]
    assert slowdowns[1, :24] == pytest.approx(RUSH_HOURS)
