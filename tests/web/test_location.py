import pytest
from playwright.sync_api import expect

from tests.support.map_page import button, expect_routes, expect_uncovered, field
from tests.support.maps import at

# Keeps every address that the page ever has.
RECORD_ADDRESSES = """
    window.addresses = [];
    navigation.addEventListener("navigate", ({destination}) => addresses.push(destination.url));
"""
STORED = """async () => [
    localStorage.length, sessionStorage.length, document.cookie.length,
    (await indexedDB.databases()).length, (await caches.keys()).length,
]"""


def stand_at(page, east_m, north_m, accuracy_m=10):
    latitude, longitude = at(east_m, north_m)
    page.context.set_geolocation(
        {"latitude": latitude, "longitude": longitude, "accuracy": accuracy_m}
    )


def test_a_position_gives_a_route_and_is_kept_nowhere(page, screen, visit):
    page.context.grant_permissions(["geolocation", "clipboard-read", "clipboard-write"])
    stand_at(page, 130, 5, accuracy_m=200)
    visit()
    page.evaluate(RECORD_ADDRESSES)
    button(page, "Use my location").click()
    expect(field(page, "From")).to_have_value("My location")
    expect(page.locator("#whereabouts")).to_contain_text("only to within 200")
    page.locator("canvas").press("Enter")  # The map is now centred on the position.
    expect(field(page, "To")).to_have_value("Point on the map")
    assert "to=" not in page.url

    page.evaluate("addresses.length = 0")
    field(page, "To").fill("Town Library")
    page.keyboard.press("Enter")
    expect_routes(page)
    button(page, "Swap ends").click()
    expect(field(page, "To")).to_have_value("My location")
    expect_routes(page)
    expect(page.locator("a[href*='from=']")).to_have_count(0)
    page.locator("canvas").press("Enter")
    expect(page.locator("#street h2")).to_be_visible()
    button(page, "Copy link").click()
    expect(page.locator("#notice")).to_have_text("Link copied, without your location.")

    link = page.evaluate("navigator.clipboard.readText()")
    assert "from=Town+Library" in link
    for address in (link, *page.evaluate("addresses")):
        assert f"{at(0, 0)[0]:.0f}." not in address.partition("#")[2]
        assert "map=" not in address
    assert page.evaluate(STORED) == [0] * 5


@pytest.mark.parametrize("screen", ["phone"])
def test_a_position_that_cannot_be_used_gets_a_plain_message(page, screen, visit, browser_faults):
    def press(said, message="#whereabouts"):
        button(page, "Use my location").click()
        expect(page.locator(message)).to_contain_text(said)
        expect(page.locator(message)).to_contain_text("Type where you start, or tap the map.")
        expect_uncovered(page.locator(message))

    visit("to=Town Library")
    page.context.grant_permissions([])
    press("not allowed to see your location")
    page.context.grant_permissions(["geolocation"])
    page.context.set_geolocation(None)
    press("could not find your location")
    stand_at(page, 100, 0, accuracy_m=3000)
    press("only to within 3")
    stand_at(page, 100, -40_000)
    press("outside the streets of Town")
    expect(field(page, "From")).to_be_empty()
    stand_at(page, 2100, 50)  # within the bounds, and far from any street
    press("outside the streets of Town", "#mistake")
    page.evaluate("Object.defineProperty(window, 'isSecureContext', {value: false})")
    press("only to pages on https")
    browser_faults.forgive("422")
