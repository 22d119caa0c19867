"""A town with everything that may make two searches differ, and random places in it."""

from functools import cache

import numpy as np

from tests.support.maps import Map, at
from tests.support.towns import Town
from wayscore import WayscoreError

SIDE, BLOCK_M = 6, 150
DAYTIME = {"highway": "footway", "opening_hours": "07:00-21:00", "name": "Park"}
# On a detached path near the grid, on one far from it, in the park, and behind two gates.
ODD_SPOTS = ((-60, 20), (-62, 35), (-900, 20), (-910, 70), (320, -200), (330, -8), (600, 900))


def tangled_town(tmp_path_factory):
    """It is built once for all the tests of a process."""
    return _build(tmp_path_factory.getbasetemp() / "tangled")


def places(seed, count):
    """Some lie on junctions, some on one street or at one point, and one off the map."""
    random = np.random.default_rng(seed)
    spots = random.uniform(-30, SIDE * BLOCK_M - 100, (count, 2)).tolist()
    spots += [*ODD_SPOTS, (0, 0), (0, 750), (30, 2), (90, 2), (-300, 300), (9000, 0)]
    return [at(*spots[number]) for number in random.permutation(len(spots))]


def route_or_error(graph, a, b, **options):
    try:
        return graph.route(a, b, **options)
    except WayscoreError as error:
        return str(error)


def jam(graph):
    """At 07:30 all is free; at 08:30 each street takes up to 20 times as long."""
    streets = graph._router.streets
    streets.slowdowns = np.ones_like(streets.slowdowns)
    streets.slowdowns[:, 8] = np.random.default_rng(0).uniform(1, 20, len(streets.slowdowns))
    return graph


@cache
def _build(folder):
    town, random = Town(folder), np.random.default_rng(5)
    osm = _grid(random)
    for id_, spot in enumerate([(-60, 10), (-60, 60), (-900, 0), (-900, 90), (-950, 90)], 1):
        osm.node(id_, *spot)
    osm.way(1, 2).way(3, 4).way(4, 5)
    # A park with two gates, a way across it, and a short cut that closes with it.
    osm.node(10, 300, -200).node(11, 450, -200).node(12, 380, -300)
    for nodes in ((102, 10), (10, 11), (11, 103), (10, 12), (12, 11), (111, 122)):
        osm.way(*nodes, **DAYTIME)
    # An estate whose two ways in are only for those who go there at night.
    osm.node(20, 600, 900).node(21, 450, 900).node(22, 600, 980).way(21, 20).way(20, 22)
    for nodes in ((154, 20), (153, 21)):
        osm.way(*nodes, **{"access:conditional": "destination @ (21:00-07:00)"})
    # Ways on top of each other, and two that are as long but not as risky.
    osm.way(130, 131, highway="steps").way(124, 134, highway="footway", lit="no")
    osm.node(30, -200, 300).node(31, -400, 300).node(32, -200, 400).node(33, -200, 200)
    osm.node(34, -400, 400).node(35, -400, 200).node(36, -200, 450).node(37, -200, 150)
    osm.way(120, 30).way(30, 31, oneway="yes").way(30, 32, 36).way(30, 33, 37)
    town.set_map(osm.way(32, 34, 31, lit="no").way(33, 35, 31))
    town.add_incidents(*random.uniform(0, (SIDE - 1) * BLOCK_M, (25, 2)).tolist())
    town.run()
    return town


def _grid(random):
    osm, ways = Map(), {}
    nodes = [100 + 10 * row + column for row in range(SIDE) for column in range(SIDE)]
    for node in nodes:
        row, column = divmod(node - 100, 10)
        is_inside = min(row, column) > 0 and max(row, column) < SIDE - 1
        osm.node(
            node, *(BLOCK_M * np.array([column, row]) + random.uniform(-25, 25, 2) * is_inside)
        )
    kinds = [{}] * 6 + [{"oneway": "yes"}] * 2 + [{"vehicle": "destination"}, {"highway": "steps"}]
    for node in nodes:
        for other in sorted({node + 1, node + 10}.intersection(nodes)):
            lit, speed = random.choice(["yes", "no", ""]), random.choice(["20", "50"])
            tags = {"name": f"Street {node}", "lit": lit, "maxspeed": speed, **random.choice(kinds)}
            ways[node, other] = len(osm.way(node, other, **tags).ways)
    for node in (111, 113, 122, 124, 131, 133, 142):
        osm.restriction("no_straight_on", [ways[node - 1, node]], node, [ways[node, node + 1]])
        osm.restriction("no_left_turn", [ways[node - 10, node]], node, [ways[node - 1, node]])
    return osm.restriction("no_u_turn", [ways[102, 112]], [ways[112, 113]], [ways[103, 113]])
