from datetime import date, timedelta

import pytest

from tests.support.publishers import HEADER, Publisher, days
from tests.support.towns import incidents_csv
from wayscore.errors import HeldBackError
from wayscore.refresh import stages

SOME = [(east, 0) for east in range(0, 800, 20)]


def test_it_opens_with_the_outcome_the_quiet_source_and_a_plot_of_its_nights(town, page):
    publisher = Publisher(0, start := date(2024, 3, 4), 10)
    town.settings["network"]["modes"] = ["walk"]
    town.add_source("incidents", "police", path="police.csv")
    for day in days(start, 11):
        town.write("police.csv", publisher.file_on(day, "freezes" * (day > start + timedelta(7))))
        version = town.run(as_of=f"{day} 02:00")
    page.goto(f"file://{version.folder}/report.html")
    assert page.locator("h2").first.inner_text() == "Published"
    assert "0 of 1 source refreshed without fault. police is quiet." in page.inner_text(".outcome")
    bars = (
        page.locator(".plot")
        .last.locator("rect")
        .evaluate_all("all => all.map(r => r.className.baseVal)")
    )
    assert bars == ["ok"] * 9 + ["quiet"] * 2


def test_it_names_the_street_that_changed_most(town, page):
    town.add_incidents(*SOME)
    town.run()
    town.write("incidents.csv", incidents_csv(*SOME, *[(300, 800)] * 30))
    page.goto(f"file://{town.run().folder}/report.html")
    assert page.locator(".changes td").first.inner_text() == "Elder Street"


def test_a_held_a_forced_and_a_studied_graph_each_say_so(town, page):
    town.add_incidents(*SOME)
    town.run()
    town.write("incidents.csv", HEADER)
    with pytest.raises(HeldBackError):
        town.run(force=False)
    (held,) = town.store.glob("held/*/")
    page.goto(f"file://{held}/report.html")
    assert "Held back, and not published" in (text := page.inner_text(".outcome"))
    assert "incidents has lost its records" in text
    page.goto(f"file://{town.run(force=True).folder}/report.html")
    assert "Published by force" in (text := page.inner_text(".outcome"))
    assert "incidents has lost its records" in text
    page.goto(f"file://{next(stages.run_studies(town.city, [None])).folder}/report.html")
    assert "A study, and not published" in page.inner_text(".outcome")


def test_a_source_that_the_run_left_out_is_not_counted_as_refreshed(town, site, page):
    site["/"] = incidents_csv((0, 0))
    town.add_incidents(*SOME)
    town.add_source("incidents", "portal", url=site.url)
    town.run()
    page.goto(f"file://{town.run(offline=True).folder}/report.html")
    text = page.inner_text(".outcome")
    assert "1 of 2 sources refreshed without fault. This run did not refresh portal" in text
