import pickle

import pytest

from tests.support.maps import at, grid
from tests.support.towns import Town
from wayscore import WayscoreError


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    """A new street shifts the edge ids, and cuts Elder Street. Nodes 1 to 4 and 45 moved."""
    town, osm = Town(tmp_path_factory.mktemp("later")), grid()
    osm.node(5, 300, 900).node(6, 300, 800).way(5, 6, name="New Street").node(45, 880, 600)
    osm.ways[5] = (51, 52, 6, 53, 54, 55), osm.ways[5][1]
    osm.node(1, 0, -500).node(2, 300, -500).node(3, 150, -620).node(4, 400, -500)
    town.set_map(osm.way(11, 1).way(1, 2, 4).way(1, 3, 2))
    town.settings["network"]["modes"] = ["walk"]
    town.add_incidents((300, 200))
    town.run()
    return town.graph()


def keys(why):
    return [edge["edge_key"] for edge in why["edges"]]


def test_a_route_of_another_version_is_followed_by_key_and_that_is_said(graph, later):
    route = graph.route(at(50, 200), at(550, 200), algorithm="shortest", weights={"crime": 2})
    why = later.explain(pickle.loads(pickle.dumps(route)))
    again = later.route(at(50, 200), at(550, 200), algorithm="shortest", weights={"crime": 2})
    assert keys(why) == keys(graph.explain(route))
    assert tuple(edge["edge_id"] for edge in why["edges"]) == again.edge_ids != route.edge_ids
    assert why["risk"] == pytest.approx(again.risk)
    assert graph.version in why["warnings"][0]
    assert graph.explain(route)["warnings"] == graph.warnings


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [
        ((200, 800), (600, 800), "1 of its 2 edges is missing, cut in two or redrawn"),
        ((600, 600), (800, 600), "1 of its 1 edge is"),
        ((0, -700), (300, -700), "its edges lie elsewhere"),
    ],
)
def test_a_route_whose_streets_have_changed_is_refused(graph, later, a, b, cause):
    with pytest.raises(WayscoreError, match=f"{cause}.*find the route again"):
        later.explain(graph.route(at(*a), at(*b), algorithm="shortest"))


def test_a_route_of_another_mode_is_refused(small_town, route):
    with pytest.raises(WayscoreError, match="mode='walk'"):
        small_town.graph("drive").explain(route)


def test_a_route_is_explained_with_the_risk_of_the_graph_that_is_asked(graph, route):
    mine = graph.with_risk(graph.edges["risk"] * 3)
    own = mine.route(at(0, 0), at(800, 0))
    assert (why := graph.explain(own))["risk"] == pytest.approx(own.risk / 3)
    assert "found with values from with_risk" in why["warnings"][0]
    with pytest.raises(WayscoreError, match="weight on crime"):
        mine.explain(route)


def test_an_edge_of_another_version_is_given_by_its_key_or_its_row(graph, later):
    row = graph.edges.query("u == 22 and v == 23")
    for subject in (row, row.iloc[0], row["edge_key"].item()):
        assert keys(later.explain(subject)) == row["edge_key"].tolist()
    with pytest.raises(WayscoreError, match="no walk edge with the key"):
        later.explain(graph.edges.query("u == 52 and v == 53"))
    with pytest.raises(WayscoreError, match="which version"):
        later.explain(graph.routes(at(0, 0), at(400, 0)).iloc[0])


def test_another_time_does_not_silently_apply_to_a_route(graph, route):
    assert "by night" in graph.explain(route, at="day")["warnings"][0]
