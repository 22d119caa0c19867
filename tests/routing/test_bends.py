import math
import subprocess
import sys

import numpy as np
import pytest
import shapely

from tests.support.maps import LAT, LON, Map, at
from wayscore.geo import Plane
from wayscore.network.features import feature_table
from wayscore.routing.bends import SortedPoints, TurnPlaces, count_each, count_turns

RIGHT_ANGLE = (0, -200), (0, 0), (200, 0)


def count(*corners, arms=3, beside=None):
    """The map's one junction is at (0, 0). `beside` is metres north of it, and tags."""
    osm = Map().node(1, 0, 0).node(2, 500, 500).way(1, 2)
    if beside:
        osm.node(3, 0, beside[0], **beside[1])
    features = feature_table(osm.read().features).to_wkb().to_dict("list")
    nodes = np.array([[0.0, 0.0], [500, 500]])
    features["name"] = [name if isinstance(name, str) else None for name in features["name"]]
    places = TurnPlaces.of_map(Plane(LON, LAT), nodes, np.array([arms, 1]), features)
    return count_turns(shapely.LineString([at(*corner)[::-1] for corner in corners]), places)


@pytest.mark.parametrize(("degrees", "turns"), [(0, 0), (39, 0), (41, 1), (-41, 1), (150, 1)])
@pytest.mark.parametrize("heading", [0, 170])
def test_a_turn_is_a_bend_of_40_degrees(heading, degrees, turns):
    def towards(angle):
        return 200 * math.sin(math.radians(angle)), 200 * math.cos(math.radians(angle))

    assert count(towards(heading + 180), (0, 0), towards(heading + degrees)).turns == turns


@pytest.mark.parametrize(("east_m", "arms", "turns"), [(19, 3, 1), (21, 3, 0), (0, 2, 0)])
def test_a_turn_is_within_20_m_of_a_junction_of_three_arms(east_m, arms, turns):
    assert count((east_m, -200), (east_m, 0), (200, 0), arms=arms).turns == turns


def test_crossing_to_the_other_pavement_is_no_turn():
    assert count((0, -200), (0, 0), (15, 0), (15, 200)) == (0, 0)


def test_a_route_that_goes_nowhere_has_no_turn():
    assert count((0, 0), (0, 0)) == (0, 0)


@pytest.mark.parametrize(
    ("north_m", "tags", "blind"),
    [
        (39, {"highway": "traffic_signals"}, 0),
        (41, {"highway": "traffic_signals"}, 1),
        (39, {"shop": "bakery", "name": "Crumbs"}, 0),
        (39, {"leisure": "park", "name": "The Green"}, 0),
        (10, {"shop": "bakery"}, 1),
        (10, {"highway": "bus_stop", "name": "High Street"}, 1),
    ],
)
def test_a_turn_is_blind_without_a_signal_or_a_named_place_within_40_m(north_m, tags, blind):
    assert count(*RIGHT_ANGLE, beside=(north_m, tags)) == (1, blind)


def plain_count(corners, junctions, cues):
    simple = shapely.simplify(shapely.linestrings(corners), 20, preserve_topology=False)
    kept = shapely.get_coordinates(simple)
    heading = np.degrees(np.arctan2(*np.diff(kept, axis=0).T))
    bends = kept[1:-1][np.abs((np.diff(heading) + 180) % 360 - 180) >= 40]
    turns = [bend for bend in bends if np.hypot(*(junctions - bend).T).min() <= 20]
    return [len(turns), sum(np.hypot(*(cues - turn).T).min() > 40 for turn in turns)]


def test_random_lines_have_the_turns_that_shapely_and_every_distance_give():
    random = np.random.default_rng(0)
    junctions, cues = random.uniform(-400, 400, (500, 2)), random.uniform(-400, 400, (80, 2))
    lines = [random.normal(0, 25, (random.integers(2, 60), 2)).cumsum(axis=0) for _ in range(300)]
    places = TurnPlaces(Plane(LON, LAT), SortedPoints.of(*junctions.T), SortedPoints.of(*cues.T))
    x, y = np.concatenate(lines).T.copy()
    counts = count_each(x, y, np.cumsum([0, *map(len, lines)]), places)
    assert counts.tolist() == [plain_count(line, junctions, cues) for line in lines]
    assert counts[:, 0].sum() > counts[:, 1].sum() > 100


def test_counting_turns_imports_nothing_heavy():
    code = "import sys, wayscore.routing.bends; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"torch", "osmium", "matplotlib", "pandas", "scipy.sparse"} & set(loaded)
