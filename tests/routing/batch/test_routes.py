import multiprocessing
from dataclasses import asdict
from itertools import product

import geopandas as gpd
import pandas as pd
import pytest

from tests.support.many_routes import places, route_or_error
from tests.support.maps import at
from wayscore import WayscoreError

RUSH, CLOSING = "2024-07-01T07:58", "2024-07-01T20:54"


def trips(count):
    pairs = list(product(places(1, 12), places(2, 12)))
    return map(list, zip(*pairs[:: len(pairs) // count], strict=True))


def expected(route, column):
    if column.startswith("shortest_"):
        return expected(route.shortest, column.removeprefix("shortest_"))
    value = getattr(route, column)
    if column in ("cautions", "directions"):
        return list(map(asdict, value))
    return pytest.approx(value, rel=1e-9, abs=1e-6) if isinstance(value, float) else value


@pytest.mark.parametrize(
    ("name", "count", "options"),
    [
        ("walk", 150, {"algorithm": "shortest"}),
        ("walk", 150, {"algorithm": "shortest", "at": CLOSING, "budget": "time"}),
        ("jammed", 150, {"algorithm": "shortest", "at": RUSH}),
        ("jammed", 50, {"algorithm": "shortest", "at": RUSH, "budget": "time"}),
        ("walk", 50, {"at": "night", "weights": {"lighting": 5, "police": 2}}),
        ("walk", 50, {"at": CLOSING}),
        ("own", 25, {}),
        ("drive", 50, {"overhead": 50}),
        ("walk", 25, {"avoid": "steps", "turn_penalty": 10}),
        ("walk", 25, {"objective": "navigability", "directions": True}),
    ],
)
def test_each_row_equals_route(graphs, name, count, options):
    graph, (origins, destinations) = graphs[name], trips(count)
    table = graph.routes(origins, destinations, **options)
    options = {name: value for name, value in options.items() if name != "directions"}
    assert table["error"].isna().mean() > 0.5
    for a, b, row in zip(origins, destinations, table.to_dict("records"), strict=True):
        del row["from_id"], row["to_id"]
        error, route = row.pop("error"), route_or_error(graph, a, b, **options)
        if isinstance(route, str):
            assert error == route
            assert all(map(pd.isna, row.values()))
        else:
            assert pd.isna(error)
            assert row == {column: expected(route, column) for column in row}


def test_one_place_goes_with_every_row_of_the_other_side(graphs):
    schools = {"a": at(0, 0), "b": at(300, 0), "c": None}
    table = graphs["walk"].routes(at(0, 0), schools, algorithm="shortest")
    assert table[["from_id", "to_id"]].to_numpy().tolist() == [[0, "a"], [0, "b"], [0, "c"]]
    assert table["length_m"][:2].tolist() == pytest.approx([0, 300], abs=0.1)
    assert table["error"][2] == "no place is given"


def test_unequal_lengths_are_refused(graphs):
    with pytest.raises(WayscoreError, match="2 origins and 3 destinations"):
        graphs["walk"].routes([at(0, 0)] * 2, [at(300, 0)] * 3)


def test_a_note_on_a_name_is_in_its_row(graphs):
    table = graphs["walk"].routes(["Stret 122", at(0, 150)], at(0, 0), algorithm="shortest")
    route = graphs["walk"].route("Stret 122", at(0, 0), algorithm="shortest")
    assert route.notes
    assert table["notes"].tolist() == [route.notes, ()]


def test_every_column_can_be_written_to_parquet(graphs, tmp_path):
    options = {"alternatives": 2, "overhead": 60}
    table = graphs["walk"].routes(at(0, 0), [at(750, 700), None], directions=True, **options)
    table.to_parquet(tmp_path / "routes.parquet")
    stored = gpd.read_parquet(tmp_path / "routes.parquet")
    route = graphs["walk"].route(at(0, 0), at(750, 700), **options)
    assert [one["risk"] for one in stored["alternatives"][0]] == [
        a.risk for a in route.alternatives
    ]
    assert stored["directions"][0][0]["instruction"] == route.directions[0].instruction
    assert stored.crs == "EPSG:4326"


def test_no_places_give_all_the_columns(graphs):
    full, empty = (graphs["walk"].routes(ends, ends) for ends in ([at(0, 0)], []))
    assert empty.empty
    pd.testing.assert_series_equal(full.dtypes, empty.dtypes)


def _lengths(graph, sending):
    ends = at(0, 0), [at(300, 0)] * 9
    sending.send([find(*ends)["length_m"][8] for find in (graph.matrix, graph.routes)])


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_both_work_in_a_worker_that_may_have_no_children(graphs):
    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe()
    _lengths(graphs["walk"], sending)
    here = receiving.recv()
    context.Process(target=_lengths, args=(graphs["walk"], sending), daemon=True).start()
    assert receiving.poll(120)
    assert receiving.recv() == here
