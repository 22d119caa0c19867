from tests.support.servers import Reply
from tests.support.towns import incidents_csv

HOSTILE = "<img src=x onerror=alert(1)>"


def test_the_report_shows_the_map_and_accounts_for_each_source(town, site, page):
    site["/"] = Reply(status=500)
    town.add_incidents((300, 200), (9000, 0), invented=True)
    town.add_source("police_stations", "stations", url=site.url)
    page.goto(f"file://{town.run().folder}/report.html")

    text = page.inner_text("body")
    for expected in (
        "invented evidence",
        "1 used and 1 rejected, of 2 read",
        "outside_map",
        "HTTP 500",
    ):
        assert expected in text
    assert page.locator(".badge.stale").count() == 1
    page.check("#classic")
    colours = page.eval_on_selector_all(
        ".map path", "all => all.map(p => getComputedStyle(p).stroke)"
    )
    assert len(set(colours) - {"none"}) == 2

    whole = page.get_attribute(".map svg", "viewBox")
    page.click("text=+")
    assert page.get_attribute(".map svg", "viewBox") != whole


def test_outside_text_stays_text(town, page):
    town.write(f"{HOSTILE}.csv", incidents_csv((9000, 0)))
    town.add_source("incidents", path="*.csv", attribution=HOSTILE)
    page.goto(f"file://{town.run().folder}/report.html")
    assert page.locator("img").count() == 0
    assert page.inner_text("body").count(HOSTILE) == 2
