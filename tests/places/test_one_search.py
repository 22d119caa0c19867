"""A route, the suggestions and a text find one place by the same words."""

import subprocess
import sys
from pathlib import Path

import pytest

import wayscore
from tests.support.maps import at, grid
from tests.support.towns import Town
from wayscore.connectors.geocoders import Geocoders
from wayscore.graph import streets_of
from wayscore.network.city_map import CityMap
from wayscore.places.addresses import AddressFinder
from wayscore.places.candidates import PlaceFinder
from wayscore.places.text.geocoding import Geocoder
from wayscore.refresh import stages
from wayscore.store.paths import Folder
from wayscore_models.spans import Span

OLD_STORE = Path(__file__).parents[1] / "promises" / "stores" / "0.1.0" / "store"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    town, osm = Town(tmp_path_factory.mktemp("town")), grid()
    for id_, number, east, postcode in ((1, "2", 0, "NP20 1AA"), (2, "42", 400, "NP20 2BB")):
        tags = {"housenumber": number, "street": "Cedar Street", "postcode": postcode}
        osm.node(id_, east, 403, **{f"addr:{key}": value for key, value in tags.items()})
    osm.node(3, 600, 800, railway="station", name="Oakley")
    osm.node(7, 600, 500).way(34, 7, name="Quay Road")
    osm.node(4, 3000, 0).node(5, 3800, 0).way(4, 5, name="Birch Street")
    town.set_map(osm.node(6, 3400, 100, place="suburb", name="Fernhill"))
    town.settings["network"]["modes"] = ["walk"]
    town.run()
    return town


@pytest.fixture(scope="module")
def place_in_text(town):
    store = Folder.at(town.city.store)
    city_map = CityMap(store, stages.prepare_map(town.city))
    finder, addresses = PlaceFinder.of_map(city_map, "town"), AddressFinder.of_map(city_map)
    outside = Geocoders(town.city, store, city_map.bounds, offline=True)
    geocoder = Geocoder(finder, outside, city_map.plane, addresses)

    def place(text, *names):
        spans = [Span(n, text.index(n), text.index(n) + len(n), "at", 1.0) for n in names]
        point = geocoder.place(text, spans, may_ask=False)[0].place.point
        return city_map.plane.lon_lat(point.x, point.y)[::-1]

    return place


@pytest.mark.parametrize(
    ("name", "kind", "east", "north"),
    [
        ("22 Cedar Street", "house", 200, 400),
        ("Cedar Street and Quay Road", "intersection", 600, 400),
        ("NP20 2BB", "postcode", 400, 400),
        ("Oakley station", "station", 600, 800),
        ("Birch Street, Fernhill", "street", 3400, 0),
    ],
)
def test_all_three_agree(town, place_in_text, name, kind, east, north):
    graph, meant = town.graph(), pytest.approx(at(east, north), abs=2e-4)
    suggested = streets_of(graph).gazetteer.search(name, limit=1)[0]
    assert (suggested.kind, (suggested.lat, suggested.lon)) == (kind, meant)
    assert place_in_text(name, name) == meant
    route = graph.route(name, at(east - 100, north), algorithm="shortest")
    assert (route.length_m, route.notes) == (pytest.approx(100, abs=6), ())


def test_a_text_joins_a_street_to_the_area_that_it_is_in(place_in_text):
    found = place_in_text("Robbed on Birch Street in Fernhill", "Birch Street", "Fernhill")
    assert found == pytest.approx(at(3400, 0), abs=2e-4)


def test_the_command_says_in_both_its_forms_what_it_took(town, cli):
    ends = "--from", "900 Cedar Street", "--to", "Oaklye", "--algorithm", "shortest"
    for form in ((), ("--json",)):
        status, out, err = cli("route", town.store, *ends, *form)
        assert status == 0
        assert "The number in '900 Cedar Street' is not known" in (out if form else err)
        assert "'Oaklye' was corrected to 'Oakley'" in (out if form else err)


def test_a_graph_of_the_first_release_is_searched_too():
    gazetteer = streets_of(wayscore.load(OLD_STORE)).gazetteer
    for typed in ("high rd", "Hgih Road", "High Road, High Road"):
        assert gazetteer.find(typed)[0].name == "High Road"
    assert gazetteer.find("NP20 2BB") == []


def test_coordinates_need_no_search_and_a_search_needs_no_spacy(town):
    code = (
        "import sys, wayscore; graph = wayscore.load(sys.argv[1]);"
        "graph._place('51.5,-3', ''); assert 'wayscore.places' not in sys.modules;"
        "graph._place('22 Cedar Street', '');"
        "assert not {'spacy', 'torch'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code, town.store], check=True)
