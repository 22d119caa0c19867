import re

import pytest
from playwright.sync_api import expect

from tests.support.map_page import expect_routes, field
from tests.support.maps import text_at
from tests.support.serving import serving
from tests.support.station_town import station_town


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(station_town(tmp_path_factory.mktemp("town")).store) as served:
        yield served


def test_a_station_a_postcode_and_a_house_are_offered(page, screen, visit):
    visit()
    for end, typed, offered in (
        ("From", "Oakley station", "Oakley station"),
        ("From", "NP20 4", "NP20 4AX postcode"),
        ("From", "Oakley", "Oakley station"),
        ("To", "12 Bir", "12 Birch Street house"),
    ):
        field(page, end).fill(typed)
        option = page.get_by_role("option", name=offered)
        expect(option).to_be_in_viewport()
        option.click()
    expect_routes(page)
    expect(page.locator(".steps")).to_contain_text("your destination on Birch Street")


def test_a_refusal_in_a_closed_place_carries_the_nearest_open_street(server):
    refused = server.route((-120, 0), at="tonight", overhead="30%")
    assert (refused.status_code, refused.json()["field"]) == (404, "from")
    way_out = refused.json()["nearest"]["from"]
    assert "{lat},{lon}".format(**way_out) == text_at(0, 0)


@pytest.mark.parametrize("screen", ["phone"])
def test_one_tap_starts_from_the_nearest_open_street(page, screen, visit, browser_faults):
    visit(f"from={text_at(-120, 0)}&to={text_at(800, 200)}&at=night")
    way_out = page.locator("#mistake").get_by_role("button", name="start at")
    expect(way_out).to_be_in_viewport()
    expect(page.locator("#mistake")).not_to_contain_text(re.compile(r"\d\.\d{3}"))
    way_out.tap()
    expect_routes(page)
    browser_faults.forgive("404")
