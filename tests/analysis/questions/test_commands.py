import json
from pathlib import Path

import geopandas as gpd
import pytest

import wayscore
from tests.support import antimeridian
from tests.support.maps import at, text_at
from tests.support.questions import DARK, PARK, line_of, point

WEST, EAST = text_at(-50, DARK), text_at(900, DARK)


def rows_of(out):
    return [feature["properties"] for feature in json.loads(out)["features"]]


def gpx(*elements):
    return f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{"".join(elements)}</gpx>'


def gpx_points(tag, *east_m):
    return "".join('<{} lat="{}" lon="{}"/>'.format(tag, *at(east, PARK)) for east in east_m)


@pytest.fixture
def homes(tmp_path):
    path = tmp_path / "homes.csv"
    path.write_text(f"id,lat,lon,Pupils\n007,{WEST},12\n008,{text_at(0, 0)},5\n")
    return path


def test_reach_gives_edges_or_outlines(cli, built, walk, homes, tmp_path):
    status, out, _ = cli("reach", built.store, "--from", WEST, "--minutes", 3, "--json")
    expected = walk.reach(WEST, minutes=3)
    assert (status, [row["edge_id"] for row in rows_of(out)]) == (0, list(expected["edge_id"]))
    assert "3.0 min" in cli("reach", built.store, "--from", WEST, "--minutes", 3)[1]

    limits, path = ("--minutes", 2, "--minutes", 4), tmp_path / "areas.gpkg"
    status, out, _ = cli("reach", built.store, "--origins", homes, *limits, "--outline", "-o", path)
    assert (status, list(gpd.read_file(path)["from_id"])) == (0, ["007", "007", "008", "008"])


def test_usage_counts_a_column_and_tells_of_trips_without_a_route(cli, built, homes):
    arguments = "usage", built.store, "--origins", homes, "--to", EAST, "--trips", "pupils"
    status, out, err = cli(*arguments, "--json")
    assert (status, {row["trips"] for row in rows_of(out)}) == (0, {12})
    assert json.loads(out)["trips_without_route"] == 5
    assert "warning: 1 of 2 rows has no route" in err
    assert "12 with a route, 5 without" in cli(*arguments)[1]


def test_both_ends_may_be_layers_of_one_file(cli, built, tmp_path):
    path = tmp_path / "town.gpkg"
    for layer, east_m, pupils in ("schools", [900], [300]), ("homes", [-50, 0], [2, 3]):
        points = [point(east, DARK) for east in east_m]
        gpd.GeoDataFrame({"pupils": pupils}, geometry=points, crs=4326).to_file(path, layer=layer)
    files = "--origins", path, "--destinations", path
    layers = "--layer", "homes", "--destinations-layer", "schools"
    out = cli("usage", built.store, *files, *layers, "--trips", "pupils")[1]
    assert "5 with a route, 0 without" in out


def test_priorities_ranks_the_streets_of_a_file_of_pairs(cli, built, tmp_path):
    (pairs := tmp_path / "pairs.csv").write_text(
        f"from_lat,from_lon,to_lat,to_lon\n{WEST},{EAST}\n"
    )
    status, out, err = cli("priorities", built.store, "--pairs", pairs, "--factor", "lighting")
    assert status == 0
    assert "night was taken" in err
    assert next(row for row in out.splitlines() if "First Lane" in row).endswith("unlit")


def test_score_reads_tracks_routes_and_lines(cli, built, tmp_path):
    segments = (f"<trkseg>{gpx_points('trkpt', *ends)}</trkseg>" for ends in ((0, 100), (300, 350)))
    track = f"<trk><name>Home</name>{''.join(segments)}</trk>".replace(
        "</trkseg>", '<trkpt lat="0" lon="0"/></trkseg>', 1
    )
    route = f"<rte>{gpx_points('rtept', 0, 200)}</rte>"
    paths = [tmp_path / name for name in ("track.gpx", "route.GPX", "lines.geojson")]
    paths[0].write_text(gpx(route, track))
    paths[1].write_text(gpx(route))
    gpd.GeoSeries(
        [line_of((0, PARK), (50, PARK)), line_of((0, -900), (90, -900))], crs=4326
    ).to_file(paths[2])
    status, out, err = cli("score", built.store, *paths, "--json")
    rows = rows_of(out)
    assert (status, rows[0]["name"], rows[3]["risk"]) == (0, "Home", None)
    assert [row["length_m"] for row in rows] == pytest.approx([150, 200, 50, 90], rel=0.002)
    assert "no usable position" in err
    assert "follows no street" in cli("score", built.store, paths[2])[1]


def test_mistakes_are_refused(refused, built, homes, tmp_path):
    (waypoints := tmp_path / "stops.gpx").write_text(gpx(gpx_points("wpt", 0, 100)))
    trips = built.store, "--origins", homes, "--to", EAST
    assert "--minutes" in refused("reach", built.store, "--from", WEST)
    assert "give --pairs" in refused("usage", built.store, "--origins", homes)
    assert "takes degrees" in refused("usage", built.store, "--pairs", homes, "--crs", "EPSG:27700")
    assert "children" in refused("usage", *trips, "--trips", "children")
    assert "overwritten" in refused("usage", *trips, "-o", homes)
    assert "factors are" in refused("priorities", *trips, "--factor", "bears")
    assert "waypoints make no line" in refused("score", built.store, waypoints)
    assert "must hold lines" in refused("score", built.store, homes)


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_a_graph_of_the_first_release_answers_them_all(mode):
    graph = wayscore.load(Path(__file__).parents[2] / "promises/stores/0.1.0/store", mode)
    a, b = at(0, 0), at(2400, 0)
    route = graph.route(a, b, at="night")
    assert graph.reach(a, minutes=1)["arrival_s"].max() == pytest.approx(60)
    assert graph.reach_outline(a, minutes=1)["area_km2"][0] > 0
    assert set(graph.usage(a, b, at="night").query("trips > 0").index) == set(route.edge_ids)
    assert graph.priorities(a, b, factor="darkness")["risk_saved"].sum() > 0
    assert graph.score(route, at="night")["risk"][0] == pytest.approx(route.risk)


@pytest.mark.usefixtures("on_foot")
def test_outlines_and_tracks_cross_longitude_180(town):
    town.set_map(antimeridian.map_across())
    town.run()
    graph = town.graph()
    (outline,) = graph.reach_outline(antimeridian.WEST, minutes=20).geometry
    assert (outline.is_valid, len(outline.geoms), outline.area < 1e-3) == (True, 2, True)
    route = graph.route(antimeridian.WEST, antimeridian.EAST)
    assert graph.score(route)["risk"][0] == pytest.approx(route.risk)
