"""One town whose parts lie kilometres apart, each with one thing to find."""

import json

import pytest

from tests.support.maps import Map, text_at
from tests.support.towns import Town
from wayscore.analysis.hotspots.files import as_json
from wayscore.analysis.hotspots.finding import find_hotspots
from wayscore.analysis.hotspots.results import HotspotRequest
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import find_version


class Sketch(Map):
    """Ways by their corners in metres. Those that share a corner meet there."""

    def __init__(self):
        super().__init__()
        self._ids = {}

    def street(self, *corners, **tags):
        for corner in corners:
            self.node(self._ids.setdefault(corner, len(self._ids) + 1), *corner)
        return self.way(*(self._ids[corner] for corner in corners), **{"lit": "yes", **tags})

    def with_side_streets(self, east_m, north_m, names=None, **tags):
        for east in east_m:
            name = (names or {}).get(east)
            self.street(*((east, north_m + north) for north in (-30, 0, 150)), name=name)
        return self.street(*((east, north_m) for east in east_m), **tags)


def _map():
    osm = Sketch()
    sides = {450: "Bridge Street", 900: "Station Approach"}
    osm.with_side_streets(range(0, 1801, 90), 0, sides, name="High Street")
    for side in (-8, 8):
        osm.street((452, side), (700, side), (898, side), highway="footway", footway="sidewalk")
    osm.street((0, 6000), (200, 6000), name="High Street")
    osm.street((3800, 0), (4000, 0), (4200, 0), name="East Road")
    osm.street((4000, -200), (4000, 0), (4000, 200), name="North Road")
    osm.street((0, -3000), (3000, -3000), name="Long Road")
    osm.street((0, -6000), (240, -6000), name="Ring Road", ref="A1", highway="primary")
    osm.street((0, -6020), (240, -6020), ref="A1", highway="primary")
    osm.with_side_streets([4000, 4100, 4200], 3000).node(
        9000, 4100, 2900, amenity="library", name="Old Library"
    )
    osm.with_side_streets([0, 200], 3000, name="Dark Lane", lit="no")
    osm.street((200, 3000), (290, 3000), name="Dark Lane")
    osm.with_side_streets([290, 490], 3000, name="Dark Lane", lit="no")
    osm.street((4000, 6000), (4200, 6000), name='=<b id="x">Odd</b> Row')
    return osm.street((4000, -6000), (4200, -6000), name="Lamp Street")


def _incidents():
    points = [(east, 0) for east in range(480, 871, 10)] + [(675, -60)] * 3
    points += [(4000, 0)] * 12 + [(1050, -3000)] * 8 + [(120, -6010)] * 6
    points += [(4050, 3000), (4150, 3000)] * 2 + [(100, 6000)] * 3
    rows = [
        f"CR-{n},{text_at(*point)},2024-0{n % 6 + 1},assault,https://example.org/{n}"
        for n, point in enumerate(points)
    ]
    rows.append(f"-7-A1,{text_at(4100, 6000)},2024-03,+assault <i>,javascript:alert(1)")
    return "\n".join(["id,lat,lon,month,category,url", *rows])


@pytest.fixture(scope="package")
def hot_town(tmp_path_factory):
    town = Town(tmp_path_factory.mktemp("hotspots"))
    town.settings["network"]["modes"] = ["walk"]
    town.settings["influence"] = {"enabled": False}
    town.set_map(_map())
    town.write("incidents.csv", _incidents())
    town.add_source("incidents", "police", path="incidents.csv")
    rows = f"id,lat,lon,date,category\nL-7,{text_at(4100, -6000)},2024-06-20,street light\n"
    town.write("complaints.csv", rows)
    town.add_source("complaints", path="complaints.csv")
    town.run()
    return town


@pytest.fixture(scope="package")
def find(hot_town):
    """Return the JSON of a request."""
    streets = ScoredStreets(find_version(hot_town.store), "walk")
    return lambda **options: json.loads(
        json.dumps(as_json(find_hotspots(streets, HotspotRequest(**options))), allow_nan=False)
    )


@pytest.fixture(scope="package")
def by_night(find):
    return [feature["properties"] for feature in find(at="night", top=12)["features"]]
