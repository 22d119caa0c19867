import pytest
from playwright.sync_api import expect

from tests.support.map_page import (
    ENDS,
    button,
    expect_routes,
    expect_uncovered,
    field,
    first_card,
    show_keyboard,
)

SMALL_TARGETS = """[...document.querySelectorAll("#sheet :is(button, input, select, summary)")]
    .filter(node => node.checkVisibility())
    .map(node => node.closest("label") ?? node)
    .filter(node => Math.min(node.offsetWidth, node.offsetHeight) < 44)
    .map(node => node.outerHTML)"""


@pytest.fixture
def screen():
    return "phone"


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.parametrize(("clock", "period", "taps"), [("12:00", "day", 4), ("23:59", "night", 3)])
def test_a_night_route_takes_few_taps_and_no_scrolling(
    page, screen, visit, server, clock, period, taps
):
    def tap(locator):
        expect_uncovered(locator)
        page.touchscreen.tap(*middle(locator))

    def at_clock(route):
        route.continue_(url=route.request.url.replace("at=now", f"at={clock}"))

    setup = server.get("/page/setup.json").json() | {"periodNow": period}
    page.route("**/setup.json", lambda route: route.fulfill(json=setup))
    page.route(lambda url: "at=now" in url, at_clock)
    visit("at=")
    page.evaluate("window.taps = 0; addEventListener('touchend', () => taps++)")

    tap(field(page, "From"))
    for typed, name in (("alder st", "Alder Street"), ("town lib", "Town Library")):
        page.keyboard.type(typed)
        tap(page.get_by_role("option", name=name).first)
    expect(page.locator(".route-status")).to_contain_text(f"for the {period}")
    if period == "day":
        tap(page.get_by_role("radio", name="Night", exact=True))
    expect(page.locator(".route-status")).to_contain_text("for the night")
    expect(first_card(page)).to_be_in_viewport(ratio=0.8)
    assert "safety_night" in page.url
    assert page.evaluate("taps") == taps


def test_the_sheet_moves_by_drag_tap_and_key_and_its_targets_are_large(page, screen, visit):
    sheet, grip = page.locator("#sheet"), page.locator("#grip")
    touch = page.context.new_cdp_session(page)

    def drag(rise_px):
        x, y = middle(grip)
        for kind, ys in (("Start", [y]), ("Move", [y - rise_px]), ("End", [])):
            points = [{"x": x, "y": at} for at in ys]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    visit(ENDS)
    expect_routes(page)
    for move, size in (
        (grip.tap, "full"),
        (lambda: grip.press("Enter"), "half"),
        (lambda: grip.press("ArrowUp"), "full"),
        (lambda: drag(-700), "low"),
        (lambda: drag(150), "half"),
        (lambda: drag(150), "full"),
    ):
        move()
        expect(sheet).to_have_attribute("data-size", size)
    assert sheet.bounding_box()["height"] > 800
    for fold in ("Avoid", "Advanced"):
        button(page, fold).click()
        assert page.evaluate(SMALL_TARGETS) == []


@pytest.mark.parametrize(("width", "height", "keyboard"), [(360, 640, 300), (844, 390, 210)])
def test_a_shared_route_and_the_suggestions_above_a_keyboard_are_in_view(
    page, screen, visit, width, height, keyboard
):
    page.set_viewport_size({"width": width, "height": height})
    visit(ENDS, "map=17/0/0", "objective=safety", "overhead=20", "tab=route")
    expect_routes(page)
    expect(first_card(page)).to_be_in_viewport(ratio=0.5)
    expect(page.locator("#map .pin")).to_have_count(2)
    for pin in page.locator("#map .pin").all():
        expect_uncovered(pin)

    field(page, "To").tap()
    show_keyboard(page, keyboard)
    field(page, "To").fill("avenue")
    expect_uncovered(page.get_by_role("option", name="Avenue").first)
    expect_uncovered(field(page, "To"))
    box = page.locator("#to-places").bounding_box()
    assert box["y"] + box["height"] <= height - keyboard
    assert page.evaluate("document.documentElement.scrollWidth") == width
