"""Why a street has its score, on the page."""

import math
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import drawn, serious_violations
from tests.support.maps import LAT, at, grid, text_at
from tests.support.serving import serving
from tests.support.towns import Town

ABOVE_SHEET_PX = 200
METRES_A_PIXEL = 40_075_017 * math.cos(math.radians(LAT)) / 512 / 2**18  # at zoom 18


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Cedar Street has 110 incidents on it, and 7 lie 90 m off it. A police station is far away."""
    town = Town(tmp_path_factory.mktemp("street"))
    town.settings["network"]["modes"] = ["walk"]
    town.set_map(grid().node(1, 700, 810, amenity="police", name="Station House"))
    beside = [(250 + n, 405, f"2024-05-{n % 28 + 1:02} 23:30") for n in range(110)]
    town.add_incidents(*beside, *((300 + n, 490) for n in range(7)))
    town.run()
    with serving(town.store) as served:
        yield served


def colour_by(page, colour):
    page.locator("#legend").evaluate("node => (node.querySelector('details') ?? node).open = true")
    page.locator("#legend [name=colour]").select_option(colour)


def test_a_street_is_explained_for_the_colours_on_show(page, visit, screen):
    visit("tab=street", "at=day", "colour=safety_night", f"street={text_at(300, 400)}")
    summary, why = page.locator(".street-summary"), page.locator("#why")
    expect(summary).to_contain_text(re.compile("^At night .* reported incidents nearby"))
    expect(summary).to_be_in_viewport()
    expect(why.get_by_role("heading", name="What makes up its risk by night")).to_be_visible()
    expect(page.locator(".incident-count")).to_contain_text(
        "110 incidents recorded within 50 m since 1 May 2024. Another 7, further off (up to 90 m)"
    )
    expect(why).to_contain_text("The list stops at the 100 that count most, of 117.")
    expect(page.locator(".evidence-id").first).to_be_hidden()
    assert serious_violations(page) == []

    field = page.get_by_role("combobox", name="Street")
    field.fill(text_at(700, 800))
    field.press("Enter")
    expect(summary).to_contain_text("unknown, not safe")
    for colour, lead, part in (
        ("safety", "By day", "What makes up its risk by day"),
        ("navigability", "mainly for its landmarks", "Station House"),
        ("confidence", "Little evidence covers", None),
        ("safety_classic", "11 of 15, because a police station is near", "+3.0"),
    ):
        colour_by(page, colour)
        expect(summary).to_contain_text(lead)
        if part:
            expect(why.get_by_text(part)).to_be_visible()


def test_a_second_link_for_the_night_is_explained_for_the_night(page, visit):
    visit("at=night")
    visit("at=night", "tab=street", f"street={text_at(300, 400)}")
    expect(page.locator(".street-summary")).to_contain_text("At night")


def test_a_tap_beside_a_junction_explains_that_street_also_from_the_link(page, visit, screen):
    lat, lon = at(404, 400 - ABOVE_SHEET_PX * METRES_A_PIXEL)
    visit("tab=street", f"map=18/{lat}/{lon}")
    box = page.locator("#map").bounding_box()
    spot = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 - ABOVE_SHEET_PX
    (page.touchscreen.tap if screen == "phone" else page.mouse.click)(*spot)
    expect(page.locator("#why h2")).to_have_text("Cedar Street")
    page.reload()
    drawn(page)
    expect(page.locator("#why h2")).to_have_text("Cedar Street")
