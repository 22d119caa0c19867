import numpy as np
import pytest
import shapely

from tests.support.maps import at, grid, text_at
from tests.support.towns import Town


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A tunnel and a bridge leave a junction. Incidents lie 5, 45 and 90 m from Cedar Street."""
    town, osm = Town(tmp_path_factory.mktemp("explained")), grid()
    osm.node(1, 700, 810, amenity="police").node(2, 500, 430).node(3, 430, 500)
    osm.way(33, 2, highway="footway", tunnel="yes", layer="-1", name="Subway")
    osm.way(33, 3, highway="footway", bridge="yes", layer="1", name="Footbridge", lit="yes")
    town.set_map(osm)
    town.settings["network"]["modes"] = ["walk"]
    town.add_incidents((220, 405), (300, 445), (300, 490), *[(0, 0)] * 30)
    town.run()
    return town


@pytest.fixture(scope="module")
def graph(town):
    return town.graph()


def test_a_point_means_the_nearest_street_on_whatever_level(graph):
    edges = graph.edges.to_crs(graph.edges.estimate_utm_crs())
    places = [at(*xy) for xy in np.random.default_rng(0).uniform(385, 440, (30, 2))]
    points = graph.nodes.iloc[[0] * 30].set_geometry(shapely.points(np.fliplr(places)), crs=4326)
    for place, point in zip(places, points.to_crs(edges.crs).geometry, strict=True):
        distance_m = edges.distance(point)
        (edge,) = graph.explain(place)["edges"]
        assert distance_m[edge["edge_id"]] == pytest.approx(distance_m.min(), abs=0.05)


def test_incidents_within_50_m_are_counted_apart(graph, town, cli):
    why = graph.explain(at(300, 400))
    distances_m = sorted(crime["distance_m"] for crime in why["crimes"])
    assert distances_m == pytest.approx([5, 45, 90], abs=0.5)
    assert (why["crime_count"], why["crimes_beside"]["count"]) == (3, 2)
    out = cli("explain", town.store, "--near", text_at(300, 400))[1]
    assert "2 within 50 m since 2024-05-01 12:00, and 1 that" in out
    assert "up to 90 m" in out


def test_a_routes_incidents_are_measured_from_the_part_that_is_walked(graph):
    why = graph.explain(graph.route(at(290, 400), at(380, 400)))
    assert why["crimes_beside"]["count"] == 1
    assert sorted(c["distance_m"] for c in why["crimes"]) == pytest.approx([45, 70, 90], abs=0.5)


def test_every_streets_parts_add_up_and_it_is_ranked_among_the_known(graph):
    streets = graph.edges.drop_duplicates("street_id")
    known = streets.query("confidence >= 0.5")
    assert 0 < len(known) < len(streets)
    for street in streets.iloc[::3].itertuples():
        why = graph.explain(street.edge_id, at="night")
        for score, key in ("safety_classic", "classic_parts"), ("confidence", "confidence_parts"):
            total = sum(part["points"] for part in why[key])
            assert total == pytest.approx(getattr(street, score), abs=0.015)
            assert "other" not in [part["name"] for part in why[key]]
        is_higher = known["safety_night"] > street.safety_night + 0.005
        share = known["length_m"][is_higher].sum() / known["length_m"].sum()
        assert why["rank"]["higher_share"] == pytest.approx(share)


def test_the_classic_rule_gives_its_parts(graph):
    def parts(*place):
        return {p["name"]: p["points"] for p in graph.explain(at(*place))["classic_parts"]}

    assert parts(700, 800) == {"base": 8, "police_station": 3}
    assert parts(300, 400) == {"base": 8, "crime": -8}
    assert parts(700, 0) == {"base": 8}


def test_a_street_of_which_little_is_known_is_not_praised(graph):
    why = graph.explain(at(700, 800))
    assert why["rank"]["lower_share"] > 0.6
    assert "less risk" not in why["summaries"]["safety"]
    assert "unknown, not safe" in why["summaries"]["safety"]
