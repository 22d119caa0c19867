import json

import pytest

from tests.support.maps import ROWS, at, grid, text_at

NEAR = text_at(300, 400)


@pytest.fixture
def store(town):
    town.set_map(grid().node(1, 300, 410, amenity="fuel", name="Pump"))
    rows = [
        f"{NEAR},2024-05-01 23:30,robbery,https://police.example.org/1",
        f"{text_at(320, 400)},2024-04,shoplifting,javascript:alert(1)",
        f"{text_at(800, 0)},2024-03-02,assault,",
    ]
    town.write("crime.csv", "\n".join(["lat,lon,date,category,url", *rows]))
    town.add_source("incidents", path="crime.csv")
    town.run()
    return town.store


def test_a_street_is_explained_with_dates_and_links(store, cli):
    status, out, _ = cli("explain", store, "--near", NEAR)
    assert status == 0
    for expected in (
        "Cedar Street",
        "2024-05-01 23:30",
        "https://police.example.org/1",
        "2024-04 ",
        "Pump",
        "a crime was reported",
    ):
        assert expected in out
    assert "javascript" not in out
    assert "assault" not in out


@pytest.mark.parametrize(("period", "column"), [("day", "risk"), ("night", "risk_night")])
def test_the_parts_add_up_to_the_published_score(town, store, cli, period, column):
    edge = town.graph().edges.query("u == 33 and v == 32").iloc[0]
    why = json.loads(cli("explain", store, "--edge", edge["edge_id"], "--at", period, "--json")[1])
    assert sum(why["risk_factors"].values()) == pytest.approx(edge[column])
    assert sum(crime["risk"] for crime in why["crimes"]) == pytest.approx(
        why["risk_factors"]["crime"]
    )
    assert sum(why["navigability_factors"].values()) == edge["navigability"]


def test_a_route_is_explained_as_it_was_weighed(town, store):
    graph = town.graph()
    route = graph.route(at(250, 400), at(700, 400), at="night", weights={"crime": 3}, overhead=0)
    why = graph.explain(route)
    assert (why["risk"], why["length_m"]) == pytest.approx((route.risk, route.length_m))
    assert sum(why["crime_by_label"].values()) == pytest.approx(why["risk_factors"]["crime"])


def test_a_street_without_evidence_is_called_unknown(store, cli):
    assert "unknown, not safe" in cli("explain", store, "--near", text_at(700, 800))[1]


def test_a_streets_name_means_that_street_and_not_one_that_crosses_it(town, store):
    assert [town.graph().explain(name)["edges"][0]["name"] for name in ROWS] == list(ROWS)


def test_an_empty_route_is_explained_too(store, cli):
    assert "the same point" in cli("explain", store, "--from", NEAR, "--to", NEAR)[1]


def test_mistakes_are_named(store, refused):
    assert "give one of" in refused("explain", store)
    assert "ids 0 to 71" in refused("explain", store, "--edge", -1)
    assert "such as lighting=10" in refused(
        "explain", store, "--from", NEAR, "--to", NEAR, "--weight", "x"
    )
