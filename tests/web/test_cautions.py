"""What the API and the page say of cautions, of what is avoided, and of one walker's risk."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.support.maps import Map, at, text_at
from tests.support.serving import serving
from tests.support.towns import Town

GPX = "{http://www.topografix.com/GPX/1/1}"
WEST, EAST, TERRACE = (0, 0), (600, 0), (600, -40)
PER_WALKER = "adjusted to one walker"
RELEASE_OF_FORMAT_1 = Path(__file__).parents[1] / "promises/stores/0.1.0"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The straight way east has steps, then an unlit path. Only steps lead to the terrace.

    A street goes round by the north, past a landmark and many crimes.
    """
    town, osm = Town(tmp_path_factory.mktemp("hill")), Map()
    points = WEST, (200, 0), (230, 0), (400, 0), EAST, (0, 100), (600, 100), TERRACE
    for id_, point in enumerate(points, 1):
        osm.node(id_, *point)
    osm.way(1, 2, name="West Street").way(2, 3, highway="steps")
    osm.way(3, 4, highway="footway", lit="no").way(4, 5, name="East Street")
    osm.way(1, 6, 7, 5, name="Long Street").way(5, 8, highway="steps")
    for id_ in (1, 2, 3, 4):  # Side streets end an edge at each of these.
        osm.node(10 + id_, points[id_ - 1][0], -20).way(id_, 10 + id_)
    town.set_map(osm.node(9, 300, 110, amenity="library", name="Town Library"))
    town.add_incidents(*((east_m, 100) for east_m in range(50, 600, 10)))
    town.run()
    with serving(town.store) as served:
        yield served


@pytest.fixture
def visit(page, server, browser_faults):
    def open_page(*parts, end=EAST, served=server):
        browser_faults.allowed = served.url
        ends = f"from={text_at(*WEST)}", f"to={text_at(*end)}"
        page.goto(f"{served.url}/#{'&'.join([*ends, *parts])}")
        expect(page.locator(".route-summary")).to_be_attached()

    return open_page


def properties(reply):
    return reply.json()["features"][0]["properties"]


@pytest.mark.parametrize("avoid", ["steps", "unlit,steps", ["steps", "underpass"]])
def test_the_api_avoids_what_is_asked(server, avoid):
    direct, around = (properties(server.route(WEST, EAST, avoid=a)) for a in (None, avoid))
    assert {"steps", "unlit"} <= {caution["kind"] for caution in direct["cautions"]}
    assert around["length_m"] == pytest.approx(800, abs=5)
    assert not {"steps", "unlit"} & {caution["kind"] for caution in around["cautions"]}


def test_gpx_has_a_waypoint_for_each_caution_and_the_notes(server):
    asked = {"a": WEST, "b": TERRACE, "avoid": "steps"}
    gpx = ElementTree.fromstring(server.route(**asked, path="/route.gpx").content)
    waypoints = ["wpt"] * len(properties(server.route(**asked))["cautions"])
    assert [part.tag.removeprefix(GPX) for part in gpx] == ["metadata", *waypoints, "rte", "trk"]
    point = gpx.find(f"{GPX}wpt[{GPX}type='steps']")
    assert [part.text for part in point] == ["Caution: steps for 40 m", "steps"]
    assert (float(point.get("lat")), float(point.get("lon"))) == pytest.approx(at(*EAST), abs=1e-6)
    assert "Cannot avoid steps" in gpx.findtext(f"{GPX}metadata/{GPX}desc")


def test_cautions_are_listed_marked_and_cleared(page, visit, server):
    visit("route=shortest")
    route = properties(server.route(WEST, EAST, algorithm="shortest"))
    secluded = page.locator("#answer tr", has_text="Secluded").locator("td")
    expect(secluded).to_have_text([f"{route['secluded_m']:.0f} m"] * 2)
    expect(page.locator("#map .caution")).to_have_count(len(route["cautions"]))
    expect(page.locator("#map").get_by_role("img", name="unlit for 170 m")).to_be_visible()

    page.locator("summary", has_text="cautions").click()
    page.locator(".cautions").get_by_role("button", name="steps for 30 m after 200 m").click()
    page.wait_for_url("**/#map=17.00/{:.5f}/{:.5f}&**".format(*at(200, 0)))
    page.get_by_role("button", name="Start again").click()
    expect(page.locator(".caution, .cautions")).to_have_count(0)


def test_what_is_avoided_changes_the_route_and_what_cannot_be_is_said(page, visit):
    visit(end=TERRACE)
    page.get_by_role("switch", name="Step-free").check()
    expect(page.locator(".steps")).to_contain_text("Long Street")
    page.reload()
    expect(page.locator(".steps")).to_contain_text("Long Street")
    expect(page.locator(".route-notes:visible")).to_contain_text("Cannot avoid steps")


def test_a_card_says_once_that_an_end_is_far_from_a_street(page, server, visit):
    field = (750, 0)
    assert any("destination is" in note for note in properties(server.route(WEST, field))["notes"])
    visit(end=field)
    said = page.locator(".route-notes:visible li", has_text="destination")
    expect(said).to_have_text(["Your destination is 150 m off the route. That gap is unscored."])


def test_risk_is_said_to_be_one_walkers_only_where_it_is(page, visit):
    visit()
    page.get_by_role("button", name="Advanced").click()
    for label, value in (("Profile", "fewest-incidents"), ("Travel by", "drive")):
        expect(page.locator("#answer")).to_contain_text(PER_WALKER)
        page.get_by_label(label).select_option(value)
        expect(page.locator("#answer")).to_contain_text("within 50 m of the way.")
        page.get_by_label(label).select_option(index=0)


def test_a_lonely_path_is_explained_in_plain_words(page, visit):
    visit("at=night", "levels=four", "tab=street", f"street={text_at(300, 0)}")
    for words in ("out of sight", "walkers an hour pass here by night", "secluded for 170 m"):
        expect(page.locator("#street")).to_contain_text(words)
    expect(page.locator("#street")).to_contain_text(PER_WALKER)
    expect(page.locator("#legend")).to_contain_text("three times the risk")


def test_a_graph_of_format_1_is_described_in_its_own_units(page, visit, tmp_path):
    with serving(shutil.copytree(RELEASE_OF_FORMAT_1 / "store", tmp_path / "store")) as served:
        visit("levels=four", "tab=street", f"street={text_at(300, 0)}", served=served)
        expect(page.locator("#street")).to_contain_text("within 50 m of the way.")
        expect(page.locator("#street")).not_to_contain_text("walker")
        expect(page.locator("#legend")).to_contain_text("twice the risk")
        expect(page.locator("#legend")).to_contain_text("7 or more")
        page.goto("about:blank")
