"""The map page, used as a person uses it."""

from playwright.sync_api import expect

from tests.support.maps import text_at

ENDS = f"from={text_at(0, 0)}&to={text_at(800, 200)}"


def field(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("input, select"))


def button(page, name):
    return page.get_by_role("button", name=name)


def first_card(page):
    return page.locator(".route-card").first


def expect_routes(page):
    expect(page.locator(".route-card input:checked")).to_have_count(1)


def expect_no_routes(page):
    expect(page.locator("#answer")).to_be_empty()


def expect_uncovered(locator):
    """It is wholly on the screen, and a finger on its middle would touch it."""
    expect(locator).to_be_in_viewport(ratio=0.98)
    assert locator.evaluate(
        """node => {
            const {x, y, width, height} = node.getBoundingClientRect();
            return node.contains(document.elementFromPoint(x + width / 2, y + height / 2));
        }"""
    )


def show_keyboard(page, height_px):
    """A headless browser has no on-screen keyboard, so report what one does to the viewport."""
    page.evaluate(
        """height => {
            const left = {value: innerHeight - height, configurable: true};
            Object.defineProperty(visualViewport, "height", left);
            visualViewport.dispatchEvent(new Event("resize"));
        }""",
        height_px,
    )
