import pytest

from tests.support.maps import grid
from wayscore.network.landmark_names import call_landmark

TEMPLE = {"amenity": "place_of_worship", "name": "Temple"}


def junctions(town, osm, mode="walk"):
    town.settings["network"]["modes"] = [mode]
    town.set_map(osm)
    version = town.run()
    table = version.table(f"{mode}/junctions")
    assert table["node_id"].equals(version.table(f"{mode}/nodes")["node_id"])
    return table.set_index("node_id")


def test_arms_count_streets_in_either_direction(town):
    table = junctions(town, grid().way(22, 33, oneway="yes"), "drive")
    assert table["arms"][[12, 23, 22, 33]].tolist() == [3, 4, 5, 5]


def test_lights_at_the_stop_line_belong_to_the_junction(town):
    table = junctions(town, grid().node(1, 185, 200, highway="traffic_signals"))
    assert table.index[table["has_signal"]].tolist() == [22]


def test_the_best_landmark_in_sight_is_named(town):
    osm = grid().node(1, 205, 205, amenity="fuel").node(2, 220, 220, **TEMPLE)
    table = junctions(town, osm.node(3, 405, 205, amenity="fuel").node(4, 450, 250, **TEMPLE))
    seen = table.dropna()[["landmark", "landmark_points"]]
    assert seen.values.tolist() == [["Temple", 10], ["the petrol station", 4]]
    assert table["landmark_points"].sum() == 14


def test_prominence_comes_from_the_config_and_stays_on_the_scale(town):
    town.settings["scoring"] = {"navigability": {"prominence": {"amenity=fuel": 14}}}
    osm = grid().node(1, 205, 205, amenity="fuel", wikidata="Q1").node(2, 220, 220, **TEMPLE)
    junction = junctions(town, osm).loc[22]
    assert (junction["landmark"], junction["landmark_points"]) == ("the petrol station", 15)


@pytest.mark.parametrize(
    ("tag", "name", "words"),
    [
        ("amenity=pub", "The Lamb", "The Lamb"),
        ("amenity=pub", "", "the pub"),
        ("amenity=bench", "In memory of Ann", None),
        ("shop=yes", "", None),
        ("highway=bus_stop", "Mill Lane", "the bus stop"),
        ("railway=station", "Pye Corner", "Pye Corner station"),
        ("railway=station", "Union Station", "Union Station"),
    ],
)
def test_a_landmark_is_called_what_a_person_would_call_it(tag, name, words):
    assert call_landmark(tag, name) == words
