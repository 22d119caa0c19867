import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import SCREENS, drawn, find_chromium
from tests.support.serving import lively_town, serving


@pytest.fixture(scope="package")
def city(tmp_path_factory):
    return lively_town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="package")
def server(city):
    with serving(city.store, "--allow-origin", "https://App.example/") as served:
        yield served


@pytest.fixture(params=SCREENS)
def screen(request):
    """Runs a test at the size of a desktop, and at that of a phone with a touch screen."""
    return request.param


@pytest.fixture(scope="module")
def _browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium())


@pytest.fixture
def pixel_ratio():
    """The layout is the same at any ratio, and the map is drawn without a graphics card."""
    return 0.5


@pytest.fixture
def page(request, _browser, pixel_ratio, browser_faults):
    """A page at the size of the test's `screen`, or of a desktop. A console error fails it."""
    name = request.getfixturevalue("screen") if "screen" in request.fixturenames else "desktop"
    settings = SCREENS[name] | {"device_scale_factor": pixel_ratio, "reduced_motion": "reduce"}
    with _browser.new_context(**settings) as context:
        browser_faults.watch(tab := context.new_page())
        yield tab


@pytest.fixture
def visit(page, server, browser_faults):
    """Open the map with the parts of a link, by day unless told. It may call only its server."""
    browser_faults.allowed = server.url

    def open_page(*parts):
        page.goto(f"{server.url}/#{'&'.join(['at=day', *parts])}")
        drawn(page)

    return open_page
