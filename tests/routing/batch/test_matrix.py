import json
import logging
import tracemalloc
from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.many_routes import places, route_or_error
from tests.support.maps import at, grid, text_at
from wayscore import WayscoreError
from wayscore.routing.matrix import finder

FIGURES = ["length_m", "travel_time_s", "risk"]
RUSH, CLOSING = "2024-07-01T07:58", "2024-07-01T20:54"


def assert_as_route(graph, origins, destinations, **options):
    table = graph.matrix(origins, destinations, **options)
    options = {"algorithm": "shortest", **options}
    routes = [route_or_error(graph, a, b, **options) for a, b in product(origins, destinations)]
    assert table["error"].notna().tolist() == [isinstance(route, str) for route in routes]
    expected = [[getattr(route, name, np.nan) for name in FIGURES] for route in routes]
    np.testing.assert_allclose(table[FIGURES], expected, rtol=1e-9)
    return table


@pytest.fixture
def one_by_one(monkeypatch):
    """Count the pairs that are left to the search of `route`."""
    counts, fill = [], finder._fill_pairs

    def counting(matrix, cells, *more):
        counts.append(len(cells))
        fill(matrix, cells, *more)

    monkeypatch.setattr(finder, "_fill_pairs", counting)
    return counts


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("walk", {}),
        ("walk", {"at": "night", "weights": {"lighting": 5}}),
        ("walk", {"at": CLOSING, "budget": "time"}),
        ("walk", {"at": "2024-07-01T23:00", "avoid": "steps,unlit"}),
        ("own", {}),
        ("drive", {}),
        ("drive", {"at": "2024-07-01T23:00", "budget": "time"}),
        ("jammed", {"at": RUSH, "avoid": "unlit"}),
        ("jammed", {"at": RUSH, "budget": "time"}),
    ],
)
def test_it_equals_route_and_leaves_it_few_pairs(graphs, one_by_one, name, options):
    table = assert_as_route(graphs[name], places(1, 5), places(2, 5), **options)
    assert 0.5 < table["error"].isna().mean() < 1
    assert one_by_one[0] < len(table) * (0.4 if options.get("at") == CLOSING else 0.15)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("walk", {"algorithm": "least-risk", "at": "night"}),
        ("jammed", {"at": RUSH, "budget": "time", "avoid": "unlit"}),
    ],
)
def test_what_no_hierarchy_can_hold_goes_pair_by_pair(graphs, name, options):
    assert_as_route(graphs[name], places(3, 5)[:6], places(4, 5)[:8], **options)


def test_of_equally_short_routes_it_takes_the_one_that_route_does(town, on_foot):
    town.set_map(grid())
    town.add_incidents((100, 200), (400, 500), (600, 100))
    town.run()
    graph = town.graph()
    lengths = graph._router.streets.numbers["length_m"]
    graph._router.streets.numbers["length_m"] = np.round(lengths / 200) * 256
    spots = [at(east, north) for east in (0, 300, 600) for north in (200, 400, 600)]
    assert_as_route(graph, spots, spots)
    trips = list(product(spots, spots)) * 2
    edges = graph.routes(*map(list, zip(*trips, strict=True)), algorithm="shortest")["edge_ids"]
    assert edges.tolist() == [graph.route(a, b, algorithm="shortest").edge_ids for a, b in trips]


def test_it_does_not_depend_on_how_the_rows_are_shared_out(graphs, monkeypatch):
    ends = places(5, 60), places(6, 10)
    whole = graphs["walk"].matrix(*ends, at="night")
    monkeypatch.setattr(finder, "_MOST_PAIRS", 200)
    monkeypatch.setattr(finder, "_LEAST_PAIRS", 200)
    parts = graphs["walk"].matrix(*ends, at="night")
    pd.testing.assert_frame_equal(whole[FIGURES], parts[FIGURES], rtol=1e-9)


def test_the_callers_ids_come_back_origin_by_origin(graphs, tmp_path):
    points = [shapely.Point(at(east, 0)[::-1]) for east in (0, 300)]
    homes = gpd.GeoSeries([*points, None], ["a", "b", "c"], "EPSG:4326").to_crs(27700)
    table = graphs["walk"].matrix(homes, {7: at(0, 0), 9: (10.0, 10.0)})
    assert list(table) == ["from_id", "to_id", *FIGURES, "error"]
    assert table[["from_id", "to_id"]].to_numpy().tolist() == list(
        map(list, product("abc", (7, 9)))
    )
    assert table["length_m"][[0, 2]].tolist() == pytest.approx([0, 300], abs=0.1)
    assert "from the nearest street" in table["error"][1]
    assert table["error"].isna().tolist() == [True, False, True, False, False, False]
    table.to_parquet(tmp_path / "matrix.parquet")


@pytest.mark.parametrize(
    ("origins", "destinations"), [([], [at(0, 0)]), ([at(0, 0)], []), ([(10, 10)], [at(0, 0)])]
)
def test_without_a_usable_place_it_has_all_its_columns(graphs, origins, destinations):
    table = graphs["walk"].matrix(origins, destinations)
    assert table.shape == (len(origins) * len(destinations), 6)
    assert table["error"].notna().all()


def test_it_refuses_alternatives_and_more_pairs_than_fit(graphs):
    with pytest.raises(WayscoreError, match="use `routes`"):
        graphs["walk"].matrix(at(0, 0), at(300, 0), alternatives=1)
    many = pd.DataFrame({"lat": np.full(23_000, 51.5), "lon": -3.0})
    with pytest.raises(WayscoreError, match="34 GB"):
        graphs["walk"].matrix(many, many)


def test_it_warns_of_a_name_that_was_corrected(graphs, caplog):
    with caplog.at_level(logging.WARNING):
        graphs["walk"].matrix("Stret 122", at(0, 0))
    assert "'Stret 122' was" in caplog.text


def test_it_warns_of_options_that_shortest_routes_ignore(graphs, caplog):
    ends = [at(0, 0)], [at(100, 100)]
    graphs["walk"].matrix(*ends, budget="time")
    graphs["walk"].matrix(*ends, algorithm="least-risk", overhead=50)
    assert "These are the shortest" not in caplog.text
    graphs["walk"].matrix(*ends, objective="navigability")
    assert "These are the shortest" in caplog.text


def test_memory_follows_the_answer(graphs):
    origins = pd.DataFrame(places(7, 10)[:8] * 1000, columns=["lat", "lon"])
    graphs["walk"].matrix(origins[:8], at(150, 0))
    tracemalloc.start()
    graphs["walk"].matrix(origins, at(150, 0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(origins) * 2000


@pytest.fixture
def schools(tmp_path):
    path = tmp_path / "schools.csv"
    path.write_text(f"id,lat,lon\n007,{text_at(0, 0)}\n=b,{text_at(300, 0)}\nc,,\n")
    return path


def test_the_command_pairs_the_origins_with_each_other(tangled, schools, cli, tmp_path):
    status, out, _ = cli(
        "matrix", tangled.store, "--origins", schools, "-o", tmp_path / "m.parquet"
    )
    assert status == 0
    assert "Pairs: 4 with a route, 5 without." in out
    table = pd.read_parquet(tmp_path / "m.parquet").set_index(["from_id", "to_id"])
    assert table["length_m"]["007", "=b"] == pytest.approx(300, abs=0.1)


def test_the_command_prints_json(tangled, graphs, schools, cli):
    ends = "--from", text_at(0, 750), "--destinations", schools
    _, out, _ = cli("matrix", tangled.store, *ends, "--at", "night", "--json")
    first, _, last = json.loads(out)["rows"]
    route = graphs["walk"].route(at(0, 750), at(0, 0), algorithm="shortest", at="night")
    assert (first["to_id"], first["risk"]) == ("007", pytest.approx(route.risk))
    assert (last["risk"], last["error"]) == (None, "row 4: it has no coordinates")


def test_the_command_refuses_mistakes(tangled, schools, refused):
    assert "--origins or --from" in refused("matrix", tangled.store, "--destinations", schools)
    assert "overwritten" in refused("matrix", tangled.store, "--origins", schools, "-o", schools)
