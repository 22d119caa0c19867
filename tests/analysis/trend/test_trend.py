import json
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import wayscore
from tests.support.maps import at, grid
from tests.support.towns import Town
from wayscore.scored.memory_version import MemoryVersion
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import find_version

OLD_STORE = Path(__file__).parents[2] / "promises/stores/0.1.0/store"
DATES = ("2023-01-01", "2024-01-01", "2024-01-08")


def shape(make, *corners):
    return make([at(*corner)[::-1] for corner in corners])


WARDS = gpd.GeoSeries(
    [shape(shapely.MultiPoint, (x, -50), (x + 450, 850)).envelope for x in (-50, 400, 9000)],
    ["west", "east", "far"],
    crs=4326,
).to_crs(27700)


def incidents():
    """Avenue 1 in the west has 200 a year, and half of that from 2023. Avenue 5 stays at 200."""
    rng = np.random.default_rng(1)
    days = pd.Timestamp("2021-01-01") + pd.to_timedelta(rng.uniform(0, 1110, 1200), "D")
    east_m = rng.choice([0, 800], len(days))
    places = [
        at(east, north) for east, north in zip(east_m, rng.uniform(0, 800, 1200), strict=True)
    ]
    table = pd.DataFrame(places, columns=["lat", "lon"]).assign(date=days.floor("min"))
    return table[(east_m > 0) | (days.year < 2023) | (rng.random(1200) < 0.5)]


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """The published version is made first, and is as of the last date."""
    town = Town(tmp_path_factory.mktemp("history"))
    town.settings["network"]["modes"], town.settings["influence"] = ["walk"], {"enabled": False}
    town.write("incidents.csv", incidents().to_csv(index=False))
    town.add_source("incidents", path="incidents.csv", label="assault")
    graphs = [wayscore.run(town.config, date, study=date < DATES[2]) for date in DATES[::-1]]
    return town, graphs[::-1]


def test_a_halved_ward_fell_and_a_steady_one_is_noise(history):
    town, graphs = history
    table = wayscore.trend(town.config, WARDS)
    west, east, far = (table[table["zone"] == name] for name in WARDS.index)
    assert list(west["version"]) == [graph.version for graph in graphs]
    assert list(west["is_study"]) == [True, True, False]
    assert list(west["change"][1:]) == ["fell", "noise"]
    assert list(west["change_since_first"][1:]) == ["fell", "fell"]
    assert west["ratio"].iloc[1] == pytest.approx(0.5, abs=0.12)
    assert west["new_incidents"].iloc[1] == len(
        incidents().query("lon == -3 and date.dt.year == 2023")
    )
    assert list(east["is_noise"][1:]) == [True, True]
    assert far[["safety", "change"]].isna().all(axis=None)
    assert west["safety"].iloc[0] == graphs[0].zones(WARDS).loc["west", "safety"]
    assert list(wayscore.trend(graphs[:2], WARDS[:0])) == list(table)


def test_a_street_is_followed_by_name_key_or_line(history):
    graphs = history[1][:2]
    key = graphs[0].edges.query("u == 35 and v == 25")["edge_key"].item()
    named = wayscore.trend(graphs, streets=["avenue 1", key])[1::2]
    line = wayscore.trend(graphs, streets=shape(shapely.LineString, (3, 50), (3, 750)))[1:]
    assert [*named["length_m"], *line["length_m"]] == pytest.approx([800, 200, 700], abs=1)
    assert [*named["change"], *line["change"]] == ["fell", "noise", "fell"]
    with pytest.raises(wayscore.WayscoreError, match="did you mean 'Alder Street'"):
        wayscore.trend(graphs, streets="Aldre Street")


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (lambda m: setattr(m, "wayscore_version", "9.0"), "another release made it"),
        (lambda m: setattr(m.sources["incidents"], "status", "stale"), "incidents is stale"),
        (lambda m: m.sources.update(more=m.sources["incidents"]), "more is a new source"),
    ],
)
def test_a_change_in_how_it_was_made_is_not_one_in_the_street(history, change, note):
    town, graphs = history
    version = find_version(town.store)
    change(version.manifest)
    files = {name: version.read(name) for name in version.manifest.files}
    later = wayscore.Graph(ScoredStreets(MemoryVersion(version.manifest, files), "walk"))
    row = wayscore.trend([graphs[0], later]).iloc[1]
    assert (row["zone"], row["change"], row["notes"]) == ("town", "not comparable", note)


def test_another_map_other_settings_and_revised_records_are_named(history, tmp_path):
    (tmp_path / "map.osm").write_bytes(grid().node(1, -40, 0).way(1, 11).xml())
    later = wayscore.build(
        *(tmp_path / "map.osm", "Europe/London"),
        incidents={"data": incidents().query("lon == -3"), "label": "assault"},
        scoring={"risk": {"prior_per_km2": 9}},
        as_of=DATES[2],
        modes=["walk"],
    )
    assert list(wayscore.trend([history[1][1], later], WARDS[:2])["notes"][1::2]) == [
        "its settings are different; its map is different",
        "its settings are different; incidents has revised its earlier records",
    ]


def test_the_command_reads_the_first_release_and_passes_over_damage(history, tmp_path, cli):
    shutil.copytree(history[0].store, tmp_path, dirs_exist_ok=True)
    shutil.copytree(OLD_STORE / "graphs", tmp_path / "studies", dirs_exist_ok=True)
    (tmp_path / "studies" / history[1][1].version / "evidence.parquet").write_text("cut")
    status, out, err = cli("trend", tmp_path, "--json", "-o", tmp_path / "trend.csv")
    rows = json.loads(out)["rows"]
    assert (status, len(rows), rows[0]["as_of"]) == (0, 3, "2023-01-01T00:00:00+00:00")
    assert "another release made it" in rows[2]["notes"]
    assert f"{history[1][1].version} is left out" in err
    assert "x fell" in cli("trend", history[0].store, "--street", "Avenue 1")[1]
