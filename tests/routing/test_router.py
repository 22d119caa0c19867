import gc
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wayscore
from benchmarks.bare_graphs import publish
from tests.support.graphs import assert_sound
from tests.support.maps import at, grid, line, text_at
from tests.support.towns import Town
from wayscore import NoRouteError, WayscoreError
from wayscore.routing.options import ALGORITHMS


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """A grid with crimes on Cedar Street, a detached path beside it and two islands far off."""
    town = Town(tmp_path_factory.mktemp("town"))
    osm = grid().node(1, 210, 230).node(2, 260, 230).way(1, 2, highway="footway")
    osm.node(5, 5000, 0).node(6, 5100, 0).node(7, 5100, 0).node(8, 5200, 0)
    osm.way(5, 6, name="West").way(6, 7, name="Nil").way(7, 8, name="East")
    osm.node(9, 0, 0, place="square", name="Quay").node(10, 5000, 0, place="square", name="Quay")
    town.set_map(osm.node(3, 3000, 0).node(4, 3100, 0).way(3, 4, name="Birch Street"))
    town.add_incidents(*((300, 400, f"2024-05-{day:02}") for day in range(1, 31)))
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
    assert route.length_m == pytest.approx(5 + 800 + 5, abs=0.1)


def test_a_route_says_which_place_was_taken_if_another_may_be_meant(graph):
    route = graph.route("Birch Street", "Cedar Stret", algorithm="shortest")
    assert route.length_m == pytest.approx(5 + 200 + 5, abs=0.1)
    namesake, slip = route.notes
    assert "most prominent" in namesake
    assert "Cedar Street" in slip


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
        (at(0, 6500), r"5\.7 km from the nearest street; choose a place on or beside"),
        (at(0, 0)[::-1], "seem to be swapped"),
        ("91,0", "no point on Earth"),
        ("-122.4,37.8", "with the latitude first"),
        ("nan,1", "no point on Earth"),
        ((1, 2, 3), "neither"),
        ("Cedar Street Inn", "did you mean 'Cedar Street'"),
        ("Atlantis", "no place on this map is called 'Atlantis'"),
        ("Quay", "2 places are called 'Quay'; give one as lat,lon: 51"),
    ],
)
def test_a_bad_end_is_explained(graph, end, message):
    with pytest.raises(WayscoreError, match=message):
        graph.route(end, at(0, 0))


def test_threads_share_a_graph(graph):
    def route(east):
        return graph.route(at(east, 0), at(800 - east, 800), algorithm="msr", overhead=60).edge_ids

    starts = [0, 200, 400, 600, 800] * 20
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(route, starts)) == [route(east) for east in starts]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("end", [at(250, 0), at(200, 200)])
def test_equal_ends_give_an_empty_route(graph, end, algorithm):
    route = graph.route(end, end, algorithm=algorithm, turn_penalty=5, alternatives=1)
    assert (route.edge_ids, route.length_m, route.geometry.length) == ((), 0, 0)
    assert [step.instruction for step in route.directions] == ["You are already there"]
    assert "the same place; change one of them" in route.notes[0]


def test_an_end_far_from_every_street_has_a_note(graph):
    route = graph.route(at(0, 0), at(-300, 400), algorithm="shortest")
    assert route.notes[0].startswith("The destination is 300 m from a street or path")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("ends", [(250, 350), (350, 250), (200, 300), (300, 400)])
def test_ends_on_one_street_are_joined_along_it(graph, ends, algorithm):
    route = graph.route(*(at(east, 400) for east in ends), algorithm=algorithm, overhead=200)
    assert (len(route.edge_ids), route.length_m) == (1, pytest.approx(100, abs=0.1))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_overhead_gives_a_route_as_short_as_the_shortest(graph, algorithm):
    assert_sound(
        graph.route(at(200, 0), at(800, 600), algorithm=algorithm, overhead=0), graph.edges, 0
    )


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_two_junctions_in_one_spot_are_no_obstacle(graph, algorithm):
    route = graph.route(at(5000, 0), at(5200, 0), algorithm=algorithm, turn_penalty=5)
    assert_sound(route, graph.edges, 20)
    assert (route.length_m, route.turn_score) == pytest.approx((200, 0), abs=0.1)


def test_the_objective_picks_the_algorithm_and_the_score(graph):
    route = graph.route(at(200, 0), at(600, 800), objective="navigability")
    assert (route.algorithm, route.is_exact) == ("easiest", True)
    assert route.score == graph.edges["navigability"][list(route.edge_ids)].sum()


def test_alternatives_come_as_routes_beside_the_same_shortest(graph):
    route = graph.route(at(0, 400), at(800, 400), algorithm="shortest", overhead=60, alternatives=3)
    assert route.alternatives
    for other in route.alternatives:
        assert other.shortest.edge_ids == route.edge_ids
        assert other.risk < route.risk
        assert_sound(other, graph.edges, 60)


def test_the_shortest_route_keeps_its_name_as_an_alternative(graph):
    route = graph.route(at(0, 400), at(800, 400), overhead=60, alternatives=3)
    assert route.alternatives[0].algorithm == "shortest"


def test_a_query_allocates_nothing_in_proportion_to_the_graph(tmp_path):
    def peak_bytes(side):
        """On the same few streets in a corner of a grid."""
        row, column = np.divmod(np.arange(side * side), side)
        lat, lon = np.transpose(list(map(at, 100 * column, 100 * row)))
        east, north = np.flatnonzero(column < side - 1), np.flatnonzero(row < side - 1)
        ends = np.column_stack([np.append(east, north), np.append(east + 1, north + side)])
        graph = wayscore.load(publish(tmp_path / str(side), lon, lat, ends))
        rounds = []
        for number in range(4):
            gc.collect()
            if number:  # The first loads the graph and the kernels.
                tracemalloc.start()
            for algorithm in ALGORITHMS:
                graph.route(
                    at(30, 0), at(400, 370), algorithm=algorithm, turn_penalty=5, alternatives=1
                )
            rounds.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        return min(rounds[1:])  # Python's own tables grow now and then.

    assert peak_bytes(300) < peak_bytes(10) + 300 * 300 / 2
