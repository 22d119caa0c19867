"""A town in which the safest, the easiest and the shortest way east all differ."""

from tests.support.maps import Map
from tests.support.towns import Town

WEST, EAST = (0, 0), (1200, 0)
SHORT_CUT = WEST, (300, 0), (300, 30), (500, 30), (560, 30), (900, 30), (900, 0), EAST
QUIET_WAY = WEST, (300, 160), (600, 160), (600, 220), (900, 220), EAST
SIDE_STREETS = [(30 * number, -20 * number) for number in range(2, 11)]
MAIN_ROAD = WEST, *SIDE_STREETS, (900, -200), EAST
CRIMES = [
    *((east_m, 30) for east_m in range(350, 900, 40)),
    *((east_m, -200) for east_m in range(350, 900, 4)),
]


def three_ways(folder):
    """The short cut has turns, an underpass and some crimes, and little is known of the quiet way.

    The main road has many crimes, but so many pieces that their scores add up to the most.
    """
    town, osm, ids = Town(folder), Map(), {}

    def way(*points, **tags):
        for point in points:
            osm.node(ids.setdefault(point, len(ids) + 1), *point)
        osm.way(*(ids[point] for point in points), **tags)

    way(*SHORT_CUT[:3], name="Mill Lane")
    way(*SHORT_CUT[2:4], highway="footway", lit="no")
    way(*SHORT_CUT[3:5], highway="footway", tunnel="yes", layer="-1")
    way(*SHORT_CUT[4:7], name="Canal Street")
    way(*SHORT_CUT[6:], name="Wharf Street")
    way(*QUIET_WAY[:3], name="Orchard Road")
    way(*QUIET_WAY[2:4], name="Pear Close")
    way(*QUIET_WAY[3:], name="Garden Road")
    way(*MAIN_ROAD, name="High Street")
    for east_m, north_m in (*SHORT_CUT[1:3], *SHORT_CUT[5:7], *QUIET_WAY[2:4]):
        way((east_m, north_m), (east_m + 15, north_m + 15))  # A bend is a turn only at a junction.
    for east_m, north_m in SIDE_STREETS:
        way((east_m, north_m), (east_m - 10, north_m - 15))
    town.set_map(osm)
    town.settings["network"] |= {"modes": ["walk"]}
    town.add_incidents(*CRIMES)
    town.run()
    return town
