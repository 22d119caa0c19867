import logging
import pickle
import tempfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import wayscore
from tests.support.extras import run_light
from tests.support.maps import at, grid
from tests.support.plugins import install
from tests.support.towns import Town
from wayscore import WayscoreError
from wayscore.schema.columns import SCORES

PLUGIN = """
from typing import Literal
from wayscore.plugins import Kind, TableReader, TableSource

class Benches(TableSource):
    kind: Literal["benches"]

KIND = Kind(Benches, reader=TableReader)
"""


def incidents():
    """Equal ids are one incident, and the last two rows cannot be used."""
    places = [at(100, 0), at(100, 0), at(400, 300), at(600, 700), at(90_000, 0), (np.nan, np.nan)]
    times = ["2024-01-05 23:30", "2024-01-05 23:30", "2024-06-10 14:00", *["2024-03-01 08:00"] * 3]
    return pd.DataFrame(places, columns=["lat", "lon"]).assign(
        case_number=["C1", "C1", "C2", "C3", "C4", "C5"],
        date=pd.to_datetime(times),
        category=["robbery", "assault", "assault", None, "assault", "assault"],
    )


@pytest.fixture(scope="module")
def osm(tmp_path_factory):
    (path := tmp_path_factory.mktemp("map") / "map.osm").write_bytes(grid().xml())
    return path


@pytest.fixture(scope="module")
def build(osm):
    def call(**keywords):
        return wayscore.build(osm, timezone="Europe/London", as_of="2024-07-01", **keywords)

    return call


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    town = Town(tmp_path_factory.mktemp("town"))
    town.write("incidents.csv", incidents().to_csv(index=False))
    town.add_source("incidents", path="incidents.csv")
    town.settings["influence"] = {"enabled": False}
    return town, wayscore.run(town.config, "2024-07-01")


def assert_same_scores(graph, other):
    pd.testing.assert_frame_equal(graph.edges[[*SCORES]], other.edges[[*SCORES]], rtol=1e-4)


def test_a_run_publishes_the_graph_that_it_returns(published):
    town, graph = published
    assert (graph.mode, graph.version) == ("walk", town.graph().version)
    assert graph.manifest["as_of"] == "2024-07-01T00:00:00+01:00"


def test_a_run_that_the_gate_holds_raises_and_a_study_leaves_the_latest(published, town):
    town.copy_from(published[0])
    town.settings["network"]["modes"] = ["walk"]
    with pytest.raises(WayscoreError, match=r"(?s)the drive graph is gone.*force=True"):
        wayscore.run(town.config, "2024-07-01")
    study = wayscore.run(town.config, pd.Timestamp("2024-02-01"), study=True)
    assert len(study.evidence) == 1
    assert town.graph().version == published[1].version


def test_a_frame_gives_the_scores_of_a_run_and_leaves_no_files(
    build, published, tmp_path, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    graph = build(incidents=(frame := incidents()))
    assert not list(tmp_path.iterdir())
    pd.testing.assert_frame_equal(frame, incidents())
    assert_same_scores(pickle.loads(pickle.dumps(graph)), published[1])
    assert list(graph.evidence["record_id"]) == ["C1", "C2", "C3"]
    assert (
        "incidents: 3 of 6 rows are rejected: 1 no_coordinates (id C5), "
        "1 outside_map (id C4), 1 same_incident (id C1). `graph.rejected` lists them."
    ) in graph.warnings


def test_types_systems_and_lists_change_no_score_and_the_map_is_built_once(
    build, published, caplog
):
    build()
    frame = incidents().astype({"category": "category", "case_number": "category"})
    frame["date"] = frame["date"].dt.tz_localize("Europe/London").dt.tz_convert("Asia/Tokyo")
    points = gpd.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    frame = gpd.GeoDataFrame(frame, geometry=points).to_crs(27700).rename_geometry("place")
    frame.index = pd.Index(["north", "south", "east", "west", "far", "none"], name="key")
    with caplog.at_level(logging.INFO, "wayscore"):
        graph = build(incidents=[frame[:3], frame[3:]])
    assert "Building streets" not in caplog.text
    assert_same_scores(graph, published[1])
    assert list(graph.evidence["record_id"]) == ["north", "east", "west"]


def test_sources_with_settings_and_of_plugins_are_saved_for_load(build, tmp_path, monkeypatch):
    install(tmp_path, monkeypatch, "benches", PLUGIN, {"benches": "KIND"})
    monkeypatch.chdir(tmp_path)
    frame = incidents()[2:4].drop(columns="case_number").rename(columns={"date": "x1"})
    frame.to_csv("more.csv", index=False)
    flood = gpd.GeoSeries([shapely.Point(at(200, 200)[::-1]).buffer(0.0005)], crs=4326)
    build(
        incidents={"data": [frame.set_axis([7, 7]), "more.csv"], "columns": {"time": "x1"}},
        layer=[{"data": flood, "factor": "flood"}],
        benches=pd.DataFrame([at(0, 0)], columns=["lat", "lon"]),
        lamps=None,
        save_to="saved",
    )
    graph = wayscore.load("saved", "drive")
    used = {name: source["used"] for name, source in graph.manifest["sources"].items()}
    assert used == {"incidents": 4, "layer": 1, "benches": 1}
    assert list(graph.evidence.query("item == 'DataFrame 1'")["record_id"]) == ["7", "7"]
    assert graph.factors["risk.flood"].any()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"incident": incidents()}, "no keyword 'incident'; did you mean 'incidents'"),
        ({"incidents": 5}, "incidents: 5 is no table"),
        ({"incidents": {"radius_m": 5}}, "needs the table as `data`"),
        ({"incidents": {"data": incidents(), "radius": 5}}, "^incidents: unknown setting 'radius'"),
        ({"incidents": "none.csv"}, "none.csv does not exist$"),
        ({"mode": "bike"}, "unknown mode 'bike'"),
        (
            {"incidents": incidents().drop(columns="date")},
            r'^incidents: the DataFrame has no column for time; .*"columns": \{"time": \.\.\.\}',
        ),
    ],
)
def test_a_mistake_gets_its_remedy(build, keywords, message):
    with pytest.raises(WayscoreError, match=message):
        build(**keywords)


def test_the_store_of_a_config_is_not_saved_to(build, published):
    with pytest.raises(WayscoreError, match="must pass its gate"):
        build(save_to=published[0].store)


def test_tables_need_only_the_light_extra(osm, tmp_path):
    incidents().assign(category="zorblat").to_csv(table := tmp_path / "incidents.csv")
    program = """
import os
os.environ.pop("WAYSCORE_OFFENCE_ENCODER", None)
import wayscore
from wayscore.config.registry import find_kind
for kind in "audits counts crashes district_crime lamps layer police_stations".split():
    find_kind(kind).loaded_reader
print(wayscore.build(sys.argv[1], "Europe/London", incidents=sys.argv[2]).warnings)
try:
    wayscore.build(sys.argv[1], "Europe/London", news=sys.argv[2])
except wayscore.WayscoreError as error:
    print(error)
"""
    done = run_light(program, osm, table)
    assert "torch is not installed; install wayscore[pipeline]" in done.stdout, done.stderr
    assert "news: this kind of source needs " in done.stdout
    assert done.stdout.endswith("install wayscore with its `pipeline` extra\n")
