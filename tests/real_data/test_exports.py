import shutil

import pytest
import shapely

from tests.support.routers import osrm_route, valhalla, valhalla_route

ACROSS_THE_CENTRE = (51.5888, -3.0005), (51.5790, -2.9850)


@pytest.fixture
def osm(real_data, tmp_path):
    return shutil.copyfile(real_data / "newport/newport.osm.pbf", tmp_path / "map.osm.pbf")


def risk_along(line, graph):
    """Sum the risk of the nearest edge, a step at a time, along another router's line."""
    plane = graph._streets.manifest.plane
    (line,) = plane.project([line])
    steps = shapely.line_interpolate_point(line, range(0, int(line.length), 10))
    _, nearest = shapely.STRtree(plane.project(graph.edges.geometry)).query_nearest(
        steps, all_matches=False
    )
    return 10 * (graph.edges["risk"] / graph.edges["length_m"]).iloc[nearest].sum()


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_valhalla_takes_a_whole_citys_lines_and_finds_less_risk(newport, osm, cli, mode):
    weights = osm.with_name("weights.json")
    with valhalla(osm) as url:
        status, _, err = cli(
            "export",
            newport.store,
            "--format",
            "valhalla",
            "--mode",
            mode,
            "-o",
            weights,
            "--valhalla-url",
            url,
        )
        assert status == 0, err
        plain, weighted = (valhalla_route(url, mode, ACROSS_THE_CENTRE, w) for w in (None, weights))
    assert risk_along(weighted, newport.graph(mode)) < 0.8 * risk_along(plain, newport.graph(mode))


def test_osrm_finds_less_risk(newport, osm, cli):
    weights = osm.with_name("weights.csv")
    cli("export", newport.store, "--format", "osrm", "-o", weights)
    plain, weighted = (osrm_route(osm, "walk", ACROSS_THE_CENTRE, w) for w in (None, weights))
    assert risk_along(weighted, newport.graph()) < 0.8 * risk_along(plain, newport.graph())
