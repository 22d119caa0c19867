import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from wayscore.analysis.influence import routes
from wayscore.analysis.influence.routes import Streets, count_changes
from wayscore.analysis.influence.trips import Trip, choose_trips
from wayscore.geo import Plane

PLANE = Plane(0.0, 0.0)


def network(spots, links):
    """`links` are pairs of node ids, each with a length unless it is straight."""
    ids = sorted(spots)
    lon, lat = PLANE.lon_lat(*np.array([spots[one] for one in ids], float).T)
    nodes = gpd.GeoDataFrame({"node_id": ids}, geometry=gpd.points_from_xy(lon, lat))
    rows = [
        (*ends, street, given[0] if given else np.hypot(*np.subtract(spots[u], spots[v])), False)
        for street, (u, v, *given) in enumerate(links)
        for ends in ((u, v), (v, u))
    ]
    columns = ["u", "v", "street_id", "length_m", "use_sidepath"]
    return nodes, pd.DataFrame(rows, columns=columns).sort_values("u", ignore_index=True)


def lattice(side, *, first=0, east_m=0):
    cells = [(row, column) for row in range(side) for column in range(side)]
    spots = {first + 100 * row + col: (east_m + 200 * col, 200 * row) for row, col in cells}
    return spots, [(one, one + step) for one in spots for step in (1, 100) if one + step in spots]


def trips_on(spots, links, count=50):
    return list(choose_trips(*network(spots, links), PLANE, "walk", count))


def streets_of(edges, turn_m=0.0):
    numbered = edges.reset_index()
    pairs = numbered.merge(numbered, left_on="v", right_on="u").sort_values(["index_x", "index_y"])
    turns = {"from_edge": pairs["index_x"], "to_edge": pairs["index_y"], "trouble_m": turn_m}
    return Streets.of(edges, pd.DataFrame(turns), per_metre=0.2)


def test_trips_are_of_a_walk_s_length_and_outlast_a_change_to_the_map():
    spots, links = lattice(20)
    before = trips_on(spots, links)
    assert len(before) == 50
    assert all(800 <= np.hypot(*np.subtract(spots[a], spots[b])) <= 3001 for a, b, *_ in before)

    after = trips_on({**spots, -5: (-100, 0), -6: (0, -100)}, [*links[1:], (-5, 0), (-6, 0)])
    assert len({trip[:2] for trip in before} & {trip[:2] for trip in after}) >= 48


def test_a_trip_stays_on_its_own_piece_of_a_broken_map():
    (west, west_links), (east, east_links) = lattice(6), lattice(6, first=5000, east_m=1200)
    trips = trips_on(west | east, west_links + east_links)
    assert {(trip.origin in west, trip.destination in west) for trip in trips} == {
        (True, True),
        (False, False),
    }


@pytest.mark.parametrize(
    ("links", "lengths_m"), [([(1, 2)], [30, 30]), ([(1, 1, 90)], []), ([], [])]
)
def test_a_tiny_map_has_what_trips_it_can(links, lengths_m):
    trips = trips_on({1: (0, 0), 2: (30, 0)}, links)
    assert [trip.length_m for trip in trips] == pytest.approx(lengths_m)


@pytest.mark.parametrize(
    ("length_m", "own", "other", "changes"),
    [
        (500, [1, 2], [2, 1], 1),
        (500, [1, 2], [10, 20], 0),
        (500, [1, 1.0001], [1.0001, 1], 0),  # a tie
        (500, [1, 1.0001], [2, 1], 1),
        (40, [1, 2], [2, 1], 0),  # a few metres
        (500, [0, 0], [0, 0], 0),
    ],
)
def test_a_trip_changes_only_for_other_streets_and_a_real_gain(length_m, own, other, changes):
    _, edges = network({1: (0, 0), 2: (length_m, 0)}, [(1, 2), (1, 2)])
    trip = Trip(1, 2, length_m, np.flatnonzero(edges["u"] == 1))
    own, other = (np.array(risk, float)[:, None] for risk in (own, other))
    assert count_changes(streets_of(edges), [trip], own, [other]).tolist() == [[changes]]


def test_the_counts_are_those_of_a_plain_search_for_each_trip(monkeypatch):
    monkeypatch.setattr(routes, "_EDGES_AT_ONCE", 300)
    monkeypatch.setattr(routes, "LEAST_GAIN", 0.0)
    random, (spots, links) = np.random.default_rng(0), lattice(8)
    nodes, edges = network(spots, [(*link, random.uniform(200, 260)) for link in links])
    own = random.uniform(1, 3, (len(links), 1))
    other = own * random.uniform(0.7, 1.3, own.shape)

    def route(trip, risk):
        rows = edges.iloc[trip.edges].assign(risk=lambda rows: risk[rows["street_id"], 0])
        graph = nx.from_pandas_edgelist(rows, "u", "v", True, nx.DiGraph)
        usual = nx.path_weight(graph, nx.shortest_path(graph, *trip[:2], "length_m"), "risk")
        per_metre = 0.2 * usual / trip.length_m
        turn = 20 * usual / trip.length_m

        def cost(_, __, edge):
            return edge["risk"] + per_metre * edge["length_m"] + turn

        return nx.shortest_path(graph, *trip[:2], cost)

    trips = list(choose_trips(nodes, edges, PLANE, "walk", 30))
    expected = sum(route(trip, own) != route(trip, other) for trip in trips)
    assert 0 < expected < len(trips)
    assert count_changes(streets_of(edges, 20.0), trips, own, [other]).item() == expected
