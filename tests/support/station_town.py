"""A town whose places each have a way beside them that is not theirs."""

from tests.support.maps import grid
from tests.support.towns import Town


def address(number, street, postcode):
    return {"addr:housenumber": number, "addr:street": street, "addr:postcode": postcode}


def station_town(folder):
    """Oakley station is nearer to Elder Street, but its only way out leads to Damson Street.

    A back lane passes closer to the house and the bakery than Birch Street does.
    Oakley Meadow opens only in October.
    """
    osm = grid().node(1, 300, 500, place="town", name="Oakley")
    osm.node(2, 700, 762, railway="station", name="Oakley")
    osm.node(3, 650, 760).node(4, 750, 760).node(5, 750, 600)
    osm.way(3, 4, highway=None, railway="platform").way(4, 5, highway="footway")
    osm.ways[4] = (41, 42, 43, 44, 5, 45), osm.ways[4][1]
    osm.node(6, 200, 230).node(7, 380, 230).way(22, 6, 7, highway="service", name="Back Lane")
    osm.node(8, 300, 222, **address("12", "Birch Street", "NP20 4AX"))
    osm.node(9, 340, 222, shop="bakery", name="Crumbs", **address("16", "Birch Street", "NP2 0BB"))
    osm.node(60, -300, 0).way(
        11, 60, highway="footway", name="Oakley Meadow", opening_hours="Oct 24-29 08:00-18:00"
    )
    town = Town(folder)
    town.settings["network"]["modes"] = ["walk"]
    town.set_map(osm)
    town.run()
    return town
