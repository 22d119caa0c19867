import re

from playwright.sync_api import expect

from tests.support.browser import serious_violations
from tests.support.map_page import (
    ENDS,
    button,
    expect_no_routes,
    expect_routes,
    expect_uncovered,
    field,
    first_card,
)
from tests.support.maps import text_at


def asking_for(page, text):
    return page.expect_request(lambda request: "/route" in request.url and text in request.url)


def test_any_edit_takes_the_route_away_until_it_is_asked_for_again(page, screen, visit):
    visit(f"from={text_at(0, 0)}", "to=Town Library", "at=22:00")
    expect_routes(page)
    field(page, "To").fill("Birch Str")
    expect_no_routes(page)
    expect(page.locator("#map .pin")).to_have_count(1)
    assert "Library" not in page.url
    page.get_by_role("option", name="Birch Street").first.click()
    expect_routes(page)

    button(page, "Advanced").click()
    for label, text in (("Time", "2300"), ("Overhead, %", "35%"), ("Weights", "crime=2")):
        field(page, label).fill(text)
        expect_no_routes(page)
        page.keyboard.press("Enter")
        expect_routes(page)
    expect(page.locator("#answer")).to_contain_text("night")

    with asking_for(page, "at=day"):
        field(page, "Time").fill("")
        page.keyboard.press("Enter")
    with asking_for(page, "avoid=steps%2Cobstacle"):
        page.get_by_role("switch", name="Step-free").check()
    button(page, "Avoid").click()
    with asking_for(page, "avoid=obstacle"):
        page.get_by_role("switch", name="Steps").uncheck()
    expect(page.get_by_role("switch", name="Step-free")).not_to_be_checked()
    expect_routes(page)
    assert serious_violations(page) == []

    button(page, "Start again").click()
    expect_no_routes(page)
    expect(page.locator("#map .pin")).to_have_count(0)


def test_a_mistake_is_in_view_at_its_field_and_says_what_to_do(page, screen, visit, browser_faults):
    message = page.locator("#mistake")
    visit(ENDS, "overhead=-5")
    expect(message).to_contain_text("from 0 to 200")
    expect_uncovered(message)
    expect_uncovered(field(page, "Overhead, %"))
    expect(field(page, "Overhead, %")).to_have_attribute("aria-invalid", "true")
    assert serious_violations(page) == []

    visit(f"from={text_at(0, 0)}&to={text_at(400, -3000)}")
    expect(message).to_contain_text("choose a place on or beside a street")
    expect(message).not_to_contain_text(re.compile(r"\d\.\d{3}"))
    expect_uncovered(message)
    expect(page.locator("[aria-invalid]")).to_have_id("to")

    field(page, "To").fill(text_at(0, 0))
    expect(message).to_be_empty()
    page.keyboard.press("Enter")
    expect(message).to_contain_text(re.compile("same|already"))
    expect_uncovered(message)

    visit(f"from={text_at(0, 0)}&to={text_at(400, -3000)}&to_name=Point on the map")
    expect(message).to_contain_text("too far from any street. Drag its pin")
    browser_faults.forgive("422")


def test_a_server_that_hangs_is_given_up_on_and_can_be_tried_again(page, screen, visit):
    routes, held = re.compile(r"/route"), []
    page.clock.install()
    visit()
    page.route(lambda url: routes.search(url) and "from=" in url, lambda route: held.append(route))
    with asking_for(page, "from="):
        visit(ENDS)
    page.clock.fast_forward(61_000)
    expect(page.locator("#mistake")).to_contain_text("taking too long to answer. Try again")
    expect_uncovered(page.locator("#mistake"))

    page.unroute_all()
    button(page, "Find routes").click()
    expect(first_card(page)).to_be_in_viewport()
