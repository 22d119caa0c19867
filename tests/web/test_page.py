import calendar
import json

from playwright.sync_api import expect

from tests.support.browser import drawn, serious_violations
from tests.support.map_page import ENDS, button, expect_routes, field, first_card
from tests.support.maps import grid, text_at
from tests.support.serving import HOSTILE, eventually, serving
from tests.support.towns import incidents_csv


def tab_to(page, locator, key="Tab"):
    for _ in range(40):
        if locator.evaluate("node => node === document.activeElement"):
            return
        page.keyboard.press(key)
    raise AssertionError(f"the keyboard does not reach {locator}")


def test_the_keyboard_alone_finds_and_follows_a_route_that_its_link_restores(page, screen, visit):
    press = page.keyboard.press
    visit()
    tab_to(page, field(page, "From"))
    for typed, name in (("alder st", "Alder Street"), ("town lib", "Town Library")):
        page.keyboard.type(typed)
        expect(page.get_by_role("option", name=name).first).to_be_visible()
        press("ArrowDown")
        press("Enter")
    expect_routes(page)
    tab_to(page, page.get_by_role("radio", name="Day", exact=True))
    press("ArrowRight")
    tab_to(page, page.get_by_role("switch", name="Step-free"))
    press("Space")
    expect(page.locator(".route-status")).to_contain_text("for the night")
    steps, link = page.locator(".steps").text_content(), page.url

    tab_to(page, button(page, "step by step"))
    press("Enter")
    expect(page.locator("#trip")).to_be_hidden()
    assert serious_violations(page) == []
    press("Escape")
    tab_to(page, page.locator("canvas"))
    press("Enter")
    expect(page.locator("#street h2")).to_be_visible()

    page.goto("about:blank")
    page.goto(link)
    expect(page.locator(".steps")).to_have_text(steps)
    expect(field(page, "To")).to_have_value("Town Library")
    expect(page.get_by_role("switch", name="Step-free")).to_be_checked()
    expect(page.locator("#legend [name=colour]")).to_have_value("safety_night")


def test_every_panel_is_accessible_and_keeps_outside_text_as_text(page, screen, visit, server):
    setup = server.get("/page/setup.json").json()
    setup["manifest"]["sources"]["police"]["status"] = "stale"
    page.route("**/setup.json", lambda route: route.fulfill(json=setup))
    visit(f"from={text_at(200, 800)}&to={text_at(0, 990)}&street={text_at(0, 900)}")
    expect(page.locator(".steps")).to_contain_text(HOSTILE)
    expect(page.locator("#street")).to_contain_text("<script>alert(2)</script>")
    expect(page.locator("#sheet :is(img, script, a[href^=javascript])")).to_have_count(0)
    expect(page.locator("#age")).to_have_text("Records up to June 2024 1 stale source")
    expect(page.locator("#age")).to_be_in_viewport()
    expect(page.locator("#data-panel")).to_contain_text("15 of 15 records")

    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    for name in ("Route", "Street", "Analysis", "Data"):
        page.get_by_role("tab", name=name).click()
        assert serious_violations(page) == [], name
        assert page.locator("#panels").evaluate("node => node.scrollWidth <= node.clientWidth")
    button(page, "Help").click()
    assert serious_violations(page) == []


def test_the_theme_follows_the_device_until_it_is_switched(page, visit):
    page.emulate_media(color_scheme="dark")
    visit()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    button(page, "Dark theme").click()
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "light")


def test_a_dragged_pin_gives_a_route_to_save(page, visit):
    visit(ENDS)
    expect_routes(page)
    drawn(page)
    start, end = (page.get_by_role("img", name=name) for name in ("Start", "Destination"))
    box = start.bounding_box()
    end.hover()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, end.bounding_box()["y"] + box["height"] / 2)
    page.mouse.up()
    expect(field(page, "To")).to_have_value("Point on the map")
    page.get_by_text("Details and downloads").click()
    with page.expect_download() as saved:
        button(page, "GeoJSON").click()
    (route,) = json.loads(saved.value.path().read_text())["features"]
    assert 185 < route["properties"]["length_m"] < 215


def test_a_version_that_is_published_meanwhile_is_taken_up(page, town, on_foot, browser_faults):
    town.add_incidents((300, 600))
    town.run()
    with serving(town.store) as server:
        browser_faults.allowed = server.url
        page.clock.install()
        page.goto(f"{server.url}/#from={text_at(0, 200)}&to={text_at(700, 200)}&to_name=Home")
        expect(first_card(page)).to_be_visible()

        for month, size in ((6, (1280, 800)), (7, (390, 844))):
            page.set_viewport_size({"width": size[0], "height": size[1]})
            osm = grid()
            town.write("map.osm", osm.xml().replace(b"Birch Street", b"Street of Month %d" % month))
            town.write("incidents.csv", incidents_csv((300, 600, f"2024-0{month}-05 12:00")))
            version = town.run(as_of="2024-08-01").manifest.version
            eventually(lambda wanted=version: server.get("/health").json()["version"] == wanted)
            with page.expect_request(lambda request, new=version: new in request.url):  # a tile
                page.clock.fast_forward(30_000)
            expect(page.locator("#notice")).to_contain_text("updated")
            expect(page.locator(".steps")).to_contain_text(f"Street of Month {month}")
            expect(page.locator("#age")).to_contain_text(f"{calendar.month_name[month]} 2024")
            expect(field(page, "To")).to_have_value("Home")
        page.goto("about:blank")


def test_the_api_docs_work_offline(page, server, browser_faults):
    browser_faults.allowed = server.url
    page.goto(f"{server.url}/docs")
    expect(page.get_by_text("/route.gpx", exact=True)).to_be_visible()
