import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import wayscore
from tests.support.antimeridian import map_across
from tests.support.maps import at, grid

OLD_STORE = Path(__file__).parents[2] / "promises/stores/0.1.0/store"


def box(west, south, east, north):
    return shapely.box(*at(west, south)[::-1], *at(east, north)[::-1])


def zones(**shapes):
    return gpd.GeoDataFrame(
        {"n": range(len(shapes))}, [*shapes], geometry=[*shapes.values()], crs=4326
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("zones")).joinpath("map.osm").write_bytes(grid().xml())
    incidents = pd.DataFrame([at(100, 0), at(400, 300), at(700, 600)], columns=["lat", "lon"])
    incidents = incidents.assign(date="2024-05-01 12:00", category="assault")
    wayscore.build(
        *(folder / "map.osm", "Europe/London"),
        incidents=incidents,
        as_of="2024-07-01",
        modes=["walk"],
        save_to=folder,
    )
    return folder


@pytest.fixture(scope="module")
def graph(folder):
    return wayscore.load(folder)


def test_streets_are_cut_at_the_border_and_weighted_by_length(graph):
    given = zones(cross=box(350, 350, 500, 450)).to_crs(27700)
    found = graph.zones(given)
    arms = graph.edges.query("u == 33").set_index("v")
    inside_m = pd.Series({23: 50, 32: 50, 34: 100, 43: 50})
    row = found.loc["cross"]
    assert row["length_m"] == pytest.approx(250, abs=0.1)
    assert row["risk"] == pytest.approx(arms["risk"] @ inside_m / 200, rel=1e-3)
    assert row["safety"] == pytest.approx(arms["safety"] @ inside_m / 250, rel=1e-3)
    assert (found.crs, row["n"], list(given)) == (given.crs, 0, ["n", "geometry"])


def test_zones_that_meet_along_a_street_add_up_to_the_city(graph):
    found = graph.zones(zones(west=box(0, 0, 400, 800), east=box(400, 0, 800, 800)))
    streets = graph.edges.drop_duplicates("street_id")
    for column in ("length_m", "risk", "incident_rate"):
        assert found[column].sum() == pytest.approx(streets[column].sum())
    assert list(found["length_m"]) == pytest.approx([4000, 4000], abs=1)
    assert list(found["incidents"]) == list(found["evidence.incidents"]) == [2, 1]


def test_overlapping_invalid_missing_and_far_zones(graph):
    corners = [at(*corner)[::-1] for corner in ((-50, -50), (-50, 850), (850, -50), (850, 850))]
    everything = box(-900, -50, 850, 850)
    found = graph.zones(
        zones(
            one=everything,
            again=everything,
            bow=shapely.Polygon(corners),
            far=shapely.box(170, -20, 171, -19),
            none=None,
        )
    )
    assert list(found["length_m"]) == pytest.approx([8000, 8000, 4000, 0, 0], abs=2)
    assert found.loc["one", "mapped_share"] == pytest.approx(800**2 / (1750 * 900), 1e-3)
    assert found.loc[["far", "none"], ["safety", "risk", "incident_rate"]].isna().all(axis=None)
    assert list(found["error"].dropna()) == [
        "no street of the graph lies in it",
        "it has no geometry",
    ]
    assert list(graph.zones(zones())) == list(found)


def test_own_risk_counts_and_own_columns_stay(graph):
    given = zones(all=box(-50, -50, 850, 850)).assign(risk="high")
    row = graph.with_risk(graph.edges["length_m"] / 500).zones(given).loc["all"]
    assert (row["risk_per_km"], row["risk_given"]) == (pytest.approx(2), "high")


def test_a_graph_of_the_first_release_has_no_incident_rate():
    (row,) = wayscore.load(OLD_STORE).zones(shapely.box(-180, -90, 180, 90)).itertuples()
    assert row.risk_per_km > 0
    assert np.isnan(row.incident_rate)


def test_a_zone_may_cross_longitude_180(tmp_path):
    (osm := tmp_path / "map.osm").write_bytes(map_across().xml())
    graph = wayscore.build(osm, "Asia/Anadyr", modes=["walk"])
    sides = [(179.9, -179.9), (179.9, 180), (-180, -179.9)]
    across, west, east = graph.zones([shapely.box(w, 64, e, 66) for w, e in sides])["length_m"]
    assert across == pytest.approx(graph.edges["length_m"].sum() / 2)
    assert [west, east] == pytest.approx([across / 2] * 2, 1e-3)


def test_the_command_names_its_zones(folder, cli, refused):
    wards = zones(Docks=box(-50, -50, 300, 850), Moor=box(5000, 0, 6000, 800))
    wards.rename_axis("ward_name").reset_index().to_file(file := folder / "wards.geojson")
    status, out, _ = cli("zones", folder, "--zones", file, "--json", "-o", folder / "out.csv")
    docks, moor = (feature["properties"] for feature in json.loads(out)["features"])
    assert (status, docks["zone"], docks["incidents"], moor["safety"]) == (0, "Docks", 1, None)
    assert list(pd.read_csv(folder / "out.csv")["zone"]) == ["Docks", "Moor"]
    assert "The graph has no street in Moor." in cli("zones", folder, "--zones", file)[1]
    assert "overwritten" in refused("zones", folder, "--zones", file, "-o", file)
