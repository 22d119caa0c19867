from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.graphs import assert_sound
from tests.support.maps import at, grid, line, text_at
from tests.support.towns import Town
from wayscore import NoRouteError, WayscoreError


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """A grid with a crime on Cedar Street, a detached path beside it and an island far off."""
    town = Town(tmp_path_factory.mktemp("town"))
    osm = grid().node(1, 210, 230).node(2, 260, 230).way(1, 2, highway="footway")
    town.set_map(osm.node(3, 3000, 0).node(4, 3100, 0).way(3, 4, name="Birch Street"))
    town.add_incidents((300, 400))
    town.run()
    return town.graph()


def test_the_shortest_route_has_its_totals_and_its_line(graph):
    route = graph.route(at(-10, 400), text_at(800, 400), algorithm="shortest")
    assert (route.length_m, route.travel_time_s) == pytest.approx((800, 600), abs=0.1)
    assert (route.score, route.from_snap_m) == pytest.approx((24, 10), abs=0.1)
    assert list(route.geometry.coords) == [at(east, 400)[::-1] for east in range(0, 801, 200)]


def test_msr_goes_round_a_crime_when_the_budget_allows(graph):
    tight, loose = (
        graph.route(at(0, 400), at(800, 400), algorithm="msr", overhead=o) for o in (20, 60)
    )
    assert tight.edge_ids == tight.shortest.edge_ids
    assert graph.edges["safety_classic"][list(loose.edge_ids)].min() == 8
    assert_sound(loose, graph.edges, 60)


def test_ends_may_be_place_names(graph):
    route = graph.route("alder st", "Elder Street", algorithm="shortest")
    assert route.length_m == pytest.approx(800, abs=0.1)


def test_equal_ends_give_an_empty_route(graph):
    route = graph.route(at(250, 0), at(250, 0))
    assert (route.edge_ids, route.length_m, route.geometry.length) == ((), 0, 0)


def test_an_end_steps_off_a_detached_path(graph):
    route = graph.route(at(220, 229), at(800, 200), algorithm="shortest")
    assert route.geometry.coords[0] == pytest.approx(at(200, 229)[::-1], abs=1e-6)


def test_an_island_has_no_route(graph):
    with pytest.raises(NoRouteError, match="not connected"):
        graph.route(at(0, 0), at(3000, 0))


def test_drivers_obey_one_way_streets_and_walkers_need_not(town):
    town.set_map(line(0, 1000).way(1, 2, oneway="yes"))
    town.run()
    assert len(town.graph("walk").route(at(1000, 0), at(0, 0)).edge_ids) == 1
    with pytest.raises(NoRouteError):
        town.graph("drive").route(at(1000, 0), at(0, 0))


@pytest.mark.parametrize(
    ("end", "message"),
    [
        (at(0, 6500), r"5\.7 km from the nearest street; the map covers"),
        (at(0, 0)[::-1], "seem to be swapped"),
        ("91,0", "no point on Earth"),
        ("nan,1", "no point on Earth"),
        ((1, 2, 3), "neither"),
        ("Cedar Stret", "did you mean 'Cedar Street'"),
        ("Atlantis", "no place on this map is called 'Atlantis'"),
        ("Birch Street", "2 places are called 'Birch Street'; give one as lat,lon: 51"),
    ],
)
def test_a_bad_end_is_explained(graph, end, message):
    with pytest.raises(WayscoreError, match=message):
        graph.route(end, at(0, 0))


@pytest.mark.parametrize(
    "options",
    [
        {"overhead": -1},
        {"overhead": 1e9},
        {"overhead": float("nan")},
        {"algorithm": "a"},
        {"objective": "a"},
    ],
)
def test_a_bad_option_is_named(graph, options):
    with pytest.raises(WayscoreError, match=next(iter(options))):
        graph.route(at(0, 0), at(200, 0), **options)


def test_threads_share_a_graph(graph):
    def route(east):
        return graph.route(at(east, 0), at(800 - east, 800), algorithm="msr", overhead=60).edge_ids

    starts = [0, 200, 400, 600, 800] * 20
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(route, starts)) == [route(east) for east in starts]
