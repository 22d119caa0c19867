import json

import geopandas as gpd
import numpy as np
import pytest

from tests.support.dispatch import random_points, random_requests
from tests.support.maps import text_at

TAXI_COLUMNS = {
    "from_lat": "pickup_latitude",
    "from_lon": "pickup_longitude",
    "to_lat": "dropoff_latitude",
    "to_lon": "dropoff_longitude",
    "time": "tpep_pickup_datetime",
    "passengers": "passenger_count",
}


@pytest.fixture
def commands(uneven, tmp_path):
    trips, work = tmp_path / "trips.csv", tmp_path / "work.csv"
    asked = random_requests(0, 20)
    asked.loc[3, ["from_lat", "from_lon"]] = 0
    asked.rename(columns=TAXI_COLUMNS).to_csv(trips, index=False)
    offered = random_points(np.random.default_rng(0), 20)
    offered.loc[3] = 0
    offered.assign(pay=4.5, start=asked["time"], minutes=2).to_csv(work, sep=";", decimal=",")
    start = "--from", text_at(0, 0)
    return {
        "rideshare": ("rideshare", uneven.store, "--requests", trips, "--vehicles", 3),
        "assign": ("assign", uneven.store, "--requests", trips, "--drivers", 3, "--rush-hour"),
        "tasks": ("tasks", uneven.store, "--tasks", work, *start, "--to", text_at(2000, 2000)),
        "jobs": ("jobs", uneven.store, "--jobs", work, *start, "--mode", "drive"),
    }


@pytest.mark.parametrize(
    ("name", "said", "keys"),
    [
        (
            "rideshare",
            "of 19 requests served",
            {"served", "total_travel_s", "queries", "elapsed_s"},
        ),
        ("assign", "of 19 customers", {"matches", "longest_wait_s", "longest_idle_s", "objective"}),
        ("tasks", "of 20 tasks are in reach", {"skyline", "is_exact"}),
        ("jobs", "the shift's 19 jobs", {"utility", "rows", "is_exact"}),
    ],
)
def test_each_prints_a_summary_or_json_and_writes_its_plan(
    cli, commands, tmp_path, name, said, keys
):
    status, out, _ = cli(*commands[name], "--geojson", plan := tmp_path / "plan.geojson")
    assert status == 0
    assert said in out
    assert "1 zero_coordinates" in out
    assert set(gpd.read_file(plan).geom_type.dropna()) == {"LineString"}
    assert json.loads(plan.read_text())["rejected"][0]["row"] == 5

    summary = json.loads(cli(*commands[name], "--json")[1])
    assert keys <= summary.keys()
    assert summary["rejected"] == {"zero_coordinates": 1}


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("rideshare", ("--vehicles", 0), "vehicles must be from 1"),
        ("rideshare", ("--fleet", "cars.csv"), "either --vehicles or --fleet"),
        ("rideshare", ("--deadline-min", "nan"), "deadline_min must be"),
        ("rideshare", ("--algorithm", "lineer"), "did you mean 'linear'"),
        ("rideshare", ("--requests", "nowhere.csv"), "no such file"),
        ("rideshare", ("--geojson", "nowhere/plan.json"), "folder does not exist"),
        ("assign", ("--batch-s", 0), "batch_s must be"),
        ("assign", ("--risk-weight", -1), "risk_weight must be"),
        ("tasks", ("--to", "48.8,2.3"), "from the nearest street"),
        ("jobs", ("--from", "48.8,2.3"), "from the nearest street"),
        ("jobs", ("--start", "2024-06-03T10:00", "--end", "2024-06-03T09:00"), "before it starts"),
        ("jobs", ("--mode", "walk", "--rush-hour"), "cars only"),
    ],
)
def test_a_mistake_gets_one_message(refused, commands, name, options, cause):
    assert cause in refused(*commands[name], *options)
