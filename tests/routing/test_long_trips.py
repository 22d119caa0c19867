"""A long trip must get what a search of its whole corridor gives, which brute force has checked."""

from collections import Counter

import numpy as np
import pytest

from tests.support.maps import Map, at
from tests.support.towns import Town
from wayscore import NoRouteError
from wayscore.routing import city_trip, finding, long_trips, shortlist

SIDE, BLOCK_M = 10, 100
KINDS = (
    *({"lit": "yes"}, {"lit": "yes"}, {"lit": "no"}, {"oneway": "yes"}),
    *({"highway": "primary"}, {"highway": "footway", "lit": "no"}, {"highway": "steps"}),
    {"access": "destination"},
)


@pytest.fixture(scope="module")
def graphs(tmp_path_factory):
    """A crooked grid with gaps, dead ends, banned turns and streets of many kinds."""
    random, osm, ways = np.random.default_rng(0), Map(), {}
    for number in range(SIDE * SIDE):
        east, north = np.multiply(divmod(number, SIDE), BLOCK_M) + random.uniform(-30, 30, 2)
        osm.node(number + 1, east, north).node(number + 1001, east + 25, north + 20)
    for node in range(1, SIDE * SIDE + 1):
        for other, exists in ((node + 1, node % SIDE), (node + SIDE, node <= SIDE * (SIDE - 1))):
            if exists and random.random() < 0.9:
                osm.way(node, other, **KINDS[random.integers(len(KINDS))])
                ways[node, other] = len(ways) + 1
    for (node, via), way in ways.items():
        if via == node + 1 and (via, via + SIDE) in ways and random.random() < 0.4:
            osm.restriction("no_right_turn", [way], via, [ways[via, via + SIDE]])
    for node in range(1, SIDE * SIDE, 3):
        osm.way(node, node + 1000)
    town = Town(tmp_path_factory.mktemp("town"))
    town.set_map(osm)
    spots = random.uniform(0, SIDE * BLOCK_M, (40, 2)).repeat(random.integers(1, 12, 40), axis=0)
    town.add_incidents(*((*spot, f"2024-05-{n % 30 + 1:02}") for n, spot in enumerate(spots)))
    town.run()
    return {mode: town.graph(mode) for mode in ("walk", "drive")}


def trips(graph, count):
    """Half of the ends are junctions, and the others lie along a street."""
    random, junctions = np.random.default_rng(1), graph.nodes.geometry

    def end():
        junction = junctions.iloc[random.integers(len(junctions))]
        anywhere = at(*random.uniform(0, (SIDE - 1) * BLOCK_M, 2))
        return anywhere if random.random() < 0.5 else (junction.y, junction.x)

    return [(end(), end(), random.choice([0, 3, 8, 20, 60])) for _ in range(count)]


def answers(graph, count, **options):
    def answer(a, b, overhead):
        try:
            route = graph.route(a, b, overhead=overhead, **options)
        except NoRouteError as error:
            return str(error)
        return (
            route.edge_ids,
            route.length_m,
            route.risk,
            route.shortest.edge_ids,
            route.is_exact,
            route.notes,
        )

    return [answer(*trip) for trip in trips(graph, count)]


def take_all_as_long(monkeypatch):
    """Return a count of the searches that settled a trip, and of the shortlists that were made."""
    monkeypatch.setattr(long_trips, "_LEAST_JUNCTIONS", 0)
    monkeypatch.setattr(long_trips, "_LEAST_OVERHEAD", 0)
    monkeypatch.setattr(long_trips, "_EDGES_PER_JUNCTION", 10**9)
    counts = Counter()

    def count(owner, name):
        def counted(*arguments):
            result = function(*arguments)
            counts[name] += result is not None
            return result

        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, counted)

    count(finding, "search_long_trip")
    count(shortlist.Shortlister, "list_likely")
    count(shortlist.Shortlister, "list_up_to")
    return counts


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("walk", {}),
        ("walk", {"at": "night"}),
        ("walk", {"at": "night", "avoid": ["steps"]}),
        ("drive", {}),
        ("drive", {"budget": "time"}),
    ],
)
def test_it_gives_the_route_that_the_whole_corridor_does(graphs, monkeypatch, mode, options):
    expected = answers(graphs[mode], 250, **options)
    counts = take_all_as_long(monkeypatch)
    assert answers(graphs[mode], 250, **options) == expected
    assert counts["search_long_trip"] >= 10
    assert counts["list_likely"] > counts["list_up_to"] > 0


@pytest.mark.parametrize("options", [{"weights": {"lighting": 10}}, {"turn_penalty": 50}])
def test_other_weights_than_the_published_are_kept_to(graphs, monkeypatch, options):
    expected = answers(graphs["walk"], 40, at="night", **options)
    take_all_as_long(monkeypatch)
    assert answers(graphs["walk"], 40, at="night", **options) == expected


def test_a_batch_that_knows_the_shortest_paths_equals_route(graphs, monkeypatch):
    graph, (origins, destinations, _) = (
        graphs["walk"],
        zip(*trips(graphs["walk"], 150), strict=True),
    )
    take_all_as_long(monkeypatch)
    table = graph.routes(list(origins), list(destinations), at="night")
    assert table["error"].isna().sum() > 100
    for row in table[table["error"].isna()].itertuples():
        route = graph.route(origins[row.Index], destinations[row.Index], at="night")
        assert (row.edge_ids, row.notes) == (route.edge_ids, route.notes)
        assert row.shortest_risk == pytest.approx(route.shortest.risk)


def test_a_full_queue_leaves_the_trip_to_the_corridor(graphs, monkeypatch):
    expected = answers(graphs["walk"], 40)
    counts, make_buckets = take_all_as_long(monkeypatch), city_trip.make_buckets
    monkeypatch.setattr(city_trip, "make_buckets", lambda most_key, _: make_buckets(most_key, 16))
    assert answers(graphs["walk"], 40) == expected
    assert counts["search_long_trip"] < 4  # Only a trip of a few edges fits.


@pytest.mark.parametrize(
    ("end", "overhead", "is_long"),
    [((900, 900), 30, True), ((200, 200), 30, False), ((900, 900), 10, False)],
)
def test_a_trip_is_long_if_its_budget_spans_many_junctions(
    graphs, monkeypatch, end, overhead, is_long
):
    asked = []
    monkeypatch.setattr(long_trips, "_LEAST_JUNCTIONS", 40)
    monkeypatch.setattr(finding, "search_long_trip", lambda *trip: asked.append(trip))
    graphs["walk"].route(at(0, 0), at(*end), overhead=overhead)
    assert bool(asked) == is_long
