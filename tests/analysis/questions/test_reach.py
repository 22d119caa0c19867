import networkx as nx
import numpy as np
import pytest
import shapely

from tests.support.maps import at
from tests.support.questions import ACCESS, GRID, PARK, RIVER, STEPS, network_of, place_of, point
from wayscore import NoRouteError, WayscoreError


def furthest_east_m(reached):
    return (reached.total_bounds[2] - at(0, 0)[1]) / (at(1000, 0)[1] - at(0, 0)[1]) * 1000


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_networkx(walk, seed):
    random = np.random.default_rng(seed)
    origin, limit_s = random.choice(GRID), random.uniform(200, 600)
    times, paths = nx.single_source_dijkstra(
        network_of(walk), origin, cutoff=limit_s, weight="travel_time_s"
    )
    reached = walk.reach(place_of(walk, origin), minutes=limit_s / 60)

    assert sorted(reached["edge_id"]) == list(walk.edges.index[walk.edges["u"].isin(times)])
    entered_s = reached["u"].map(times)
    share = ((limit_s - entered_s) / reached["travel_time_s"]).clip(upper=1)
    assert np.allclose(reached["to_share"], share)
    assert np.allclose(reached["arrival_s"], entered_s + share * reached["travel_time_s"])
    risks = {u: nx.path_weight(network_of(walk), path, "risk") for u, path in paths.items()}
    assert np.allclose(reached["arrival_risk"], reached["u"].map(risks) + share * reached["risk"])
    assert np.allclose(reached.to_crs(27700).length, reached["reached_m"], rtol=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_one_path_keeps_both_limits_as_by_brute_force(walk, seed):
    random = np.random.default_rng(seed)
    graph = walk.with_risk(random.uniform(0, 2, len(walk.edges)) ** 3)
    origin, limit_s, most_risk = random.choice(GRID), 650, random.uniform(4, 9)
    network, best = network_of(graph), {}

    def follow(path, time_s, risk):
        for _, v, edge in network.out_edges(path[-1], data=True):
            own_s, own = edge["travel_time_s"], edge["risk"]
            share = min(1, (limit_s - time_s) / own_s, (most_risk - risk) / own)
            found = -share, time_s + share * own_s, risk + share * own
            best[edge["edge_id"]] = min(found, best.get(edge["edge_id"], found))
            if share == 1 and v not in path:
                follow([*path, v], *found[1:])

    follow([origin], 0, 0)
    reached = graph.reach(place_of(walk, origin), minutes=limit_s / 60, max_risk=most_risk)
    assert set(reached["edge_id"]) == set(best)
    expected = np.abs([best[edge] for edge in reached["edge_id"]])
    assert np.allclose(reached[["to_share", "arrival_s", "arrival_risk"]], expected)


@pytest.mark.parametrize("start", [(60, 150), (230, 450)], ids=["restriction", "one-way"])
def test_a_car_arrives_when_its_fastest_route_does(drive, start):
    reached = drive.reach(at(*start), minutes=30, at="2024-06-05 08:30")
    arrivals = reached[reached["to_share"] == 1].groupby("v")["arrival_s"].min()
    options = {"algorithm": "shortest", "budget": "time", "at": "2024-06-05 08:30"}
    for node in GRID:
        route = drive.route(at(*start), place_of(drive, node), **options)
        assert arrivals[node] == pytest.approx(route.travel_time_s)


def test_an_origin_within_a_street_reaches_both_ways(walk):
    reached = walk.reach(at(100, PARK), minutes=0.5)
    assert list(reached["from_share"]) == pytest.approx([0.5, 0.5], abs=0.01)
    assert list(reached["arrival_s"]) == pytest.approx([30, 30])
    assert walk.reach(at(100, PARK), minutes=20)["edge_id"].is_unique


def test_a_closed_way_is_not_entered_and_one_that_closes_only_until_then(walk):
    def east_m(time):
        return furthest_east_m(walk.reach(at(0, PARK), minutes=20, at=f"2024-06-05 {time}"))

    metres_a_minute = walk.reach(at(0, PARK), minutes=1)["reached_m"].sum()
    assert east_m("12:00") == pytest.approx(600, abs=1)
    assert east_m("22:00") == pytest.approx(200, abs=1)
    assert east_m("20:56") == pytest.approx(4 * metres_a_minute, abs=1)


def test_an_origin_in_a_closed_place_is_refused_unless_an_open_street_is_at_hand(walk):
    with pytest.raises(NoRouteError, match=r"Rose Walk is closed.*opens at 07:00"):
        walk.reach(at(300, PARK), minutes=5, at="2024-06-05 22:00")
    beside = walk.reach(at(208, PARK), minutes=5, at="2024-06-05 22:00")
    assert furthest_east_m(beside) == pytest.approx(200, abs=1)


def test_a_street_for_access_only_is_reached_but_is_no_short_cut(drive):
    for time in ("08:30", "12:00"):
        options = {"at": f"2024-06-05 {time}"}
        reached = drive.reach(at(0, ACCESS), minutes=30, **options).set_index(["u", "v"])
        route = drive.route(at(0, ACCESS), at(600, ACCESS), algorithm="shortest", **options)
        assert reached["arrival_s"][53, 54] == pytest.approx(route.travel_time_s)
        assert list(reached["to_share"][[(52, 53)]]) == [1, 1]


def test_what_is_avoided_is_never_entered_and_can_be_left(walk):
    before = walk.reach(at(0, STEPS), minutes=30, avoid="steps")
    assert furthest_east_m(before) == pytest.approx(200, abs=1)
    upon = walk.reach(at(300, STEPS), minutes=30, profile="step-free")
    assert furthest_east_m(upon) == pytest.approx(600, abs=1)
    assert "used only to leave it" in upon.attrs["notes"][0]


def test_weights_count_as_for_a_route(walk):
    options = {"at": "night", "weights": {"lighting": 7}}
    reached = walk.reach(place_of(walk, 101), minutes=30, **options)
    route = walk.route(place_of(walk, 101), place_of(walk, 154), algorithm="shortest", **options)
    assert reached.query("v == 154")["arrival_risk"].iloc[0] == pytest.approx(route.risk)


def test_an_origin_on_a_detached_path_also_starts_from_the_streets(walk):
    reached = walk.reach(at(-100, 20), minutes=5)
    assert {61, 101} <= set(reached["v"]) | set(reached["u"])
    assert "cut off" in reached.attrs["notes"][0]


def test_several_origins_keep_their_ids_and_a_bad_one_is_told(walk, caplog):
    origins = {"a": at(0, 0), "lost": (10, 10), "b": at(600, 600)}
    reached = walk.reach(origins, minutes=3)
    assert list(reached["from_id"].unique()) == ["a", "b"]
    alone = walk.reach(origins["b"], minutes=3)
    assert list(reached.query("from_id == 'b'")["edge_id"]) == list(alone["edge_id"])
    assert "1 of 3 origins reaches nothing. lost: " in caplog.text

    outlines = walk.reach_outline(origins, minutes=[2, 4])
    assert list(outlines["error"].notna()) == [False, False, True, True, False, False]
    assert outlines["area_km2"][0] < outlines["area_km2"][1]


def test_nothing_gives_a_table_with_all_columns(walk):
    some = walk.reach(at(0, 0), minutes=3)
    for none in (walk.reach([], minutes=3), walk.reach(at(0, 0), minutes=0)):
        assert (len(none), list(none)) == (0, list(some))
    assert list(walk.reach_outline([], minutes=3)) == list(walk.reach_outline(at(0, 0), minutes=0))


def test_an_outline_holds_the_streets_and_the_blocks_between_them(walk):
    reached, outline = (
        walk.reach(at(300, 300), minutes=6),
        walk.reach_outline(at(300, 300), minutes=6),
    )
    (shape,) = outline.geometry
    assert shape.is_valid
    assert shapely.covers(shape, reached.geometry).all()
    assert shape.contains(point(375, 375))
    assert not shape.contains(point(750, 750))


def test_an_outline_keeps_to_its_bank_of_a_river(walk):
    near, both = walk.reach_outline(at(400, RIVER), minutes=[2, 30]).itertuples()
    assert near.geometry.contains(point(400, RIVER - 20))
    assert not near.geometry.intersects(point(400, RIVER + 20))
    assert both.geometry.contains(point(400, RIVER + 20))
    assert both.street_length_m == pytest.approx(2 * 800 + 2 * 24, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give minutes"),
        ({"minutes": -1}, "minutes must be from 0"),
        ({"minutes": "15"}, "minutes must be"),
        ({"minutes": [5, 10]}, "one number"),
        ({"minutes": [5, [10]]}, "one number"),
        ({"minutes": 5, "max_risk": np.nan}, "max_risk must be"),
        ({"minutes": 5, "overhead": 10}, "does not apply to reach"),
        ({"minutes": 5, "avoids": "steps"}, "did you mean 'avoid'"),
    ],
)
def test_a_wrong_argument_is_refused(walk, arguments, message):
    with pytest.raises(WayscoreError, match=message):
        walk.reach(at(0, 0), **arguments)
