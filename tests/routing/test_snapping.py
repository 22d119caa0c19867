from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from tests.support.maps import at, grid
from wayscore.geo import great_circle_m
from wayscore.routing.options import ALGORITHMS


def reference(edges, ends):
    """Cut the streets at both ends for real, in networkx. An end is (edge_id, share)."""
    graph = nx.MultiDiGraph()
    for edge in edges.itertuples():
        cuts = sorted(
            (share if on == edge.edge_id else 1 - share, name)
            for name, (on, share) in ends.items()
            if edges["street_id"][on] == edge.street_id
        )
        stops = [(0, edge.u), *cuts, (1, edge.v)]
        for (start, u), (end, v) in pairwise(stops):
            graph.add_edge(u, v, length=edge.length_m * (end - start))
    return graph


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_routes_between_points_on_streets_equal_those_on_a_graph_cut_there(town, mode):
    osm = grid()
    for way in (1, 2, 7, 8):
        osm.ways[way][1]["oneway"] = "yes" if way % 2 else "-1"
    town.set_map(osm.node(1, 300, 260).node(2, 260, 300).way(22, 1, 2, 22))
    town.add_incidents((300, 400), (500, 200))
    town.run()
    graph, random = town.graph(mode), np.random.default_rng(0)
    edges, plane = graph.edges, graph._streets.manifest.plane
    lines = plane.project(edges.geometry)

    for trial in range(50):
        chosen = random.choice(len(edges), 2) if trial % 3 else [random.choice(len(edges))] * 2
        ends = dict(zip("ab", zip(chosen, random.uniform(0.05, 0.95, 2), strict=True), strict=True))
        points = [lines[edge].interpolate(share, normalized=True) for edge, share in ends.values()]
        a, b = (plane.lon_lat(point.x, point.y)[::-1] for point in points)
        cut = reference(edges, ends)
        if not nx.has_path(cut, "a", "b"):
            continue
        for algorithm in ALGORITHMS:
            route = graph.route(a, b, algorithm=algorithm, overhead=50)
            lon, lat = np.array(route.geometry.coords).T
            assert route.shortest_length_m == pytest.approx(
                nx.shortest_path_length(cut, "a", "b", "length"), abs=0.01
            )
            assert route.length_m <= 1.5 * route.shortest_length_m + 1e-6
            assert great_circle_m(lon[:-1], lat[:-1], lon[1:], lat[1:]).sum() == pytest.approx(
                route.length_m, abs=0.01
            )
            assert (lat[0], lon[0], lat[-1], lon[-1]) == pytest.approx((*a, *b), abs=1e-7)


def test_part_of_an_edge_counts_in_proportion(town):
    town.run()
    graph = town.graph()
    route = graph.route(at(250, 210), at(300, 190))
    edge = graph.edges.iloc[route.edge_ids[0]]
    assert (len(route.edge_ids), edge["u"], edge["v"]) == (1, 22, 23)
    totals = route.length_m, route.travel_time_s, route.risk, route.score
    assert totals == pytest.approx(
        tuple(edge[["length_m", "travel_time_s", "risk", "safety_classic"]] / 4), rel=1e-3
    )
