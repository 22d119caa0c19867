import inspect
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import wayscore
from tests.support.dispatch import MONDAY, random_points, random_requests
from tests.support.maps import at
from wayscore import WayscoreError

A, B = at(0, 0), at(2000, 2000)


@pytest.fixture(scope="module")
def graph(uneven):
    return uneven.graph("drive")


def points(table, prefix="", crs=27700):
    lon, lat = table[f"{prefix}lon"], table[f"{prefix}lat"]
    return gpd.GeoSeries.from_xy(lon, lat, crs=4326).to_crs(crs)


def work(count=12):
    starts = MONDAY + pd.to_timedelta(np.arange(count) * 20 + 540, unit="min")
    places = random_points(np.random.default_rng(0), count)
    return places.assign(start=starts, minutes=10, pay=np.arange(count) + 5)


def as_frame(table):
    return gpd.GeoDataFrame(table.drop(columns=["lat", "lon"]), geometry=points(table))


@pytest.mark.parametrize("ids", [range(100, 112), [f"job {n}" for n in range(12)]])
def test_jobs_and_tasks_take_a_projected_frame_and_give_its_index_back(graph, ids, tmp_path):
    offered, home = as_frame(work()).set_axis(list(ids)), shapely.Point(A[::-1])
    before = offered.copy()
    plan = wayscore.jobs(graph, offered, home, budget_km=6)
    assert plan.summary["rows"] == wayscore.jobs(graph, work(), A, budget_km=6).summary["rows"]
    joined = plan.table.join(offered["pay"], on="id")
    assert len(joined)
    assert joined["pay"].tolist() == joined["utility"].tolist()
    plan.table.to_parquet(tmp_path / "plan.parquet")

    plan = wayscore.tasks(graph, offered, home, offered.iloc[[0]], via=offered.geometry[1:3])
    first, *via = work()[["lat", "lon"]][:3].itertuples(index=False, name=None)
    plain = wayscore.tasks(graph, work(), A, first, via=via)
    # Projecting moves a point by a hair, which decides between two orders of the same length.
    assert [*map(set, plan.table["rows"])] == [*map(set, plain.table["rows"])] != []
    assert plan.table["detour_m"].tolist() == pytest.approx(plain.table["detour_m"], abs=0.1)
    for route in plan.__geo_interface__["summary"]["skyline"]:
        assert offered.loc[route["ids"], "pay"].sum() == route["reward"]
    pd.testing.assert_frame_equal(offered, before)


def plan_of(name, graph, change=lambda table: table):
    if name in ("jobs", "tasks"):
        return getattr(wayscore, name)(graph, change(work()), *[A, B][: 1 + (name == "tasks")])
    fleet = {"vehicles" if name == "rideshare" else "drivers": 2}
    return getattr(wayscore, name)(graph, change(random_requests(1, 12)), **fleet)


@pytest.mark.parametrize("name", ["rideshare", "assign", "jobs"])
def test_a_column_of_whole_numbers_comes_back_as_text_with_every_digit(graph, name):
    table = plan_of(name, graph, lambda rows: rows.assign(id=2**60 + np.arange(12))).table
    assert table["id"].tolist() == [str(2**60 + row - 1) for row in table["row"]] != []


@pytest.mark.parametrize("is_empty", [False, True])
@pytest.mark.parametrize("name", ["rideshare", "assign", "tasks", "jobs"])
def test_every_plan_pickles_and_shows_itself(graph, name, is_empty):
    plan = plan_of(name, graph, lambda rows: rows[:0] if is_empty else rows)
    sent = pickle.loads(pickle.dumps(plan))
    assert sent.table.empty == is_empty
    assert sent.__geo_interface__ == plan.__geo_interface__
    assert plan.summary["algorithm"] in sent._repr_html_()
    assert "leaflet" in sent.explore().get_root().render()


def trips_as(form, asked):
    start, end = points(asked, "from_"), points(asked, "to_")
    rest = asked[["time", "passengers"]]
    if form == "lines":
        return gpd.GeoDataFrame(rest, geometry=start.shortest_line(end))
    if form == "two columns":
        both = rest.assign(destination=end.to_crs(3857), origin=start)
        return gpd.GeoDataFrame(both, geometry="destination")
    if form == "plain points":
        return rest.assign(pickup=list(start.to_crs(4326)), dropoff=list(end.to_crs(4326)))
    return gpd.GeoDataFrame(asked.drop(columns=["from_lat", "from_lon"]), geometry=start)


@pytest.mark.parametrize("form", ["lines", "two columns", "plain points", "pickups"])
@pytest.mark.parametrize(("name", "car"), [("rideshare", "vehicle"), ("assign", "driver")])
def test_requests_and_fleets_may_be_geometries(graph, form, name, car):
    asked, cars = random_requests(1, 12), random_points(np.random.default_rng(1), 3)
    plain = getattr(wayscore, name)(graph, asked, **{f"{car}s": cars}).table
    fleet = {f"{car}s": points(cars).set_axis(pd.Index([71, 72, 73], name="cab"))}
    given = trips_as(form, asked).set_axis(asked.index + 500)
    table = getattr(wayscore, name)(graph, given, **fleet).table
    assert table["edge_ids"].equals(plain["edge_ids"])
    assert table["id"].tolist() == (plain["row"] + 499).tolist()
    assert table[car].dropna().tolist() == [int(n) + 70 for n in plain[car].dropna()] != []


def test_a_trip_is_one_line_even_in_parts_and_nothing_else(graph):
    a, half, b = (point[::-1] for point in (A, at(1000, 1000), B))
    shapes = [
        shapely.MultiLineString([[half, b], [a, half]]),
        shapely.MultiLineString([[a, half], [b, half]]),
        shapely.box(*a, *b),
        shapely.Point(a),
    ]
    asked = gpd.GeoDataFrame({"time": [MONDAY] * 4}, geometry=shapes, crs=4326)
    plan = wayscore.rideshare(graph, asked, vehicles=[A])
    assert plan.rejected["row"].tolist() == [2, 3, 4]
    assert plan.summary["total_length_m"] > 2500


def test_a_list_of_places_is_a_fleet_that_is_numbered_from_one(graph):
    fleet = [shapely.Point(A[::-1]), B, None]
    plan = wayscore.rideshare(graph, random_requests(1, 12), vehicles=fleet)
    assert set(plan.table["vehicle"].dropna()) == {"1", "2"}
    assert plan.rejected.to_numpy().tolist() == [["vehicles", 3, "no_coordinates"]]


def test_only_an_index_of_names_tells_twin_rows_apart(graph):
    twins = work().iloc[[0, 0]]
    assert wayscore.jobs(graph, twins.set_axis([4, 9]), A).summary["rejected"] == {"duplicate": 1}
    assert wayscore.jobs(graph, twins.set_axis(["a", "b"]), A).summary["rejected"] == {}


def test_empty_frames_give_empty_plans(graph):
    assert wayscore.jobs(graph, as_frame(work())[:0], A).table.empty
    none = trips_as("lines", random_requests(1, 2))[:0]
    assert wayscore.rideshare(graph, none, vehicles=1).table.empty


def test_a_graph_with_ones_own_risk_is_planned_on_that_risk(graph):
    asked = random_requests(1, 1)
    given = {"vehicles": [asked[["from_lat", "from_lon"]].iloc[0].tolist()], "risk_weight": 50}
    usual = wayscore.rideshare(graph, asked, **given).table["edge_ids"].iloc[-1]
    mine = graph.with_risk(graph.edges["edge_id"].eq(usual[len(usual) // 2]) * 9.0)
    assert wayscore.rideshare(mine, asked, **given).summary["total_risk"] == 0
    given["risk_weight"] = 0
    everywhere = graph.with_risk(graph.edges["length_m"])
    figures = wayscore.rideshare(everywhere, asked, **given).summary
    assert figures["total_risk"] == pytest.approx(figures["total_length_m"])
    figures = wayscore.jobs(everywhere, work(), A).summary
    assert figures["total_risk"] == pytest.approx(figures["total_length_m"])
    routes = wayscore.tasks(everywhere, work(), A, B).table
    assert routes["risk"].tolist() == pytest.approx(routes["length_m"].tolist())


def test_frames_that_would_be_misread_are_refused_with_the_remedy(graph):
    asked = random_requests(1, 3)
    with pytest.raises(WayscoreError, match="set_crs"):
        wayscore.jobs(graph, as_frame(work()).set_crs(None, allow_override=True), A)
    only_pickups = asked.drop(columns=["to_lat", "to_lon"])
    with pytest.raises(WayscoreError, match="two places in each row"):
        wayscore.assign(graph, only_pickups.set_geometry(points(asked, "from_")), drivers=1)
    with pytest.raises(WayscoreError, match="one place, not 12"):
        wayscore.jobs(graph, work(), as_frame(work()))


@pytest.mark.parametrize("name", ["rideshare", "assign", "tasks", "jobs"])
def test_no_wrong_argument_raises_another_error(graph, name):
    function = getattr(wayscore, name)
    good = {
        "rideshare": {"requests": random_requests(1, 2), "vehicles": 1},
        "assign": {"requests": random_requests(1, 2), "drivers": 1},
        "tasks": {"tasks": work(2), "a": A, "b": B},
        "jobs": {"jobs": work(2), "a": A},
    }[name] | {"graph": graph}
    for argument in (*inspect.signature(function).parameters, "unknown"):
        for value in (object(), "no such thing", [object()], np.ones((3, 3))):
            with pytest.raises(WayscoreError):
                function(**good | {argument: value})
