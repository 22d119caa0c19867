import bz2
import gzip
import json

import pytest
from geopandas.testing import assert_geodataframe_equal

from tests.support.maps import Map, at, grid, line
from wayscore import WayscoreError
from wayscore.network.reading import read_osm
from wayscore.network.streets import build_streets

FORMS = {
    "gzip": gzip.compress(grid().xml()),
    "bzip2": bz2.compress(grid().xml()),
    "unsorted": grid().xml(ways_first=True),
    "overpass": json.dumps(grid().overpass()).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_map_gives_the_same_edges_and_ids(form):
    edges = build_streets(read_osm(FORMS[form], "map"), "walk").edges
    assert_geodataframe_equal(edges, grid().streets().edges)


def test_an_editors_new_nodes_are_read_and_its_deleted_ways_are_not():
    xml = line(0, 100).node(-5, 200, 0).way(1, 2).way(2, -5).xml()
    edited = xml.replace(b'<way id="1"', b'<way id="1" action="delete"')
    assert build_streets(read_osm(edited, "map"), "walk").edges["u"].tolist() == [-5, 2]


def test_features_come_from_nodes_ways_and_relations():
    osm = Map().node(1, 0, 0, highway="street_lamp").node(2, 100, 0).node(3, 100, 100)
    osm.node(4, 0, 0, amenity="bench").way(1, 2, 3, 1, highway=None, amenity="police")
    osm.way(1, 2, 3, 1, highway=None).relation(2, leisure="park", name="Green", wikidata="Q1")
    lamp, park, police = osm.read().features
    assert (lamp.kind, park.kind, police.kind) == ("lamp", "landmark", "police")
    assert (park.names, park.notable) == (("Green",), True)
    assert (police.lat, police.lon) == pytest.approx(at(50, 50))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"lat,lon\n", "not an OpenStreetMap file"),
        (b"", "not an OpenStreetMap file"),
        (grid().xml()[:500], "damaged or cut off"),
        (b"<html><p>Not found</p></html>", "is no map"),
        (b'{"type": "FeatureCollection"}', "not a complete reply of Overpass"),
    ],
    ids=["table", "empty", "cut", "page", "geojson"],
)
def test_what_is_no_map_is_named(content, message):
    with pytest.raises(WayscoreError, match=message):
        read_osm(content, "map")
