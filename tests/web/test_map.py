import io
import math
from collections import Counter

import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from tests.support.browser import drawn, serious_violations
from tests.support.maps import at, box, grid, text_at
from tests.support.serving import HOSTILE, serving
from tests.support.towns import Town
from wayscore.web.map_colours import AMOUNTS, map_colours

JUNCTION = 400, 400


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A path leaves the middle junction at a sharp angle, and a lake lies beside it."""
    town, osm = Town(tmp_path_factory.mktemp("lakeside")), grid()
    osm.node(90, 560, 460).way(33, 90, highway="footway", name=HOSTILE)
    town.set_map(osm.ring(100, box(230, 430, 370, 570), natural="water", name="Mill Pond"))
    town.run()
    with serving(town.store) as served:
        yield served


def view(zoom):
    """On a phone the sheet covers the middle of the map, so the junction is put above that."""
    return "map={}/{}/{}".format(zoom, *at(JUNCTION[0], JUNCTION[1] - 200 / pixels_per_m(zoom)))


def pixels_per_m(zoom):
    return 512 * 2**zoom / (40_030_000 * math.cos(math.radians(at(*JUNCTION)[0])))


@pytest.fixture
def pixel_ratio():
    """These tests count the pixels of a colour."""
    return 1


def beside_junction(page, right_px, up_px):
    frame = page.locator("#map").bounding_box()
    x, y = frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2
    return x + right_px, y - 200 - up_px


def colours_shown(page):
    drawn(page)
    shot = page.locator("#map").screenshot(mask=[page.locator("#legend")], caret="initial")
    counts = Counter(Image.open(io.BytesIO(shot)).convert("RGB").get_flattened_data())
    return lambda colour: counts[ImageColor.getrgb(colour)] > 100


def test_the_street_under_the_pointer_is_explained_beside_a_junction(page, screen, visit):
    press = page.touchscreen.tap if screen == "phone" else page.mouse.click
    for zoom in (18, 12.5):
        page.goto("about:blank")
        visit(view(zoom), "tab=street")
        for right, up, name in ((11, 4, HOSTILE), (0, -7, "Avenue 3")):
            press(*beside_junction(page, right, up))
            expect(page.locator("#why h2")).to_contain_text(name)
            page.wait_for_timeout(500 * (screen == "phone"))  # or two taps would zoom


def test_the_mouse_shows_a_streets_name_as_text_and_its_score(page, visit, server):
    visit(view(16), "colour=safety")
    page.mouse.move(*beside_junction(page, 80, 30))
    edge = server.get("/explain", near=text_at(480, 430)).json()["edges"][0]
    expect(page.locator(".tip strong")).to_have_text(HOSTILE)
    expect(page.locator(".tip")).to_contain_text(f"Safety by day: {edge['safety']:.1f}")
    expect(page.locator(".tip")).to_contain_text("unknown, not safe")
    page.mouse.move(*beside_junction(page, -60, -60))
    expect(page.locator(".tip")).to_be_hidden()


def test_the_legend_is_small_and_the_scores_fade_beneath_a_route(page, screen, visit):
    theme = "dark" if screen == "phone" else "light"
    page.emulate_media(color_scheme=theme)
    visit(view(15.5))
    legend, colours = page.locator("#legend"), map_colours()[theme]
    assert legend.bounding_box()["height"] < 72
    expect(legend.locator("summary")).to_contain_text("Blue is not “safe”")
    legend.locator("summary").click()
    assert serious_violations(page) == []
    legend.locator("[name=colour]").select_option("confidence")
    expect(legend.locator("[name=levels]")).to_have_value("four")
    legend.locator("summary").click()
    shows = colours_shown(page)
    assert shows(colours["water"])
    assert shows(colours["shades"][AMOUNTS[0]])

    visit(view(15.5), "colour=confidence", f"from={text_at(200, 400)}&to={text_at(600, 600)}")
    expect(page.locator(".route-card").first).to_be_attached()
    shows = colours_shown(page)
    assert shows(colours["route"])
    assert not shows(colours["shades"][AMOUNTS[0]])
