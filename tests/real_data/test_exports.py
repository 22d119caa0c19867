import shutil

import pandas as pd
import pytest
import shapely

from tests.support.routers import osrm, osrm_line, osrm_totals, valhalla, valhalla_routes
from wayscore import WayscoreError

ACROSS_THE_CENTRE = (51.5888, -3.0005), (51.5790, -2.9850)
OTHER_TRIPS = (
    ((51.5784521, -3.0647096), (51.5616479, -3.024539)),
    ((51.5905303, -2.9596262), (51.5867473, -2.9968098)),
    ((51.5310199, -3.0613953), (51.591848, -2.9589134)),
)


@pytest.fixture
def osm(real_data, tmp_path):
    return shutil.copyfile(real_data / "newport/newport.osm.pbf", tmp_path / "map.osm.pbf")


def random_trips(town, count):
    """Their ends are junctions of roads, so that they serve both modes."""
    nodes = town.graph("drive").nodes.geometry.sample(2 * count, random_state=0)
    points = list(zip(nodes.y, nodes.x, strict=True))
    return list(zip(points[::2], points[1::2], strict=True))


def is_open(graph, ends):
    try:
        graph.route(*ends, algorithm="shortest")
    except WayscoreError as error:
        return " is closed " not in str(error)
    return True


def risk_along(lines, graph):
    """Sum the risk of the nearest edge, a step at a time, along another router's lines."""
    plane = graph._streets.manifest.plane
    steps = [
        step
        for line in plane.project(lines)
        for step in shapely.line_interpolate_point(line, range(0, int(line.length), 10))
    ]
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
        trips = [ACROSS_THE_CENTRE, *OTHER_TRIPS]
        plain, weighted = (valhalla_routes(url, mode, trips, w) for w in (None, weights))
    assert risk_along(weighted, newport.graph(mode)) < 0.8 * risk_along(plain, newport.graph(mode))


def test_osrm_finds_less_risk(newport, osm, cli):
    weights = osm.with_name("weights.csv")
    cli("export", newport.store, "--format", "osrm", "-o", weights)
    with osrm(osm, "walk") as url:
        plain = [osrm_line(url, ends) for ends in random_trips(newport, 10)]
    with osrm(osm, "walk", weights) as url:
        weighted = [osrm_line(url, ends) for ends in random_trips(newport, 10)]
    assert risk_along(weighted, newport.graph()) < 0.8 * risk_along(plain, newport.graph())


@pytest.mark.parametrize(("mode", "most"), [("walk", 0.8), ("drive", 0.97)])
def test_osrm_takes_fewer_turns_with_the_turn_penalties(newport, osm, cli, mode, most):
    """docs/benchmarks.md gives what this prints. The car profile already has a price on turns."""
    speeds = osm.with_name("weights.csv")
    cli("export", newport.store, "--format", "osrm", "--mode", mode, "--strength", 0, "-o", speeds)
    # The speeds close what is closed, so OSRM too finds no way to an end in a park that is shut.
    graph, found = newport.graph(mode), {}
    trips = [ends for ends in random_trips(newport, 200) if is_open(graph, ends)]
    assert len(trips) >= 195
    for name, turns in (("without", None), ("with", speeds.with_suffix(".turns.csv"))):
        with osrm(osm, mode, speeds, turns) as url:
            found[name] = pd.DataFrame([osrm_totals(url, ends) for ends in trips])
    means = pd.DataFrame({name: totals.mean() for name, totals in found.items()})
    more = (found["with"]["turns"] > found["without"]["turns"]).mean()
    print(f"{len(trips)} trips\n{means.round(1)}\nTrips with more turns: {more:.1%}")
    assert means["with"]["turns"] < most * means["without"]["turns"]
    assert means["with"]["distance"] < 1.2 * means["without"]["distance"]
