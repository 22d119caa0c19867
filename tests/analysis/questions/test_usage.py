from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tests.support.maps import at
from tests.support.questions import GRID, PARK, network_of, place_of
from wayscore import WayscoreError

HOMES = pd.DataFrame(
    [(*at(0, 0), 3), (*at(700, 700), 4), (*at(0, PARK), 5)],
    index=["a", "b", "island"],
    columns=["lat", "lon", "pupils"],
)
SCHOOL = at(300, 300)


@pytest.mark.parametrize("seed", range(3))
def test_it_equals_networkx(walk, seed):
    random, network, expected = np.random.default_rng(seed), network_of(walk), Counter()
    pairs, counts = random.choice(GRID, (40, 2)), random.integers(0, 9, 40)
    for (a, b), count in zip(pairs, counts, strict=True):
        for edge in pairwise(nx.shortest_path(network, a, b, weight="length_m")):
            expected[edge] += count
    starts, ends = ([place_of(walk, node) for node in side] for side in pairs.T)
    usage = walk.usage(starts, ends, trips=counts, algorithm="shortest")

    edges = list(zip(usage["u"], usage["v"], strict=True))
    assert list(usage["trips"]) == [expected[edge] for edge in edges]
    assert list(usage["street_trips"]) == [expected[u, v] + expected[v, u] for u, v in edges]


def test_it_counts_the_routes_that_route_gives(drive):
    starts = [at(*spot) for spot in np.random.default_rng(0).uniform(0, 750, (10, 2))]
    routes = [drive.route(start, SCHOOL, at="night") for start in starts]
    expected = Counter(edge for route in routes for edge in set(route.edge_ids))
    assert drive.usage(starts, SCHOOL, at="night").query("trips > 0")["trips"].to_dict() == expected


@pytest.mark.parametrize(
    "trips", ["pupils", [3, 4, 5], HOMES["pupils"][::-1], HOMES["pupils"].to_dict()]
)
def test_trips_without_a_route_are_counted_and_told(walk, trips, caplog):
    usage = walk.usage(HOMES, SCHOOL, trips=trips)
    assert (usage.attrs["trips_routed"], usage.attrs["trips_without_route"]) == (7, 5)
    assert {3, 4} <= set(usage["trips"]) <= {0, 3, 4, 7}
    assert "1 of 3 rows has no route" in caplog.text
    assert "island: no route from" in caplog.text


def test_one_origin_takes_its_counts_from_the_destinations(walk):
    assert walk.usage(SCHOOL, HOMES, trips="pupils").attrs["trips_routed"] == 7


def test_a_schools_roll_is_not_counted_for_each_home(walk):
    school = pd.DataFrame([(*SCHOOL, 300)], columns=HOMES.columns)
    assert walk.usage(school, HOMES, trips="pupils").attrs["trips_routed"] == 7
    with pytest.raises(WayscoreError, match="would count for each of the 3 rows"):
        walk.usage(HOMES[["lat", "lon"]], school, trips="pupils")


def test_alternatives_are_refused(walk):
    with pytest.raises(WayscoreError, match="counted on one route"):
        walk.usage(HOMES, SCHOOL, alternatives=2)


def test_no_trips_use_nothing(walk):
    usage = walk.usage([], [])
    assert (len(usage), usage["trips"].sum()) == (len(walk.edges), 0)
    assert "trips" not in walk.edges


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        ("pupil", "did you mean 'pupils'"),
        ([1, 2], "each of the 3 rows"),
        ([1, np.nan, 2], "nan at position 1"),
        ([1, -1, 2], "0 or more"),
        (pd.Series([1, 2, 3]), "index of trips"),
        (["x", "y", "z"], "must be numbers"),
    ],
)
def test_wrong_counts_are_refused(walk, trips, message):
    with pytest.raises(WayscoreError, match=message):
        walk.usage(HOMES, SCHOOL, trips=trips)
