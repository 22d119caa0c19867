"""The route cards, and following a route step by step."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import SCREENS, drawn, serious_violations
from tests.support.maps import at, text_at
from tests.support.serving import eventually, serving
from tests.support.three_ways import CRIMES, EAST, WEST, three_ways
from tests.support.towns import Town, incidents_csv

TRIP = f"from={text_at(*WEST)}&to={text_at(*EAST)}&at=night"
DEVANAGARI = re.compile("[\u0900-\u097f]")


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    return three_ways(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="module")
def server(city):
    with serving(city.store) as served:
        yield served


def card(page, id_):
    return page.locator(f".route-card[data-ids~={id_}]")


def route(server, **asked):
    return server.route(WEST, EAST, at="night", **asked).json()["features"][0]["properties"]


def save(page, kind):
    with page.expect_download() as saved:
        page.get_by_role("button", name=f"Save as {kind}").click()
    assert saved.value.url.startswith("blob:")
    return saved.value.path().read_text(encoding="utf-8")


def swipe(page, screen, by_px):
    box = page.locator(".follow-text").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    if screen == "phone":
        touch = page.context.new_cdp_session(page)
        for kind, points in (("Start", [x]), ("Move", [x + by_px]), ("End", [])):
            touches = [{"x": across, "y": y} for across in points]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    else:
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + by_px, y)
        page.mouse.up()


def test_a_walker_compares_the_cards_and_follows_a_route_to_its_end(page, visit, server, screen):
    visit(TRIP)
    titles = ["Safest", "Easiest to follow", "Shortest"]
    expect(page.locator(".route-title")).to_have_text(titles)
    expect(card(page, "safest").get_by_role("radio")).to_be_checked()
    expect(card(page, "safest")).to_contain_text("unknown, not safe")
    expect(page.locator(".gain")).to_have_count(0)
    easy = route(server, objective="navigability")
    for words in (f"{easy['travel_time_s'] / 60:.0f} min", "0 turns", "more risk than the short"):
        expect(card(page, "easiest")).to_contain_text(words)
    for words in ("Lonelier than the safest: 260 m", "underpass 60 m"):
        expect(card(page, "shortest")).to_contain_text(words)

    card(page, "shortest").click()
    page.wait_for_url("**route=shortest**")
    underpass = "an underpass or a covered way for 60 m"
    expect(page.locator("#map").get_by_role("img", name=underpass)).to_be_attached()
    assert serious_violations(page) == []

    page.get_by_role("button", name="Start step by step").click()
    step = page.locator(".follow [aria-live=polite]")
    expect(step).to_contain_text("Head east on Mill Lane")
    page.keyboard.press("ArrowLeft")
    page.get_by_role("button", name="Next").click()
    expect(step).to_contain_text("Step 2 of")
    swipe(page, screen, -90)
    expect(step.get_by_role("listitem").last).to_have_text(f"!after 200 m, {underpass}")
    expect(step).not_to_contain_text("Caution:")
    expect(step).to_be_in_viewport(ratio=1)
    assert serious_violations(page) == []
    swipe(page, screen, 90)
    expect(step).to_contain_text("Step 2 of")

    for _ in range(9):
        page.keyboard.press("ArrowRight")
    expect(step).to_contain_text("Arrive at your destination on Wharf Street")
    page.get_by_role("button", name="Finish").click()
    expect(card(page, "shortest").get_by_role("radio")).to_be_focused()
    page.keyboard.press("ArrowUp")
    expect(page.locator(".route-summary")).to_have_text(easy["summary"])


def test_a_slow_search_holds_up_no_card_and_its_risk_is_a_warning(page, visit, server, screen):
    held = []
    page.route("**/route?*algorithm=best*", lambda request: held.append(request))
    visit(TRIP, "algorithm=best", "language=hi")
    expect(page.locator(".route-card")).to_have_count(3)
    expect(page.locator(".route-awaited")).to_contain_text("Your search")
    held[0].continue_()

    best, own = route(server, algorithm="best"), card(page, "custom")
    excess = best["risk"] / best["shortest_risk"] - 1
    assert excess > 0.44
    expect(own.get_by_role("radio")).to_be_checked()
    warning = own.locator(".riskier").first
    expect(warning).to_have_text(f"{excess:.0%} more risk than the shortest.")
    expect(own.locator(".gain")).to_have_count(0)
    expect(own.locator(".route-title")).to_have_text("Your search: best, also the easiest")
    expect(page.locator(".route-summary:lang(hi)")).to_contain_text(DEVANAGARI)

    page.get_by_text("Details and downloads").click()
    scores = page.locator(".route-totals tr", has_text="Classic score").locator("td")
    expect(scores).to_have_text([f"{best['score']:.0f}", f"{best['shortest_score']:.0f}"])
    (saved,) = json.loads(save(page, "GeoJSON"))["features"]
    assert saved["properties"]["edge_ids"] == best["edge_ids"]
    page.unroute_all()
    assert page.locator(".steps :lang(hi)").first.text_content() in save(page, "GPX")


def test_a_new_version_and_a_resize_leave_a_walker_at_their_step(
    page, city, browser_faults, tmp_path
):
    town = Town(tmp_path)
    town.copy_from(city)
    with serving(town.store) as served:
        browser_faults.allowed = served.url
        page.goto(f"{served.url}/#{TRIP}")
        page.get_by_role("button", name="Start step by step").click()
        page.keyboard.press("ArrowRight")
        step = page.locator(".follow-text")
        expect(step).to_have_text("Turn left onto Pear Close")

        on_the_way = [(east_m, 160) for east_m in range(300, 600)]
        town.write("incidents.csv", incidents_csv(*CRIMES, *on_the_way))
        town.run()
        version = town.graph().manifest["version"]
        eventually(lambda: served.get("/health").json()["version"] == version)
        page.set_viewport_size(SCREENS["phone"]["viewport"])
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        expect(page.locator(".follow-news")).to_contain_text("newer information")
        expect(step).to_have_text("Turn left onto Pear Close")

        page.get_by_role("button", name="See new routes").click()
        expect(page.locator(".route-title").first).to_have_text("Safest and easiest")
        expect(card(page, "safest")).to_contain_text("one route is both")
        page.goto("about:blank")


def test_a_route_is_picked_by_its_line_and_a_further_one_is_kept_in_the_link(page, visit, server):
    """The town has no fourth way, so the reply is given one."""
    reply = server.route(WEST, EAST, at="night").json()
    other = server.route(WEST, (600, 220), at="night").json()["features"][0]
    other["properties"]["risk"] = reply["features"][0]["properties"]["risk"] * 1.1
    reply["features"][0]["properties"]["alternatives"] = [other]
    page.route("**/route?*alternatives=2*", lambda request: request.fulfill(json=reply))
    visit(TRIP, "map=16/{}/{}".format(*at(600, -200)))
    expect(card(page, "safest").get_by_role("radio")).to_be_checked()
    drawn(page)
    page.locator("#map").click()  # The main road runs through its centre.
    expect(card(page, "easiest").get_by_role("radio")).to_be_checked()

    page.get_by_role("button", name="Look for more routes").click()
    expect(card(page, "other-1")).to_contain_text("10% more risk than the safest")
    card(page, "other-1").click()
    page.wait_for_url("**route=other-1**")
    page.reload()
    expect(card(page, "other-1").get_by_role("radio")).to_be_checked()
