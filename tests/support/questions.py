"""An uneven grid, and north of it a separate piece of map for each special case."""

import networkx as nx
import numpy as np
import shapely

from tests.support.maps import Map, at

SIDE, BLOCK_M = 6, 150
PARK, RIVER, DARK, STEPS, ACCESS = 3000, 5000, 7000, 9000, 11000  # metres north
_NODES = [100 + 10 * row + column for row in range(SIDE) for column in range(SIDE)]
GRID = [node for node in _NODES if node not in (100, 105, 150, 155)]  # Corners are no junctions.


def questions_town(town):
    random, osm = np.random.default_rng(23), Map()
    _grid(osm, random)
    for first, north, middle in (
        (1, PARK, {"highway": "footway", "opening_hours": "07:00-21:00", "name": "Rose Walk"}),
        (11, STEPS, {"highway": "steps"}),
        (51, ACCESS, {"motor_vehicle:conditional": "destination @ (08:00-09:00)"}),
    ):
        for step in range(4):
            osm.node(first + step, 200 * step, north)
        osm.way(first, first + 1).way(first + 1, first + 2, **middle).way(first + 2, first + 3)
        for step in (1, 2):
            osm.node(first + 4 + step, 200 * step, north + 50).way(first + step, first + 4 + step)
    osm.node(58, 200, ACCESS + 400).node(59, 400, ACCESS + 400).way(56, 58, 59, 57)
    _river(osm)
    _dark_short_cuts(osm)
    osm.node(61, -100, 0).node(62, -100, 40).way(61, 62, highway="footway")  # detached
    town.set_map(osm)
    town.add_incidents(*random.uniform(0, (SIDE - 1) * BLOCK_M, (25, 2)).tolist())
    town.run()
    return town


def _grid(osm, random):
    for node in _NODES:
        row, column = divmod(node - 100, 10)
        osm.node(node, *(BLOCK_M * np.array([column, row]) + random.uniform(-25, 25, 2)))
    ways = {}
    for node in _NODES:
        for other in {node + 1, node + 10}.intersection(_NODES):
            is_one_way = other == node + 1 and node // 10 == 13
            lit = random.choice(["yes", "no", ""])
            osm.way(node, other, name=f"Street {node}-{other}", lit=lit, oneway="yes" * is_one_way)
            ways[node, other] = len(osm.ways)
    osm.restriction("no_straight_on", [ways[110, 111]], 111, [ways[111, 112]])


def _river(osm):
    """Two banks 24 m apart, with a bridge at each end."""
    for first, north in ((21, RIVER), (24, RIVER + 24)):
        for step in range(3):
            osm.node(first + step, 400 * step, north)
        osm.way(first, first + 1, first + 2)
    osm.way(21, 24, bridge="yes").way(23, 26, bridge="yes")
    osm.node(27, -200, RIVER + 12).node(28, 1000, RIVER + 12)
    osm.way(27, 28, highway=None, waterway="river")


def _dark_short_cuts(osm):
    """Two unlit lanes in a row, each with a lit way round, and then a street without a tag."""
    for id_, east in zip(range(31, 37), (0, 300, 400, 700, 800, 1000), strict=True):
        osm.node(id_, east, DARK)
    osm.node(41, 150, DARK + 100).node(42, 550, DARK + 110).node(43, 800, DARK + 50)
    osm.way(31, 32, lit="no", name="First Lane").way(33, 34, lit="no", name="Second Lane")
    for nodes in ((31, 41, 32), (32, 33), (33, 42, 34), (34, 35), (35, 43)):
        osm.way(*nodes, lit="yes")
    osm.node(44, -50, DARK).way(44, 31, lit="yes").way(35, 36, name="Plain Street")


def place_of(graph, node):
    point = graph.nodes.set_index("node_id").geometry[node]
    return point.y, point.x


def point(east_m, north_m):
    return shapely.Point(at(east_m, north_m)[::-1])


def line_of(*corners):
    return shapely.LineString([point(*corner) for corner in corners])


def network_of(graph):
    edges = graph.edges.drop(columns="geometry")
    return nx.from_pandas_edgelist(edges, "u", "v", True, nx.MultiDiGraph)
