"""Each export is read by the tool that it is for, where that tool can be installed."""

import json
from xml.etree import ElementTree

import duckdb
import osmium
import osmnx
import pandas as pd
import pyogrio
import pytest
import shapely

import wayscore
from tests.support import postgres
from tests.support.availability import unavailable
from tests.support.maps import at, grid
from tests.support.routers import osrm_route, valhalla, valhalla_route
from wayscore.exports import FORMATS
from wayscore.schema.columns import SCORES

ENDS = at(10, 400), at(790, 400)
NAME = "=1+O'Neil's \\. \"Row\"); DROP TABLE x; -- <é&>"
HOT_SPOT = shapely.Point(at(300, 400)[::-1])


@pytest.fixture
def export(town, cli):
    osm = grid().node(99, 600, 900).way(54, 99, name=NAME)
    town.set_map(osm)
    town.add_incidents(*[(300, 400)] * 20, invented=True, attribution="Town Police\n\\! echo")
    town.run()

    def run(name, *options):
        path = town.folder / f"out{FORMATS[name].suffix}"
        status, _, err = cli("export", town.store, "--format", name, "-o", path, *options)
        assert status == 0, err
        return path

    return run


@pytest.mark.parametrize("name", ["gpkg", "geojson"])
def test_gdal_reads_every_score(town, export, name):
    read = pyogrio.read_dataframe(export(name), layer=0)
    edges = town.graph().edges
    pd.testing.assert_frame_equal(
        pd.DataFrame(read[list(SCORES)]), pd.DataFrame(edges[list(SCORES)])
    )
    assert read.crs.to_epsg() == 4326
    assert read.geometry.geom_equals_exact(edges.geometry, 1e-9).all()
    assert NAME in set(read["name"])


def test_the_style_gives_every_edge_exactly_one_class(town, export):
    path = export("gpkg")
    style = pyogrio.read_dataframe(path, layer="layer_styles")["styleQML"].item()
    assert style == path.with_suffix(".qml").read_text()
    filters = [rule.get("filter") for rule in ElementTree.fromstring(style).iter("rule")]
    matched = [
        pyogrio.read_dataframe(path, layer="edges", where=where)["edge_id"] for where in filters
    ]
    assert sorted(pd.concat(matched)) == town.graph().edges["edge_id"].tolist()


def test_duckdb_reads_the_geojson(town, export):
    query = "SELECT sum(risk) FROM read_json(?)"
    ((total,),) = duckdb.connect().execute(query, [str(export("geojson"))]).fetchall()
    assert total == pytest.approx(town.graph().edges["risk"].sum())


def test_osmnx_loads_numeric_scores_and_routes_as_before(town, export):
    graph = osmnx.load_graphml(export("graphml"), edge_dtypes=wayscore.GRAPHML_DTYPES)
    assert all(
        type(data[score]) is float for *_, data in graph.edges(data=True) for score in SCORES
    )
    route = osmnx.routing.route_to_gdf(
        graph, osmnx.shortest_path(graph, 31, 35, weight="risk"), weight="risk"
    )
    assert route["risk"].sum() == pytest.approx(
        town.graph().route(at(0, 400), at(800, 400), overhead=200).risk
    )


def test_pgrouting_avoids_the_risky_street_and_names_stay_text(town, export):
    if not postgres.binaries():
        unavailable("PostgreSQL with pgRouting is not installed")
    script = export("pgrouting").read_text()
    edges = "SELECT id, source, target, {} AS cost FROM wayscore_town_walk"
    path = f"SELECT node FROM pgr_dijkstra('{edges}', 31, 35);"
    with postgres.postgres() as psql:
        assert psql(script) == psql(script) == []
        assert psql(path.format("length_m")) == ["31", "32", "33", "34", "35"]
        assert not {"32", "33"} <= set(psql(path.format("cost")))
        assert psql("SELECT DISTINCT name FROM wayscore_town_walk WHERE source = 99") == [NAME]


def test_csv_exports_hold_only_numbers_so_no_name_becomes_a_formula(export):
    for name, header in (("osrm", None), ("openrouteservice", 0)):
        assert all(kind.kind in "if" for kind in pd.read_csv(export(name), header=header).dtypes)


@pytest.fixture
def pbf(town, export):
    path = town.folder / "map.osm.pbf"
    with osmium.SimpleWriter(path) as writer:
        for thing in osmium.FileProcessor(town.folder / "map.osm"):
            writer.add(thing)
    return path


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_osrm_avoids_the_risky_street(export, pbf, mode):
    assert osrm_route(pbf, mode, ENDS).distance(HOT_SPOT) < 1e-5
    assert osrm_route(pbf, mode, ENDS, export("osrm", "--mode", mode)).distance(HOT_SPOT) > 1e-3


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_valhalla_avoids_the_risky_street(export, pbf, mode):
    weights = export("valhalla", "--mode", mode)
    with valhalla(pbf) as url:
        assert valhalla_route(url, mode, ENDS).distance(HOT_SPOT) < 1e-5
        assert valhalla_route(url, mode, ENDS, weights).distance(HOT_SPOT) > 1e-3


def test_osrm_gets_true_speeds_for_every_pair_of_neighbouring_nodes(export):
    rows = pd.read_csv(export("osrm"), names=["a", "b", "kmh", "rate"], index_col=["a", "b"])
    assert len(rows) == 2 * 41
    assert set(rows["kmh"]) == {4.8}
    assert (
        rows["rate"][32, 33]
        == rows["rate"].min()
        < rows["rate"][11, 12]
        == pytest.approx(4.8 / 3.6, abs=1e-3)
    )


def test_the_graphhopper_model_slows_an_area_that_holds_the_risky_street(export):
    model = json.loads(export("graphhopper").read_text())
    areas = {
        f"in_{area['id']}": shapely.geometry.shape(area["geometry"])
        for area in model["areas"]["features"]
    }
    first, *others = model["priority"]
    assert [first["if"], *(rule["else_if"] for rule in others)] == list(areas)
    assert 0 < float(first["multiply_by"]) < 0.2
    assert areas[first["if"]].contains(HOT_SPOT)
    assert all(
        area.is_valid and not area.intersects(shapely.Point(at(700, 0)[::-1]))
        for area in areas.values()
    )


def test_openrouteservice_gets_every_way_between_0_and_1(export):
    risk = pd.read_csv(export("openrouteservice"), index_col="osmId")["risk"]
    assert (risk.index.tolist(), risk.idxmax()) == (list(range(1, 12)), 3)
    assert risk.between(0, 1).all()


def test_every_format_says_that_its_evidence_is_invented(town, export):
    for name in FORMATS:
        export(name)
        files = list(town.folder.glob("out.*"))
        assert any(b"invented evidence" in file.read_bytes() for file in files), name
        for file in files:
            file.unlink()


def test_a_geopackage_keeps_a_name_without_its_suffix_and_warns(town, export, cli):
    for name, is_warned in (("gis", True), ("gis.GPKG", False)):
        _, _, err = cli("export", town.store, "--format", "gpkg", "-o", town.folder / name)
        assert (town.folder / name).is_file()
        assert ("to end in .gpkg" in err) == is_warned


def test_mistakes_are_named(town, export, refused, site):
    assert "HTTP 404" in refused(
        "export", town.store, "--format", "valhalla", "--valhalla-url", site.url
    )
    assert "did you mean 'valhalla'" in refused("export", town.store, "--format", "valhala")
    assert "end it in .gpkg" in refused(
        "export", town.store, "--format", "gpkg", "-o", town.folder / "a.qml"
    )
    assert "give a --format" in refused("export", town.store, "-o", "out.csv")
    assert "unknown profile" in refused("export", town.store, "--format", "osrm", "--profile", "x")
    assert "strength must be" in refused(
        "export", town.store, "--format", "osrm", "--strength", "nan"
    )
