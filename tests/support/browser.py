"""Screens for a browser's page, and what goes wrong in it."""

import shutil

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.availability import unavailable

SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True},
}

expect.set_options(timeout=30_000)


def find_chromium():
    """The headless shell is the same engine without Chromium's own window, and is quicker."""
    if not (chromium := shutil.which("chromium-headless-shell") or shutil.which("chromium")):
        unavailable("chromium is not on PATH")
    return chromium


def drawn(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    expect(page.locator("#map")).to_have_attribute("data-drawn", "true")


def serious_violations(page):
    """What axe-core finds serious or critical in what is on show, in either theme."""
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    found, theme = [], page.locator("html").get_attribute("data-theme")
    set_theme = "theme => document.documentElement.dataset.theme = theme"
    for name, rules in (("light", {}), ("dark", {"runOnly": ["color-contrast"]})):
        page.evaluate(set_theme, name)
        report = Axe().run(page, options={"resultTypes": ["violations"], **rules}).response
        found += [
            f"{name}: {rule['id']}: {node['html']}"
            for rule in report["violations"]
            for node in rule["nodes"]
            if rule["impact"] in ("serious", "critical")
        ]
    page.evaluate(set_theme, theme)
    return found


class Faults:
    """Console errors, and requests to any server but the `allowed` one."""

    def __init__(self):
        self.seen, self.allowed = [], None

    def watch(self, page):
        page.on("pageerror", lambda error: self.seen.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.seen.append(line.text))
        page.on("request", self._check)

    def forgive(self, text):
        self.seen = [fault for fault in self.seen if text not in fault]

    def _check(self, request):
        is_allowed = self.allowed and request.url.startswith(f"{self.allowed}/")
        if request.url.startswith("http") and not is_allowed:
            self.seen.append(request.url)
