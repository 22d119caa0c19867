import json

import pytest

from tests.support.maps import line, text_at

A, B = text_at(0, 400), text_at(800, 400)


@pytest.fixture
def store(town):
    town.add_incidents((300, 400), invented=True)
    town.run()
    return town.store


def test_a_route_is_printed_beside_the_shortest(store, cli):
    status, out, err = cli(
        "route", store, "--from", A, "--to", B, "--algorithm", "msr", "--overhead", 60
    )
    assert status == 0
    assert [row.split()[:2] for row in out.splitlines()[1:3]] == [
        ["msr", "1,200"],
        ["shortest", "800"],
    ]
    assert "shortest: Cedar Street" in out
    assert "invented" in err


def test_pairs_come_back_in_order_and_a_bad_one_has_an_error(town, store, cli):
    rows = ["from_lat,from_lon,to_lat,to_lon", f"{A},{B}", f"{A},40,-3", f"{A},x,y", f"{B},{A}"]
    status, out, _ = cli("route", store, "--pairs", town.write("p.csv", "\n".join(rows)), "--json")
    collection = json.loads(out)
    there, far, unread, back = collection["features"]
    assert status == 0
    assert there["geometry"]["coordinates"] == back["geometry"]["coordinates"][::-1]
    assert there["properties"].keys() >= {
        *("algorithm", "edge_ids", "length_m", "shortest_length_m", "travel_time_s"),
        *("score", "risk", "shortest_risk", "elapsed_ms"),
    }
    assert far["geometry"] is unread["geometry"] is None
    assert "from the nearest street" in far["properties"]["error"]
    assert unread["properties"]["error"] == "row 4: bad coordinates"
    assert "invented" in collection["warnings"][0]


def test_mistakes_are_named(town, store, refused):
    assert "either --from and --to, or --pairs" in refused("route", store, "--from", A)
    assert "nearest street" in refused("route", store, "--from", A, "--to", "48.85,2.35")
    assert "no mode 'bike'" in refused("route", store, "--from", A, "--to", B, "--mode", "bike")
    assert "does not exist" in refused("route", store / "gone", "--from", A, "--to", B)
    assert "no column named from_lat" in refused("route", store, "--pairs", town.write("p", "a,b"))


def test_a_config_that_was_never_run_says_so(town, refused):
    assert "run `wayscore run" in refused("route", town.config, "--from", A, "--to", B)


def test_a_streets_name_cannot_steer_the_terminal(town, cli):
    town.set_map(line(0, 100).way(1, 2, name="Mill\x9b2J Lane"))
    town.run()
    _, out, _ = cli("route", town.store, "--from", text_at(0, 0), "--to", text_at(100, 0))
    assert "Mill 2J Lane" in out
