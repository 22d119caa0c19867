"""Reach and changes: their endpoints, and their tab."""

import pytest
import shapely
from playwright.sync_api import expect

from tests.support.browser import serious_violations
from tests.support.maps import at, text_at
from tests.support.serving import serving
from tests.support.towns import Town
from wayscore.analysis.changes import find_changes
from wayscore.scored.streets import ScoredStreets

CENTRE = text_at(400, 400)


def monthly(east_m, north_m, year, months, each):
    days = [f"{year}-{month:02}-{day + 1:02} 12:00" for month in months for day in range(each)]
    return [(east_m, north_m, day) for day in days]


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """In 2024 Cedar Street has a wave of assaults and Elder Street one. Alder Street is steady.

    The versions are from before that under other settings, from before it, and from after it.
    """
    town = Town(tmp_path_factory.mktemp("history"))
    town.settings["network"]["modes"] = ["walk"]
    town.add_incidents(
        *monthly(100, 0, 2023, range(1, 13), 3),
        *monthly(100, 0, 2024, range(1, 7), 3),
        *monthly(300, 400, 2024, range(1, 7), 20),
        (700, 800, "2024-06-01 12:00"),
    )
    town.settings["scoring"] = {"risk": {"prior_per_km2": 10}}
    other = town.run(as_of="2023-12-01")
    del town.settings["scoring"]
    return town, other, town.run(as_of="2024-01-01"), town.run()


@pytest.fixture(scope="module")
def server(history):
    with serving(history[0].store) as served:
        yield served


def reach(server, **query):
    return server.get("/page/reach", **{"from": CENTRE, "minutes": 6, **query})


def test_reach_is_the_librarys_in_bands_of_time(server, history):
    graph, found = history[0].graph(), reach(server, at="night").json()
    (outline,) = graph.reach_outline(CENTRE, 6, at="night").itertuples()
    assert (found["period"], found["streetLengthM"]) == ("night", outline.street_length_m)
    assert shapely.geometry.shape(found["outline"]).hausdorff_distance(outline.geometry) < 1e-5
    assert [band["minutes"] for band in found["bands"]] == [2, 4, 6]
    drawn = shapely.union_all([shapely.geometry.shape(band["lines"]) for band in found["bands"]])
    assert drawn.hausdorff_distance(graph.reach(CENTRE, 6, at="night").union_all()) < 2e-5


def test_a_most_risk_keeps_reach_off_the_riskiest_street(server):
    free = reach(server).json()
    held = reach(server, max_risk=free["mostRisk"] / 20).json()
    beyond = shapely.Point(at(220, 400)[::-1])
    covers = [shapely.geometry.shape(one["outline"]).contains(beyond) for one in (free, held)]
    assert covers == [True, False]
    assert reach(server, max_risk=0).json()["streetLengthM"] == 0


@pytest.mark.parametrize(
    "query",
    [{"minutes": 61}, {"minutes": "nan"}, {"max_risk": -1}, {"from": "0,0"}, {"at": "soon"}],
)
def test_a_mistake_in_reach_names_its_field(server, query):
    reply = reach(server, **query)
    assert (reply.status_code, reply.json()["field"]) == (422, *query)


def test_a_wave_is_told_from_chance(server, history):
    found = server.get("/page/changes", since=history[2].manifest.version).json()
    largest = {one["name"]: one for one in found["largest"]}
    assert found["largest"][0]["name"] == "Cedar Street"
    assert largest["Cedar Street"]["cause"] == "reported incidents nearby"
    assert [largest[f"{name} Street"]["verdict"] for name in ("Cedar", "Elder")] == [
        "rose",
        "noise",
    ]
    assert largest["Alder Street"]["verdict"] == "noise"
    assert sum(len(lines["coordinates"]) for lines in found["lines"].values()) == found["drawn"]
    assert (found["verdict"], found["compared"], found["better"]) == ("rose", 36, 0)


def test_a_version_has_not_changed_from_itself(history):
    streets = ScoredStreets(history[3], "walk")
    found = find_changes(streets, streets, is_night=True, top=5)
    assert (len(found.moved), len(found.largest), found.verdict) == (0, 0, "noise")


def test_only_the_stores_earlier_versions_can_be_named(server, history):
    other, before, served = (version.manifest.version for version in history[1:])
    assert [one["version"] for one in server.get("/page/versions").json()] == [before, other]
    for name in (served, f"../graphs/{before}", f"{before}/", str(history[2].folder), ""):
        reply = server.get("/page/changes", since=name)
        assert (reply.status_code, reply.json()["field"]) == (422, "since")


def test_an_analyst_asks_for_reach_and_for_changes(page, visit, history, screen):
    visit("tab=analysis", "at=day")
    answer, key = page.locator(".analysis-answer"), page.locator(".overlay-key")
    start = page.locator("#analysis [name=origin]")
    start.fill(CENTRE)
    start.press("Enter")
    expect(answer).to_contain_text("can be reached on foot by day, within 15 minutes.")
    expect(key).to_contain_text("Within 5 min")
    page.get_by_label("Most risk").fill("lots")
    page.get_by_label("Most risk").press("Enter")
    expect(answer).to_contain_text("Give the most risk as a number")
    expect(key).to_have_count(0)

    page.get_by_label("What changed").check()
    expect(answer.get_by_role("button").first).to_contain_text("More than chance would explain")
    expect(key).to_contain_text("Much worse")
    assert serious_violations(page) == []
    page.get_by_label("Since").select_option(history[1].manifest.version)
    expect(answer).to_contain_text(
        "not comparable. The newer one differs: its settings are different"
    )
    page.reload()
    expect(answer).to_contain_text("These versions are not comparable")
    page.locator("#route-tab").click()
    expect(key).to_have_count(0)


def test_with_one_version_the_page_says_what_will_come(page, visit):
    page.route("**/page/versions*", lambda route: route.fulfill(json=[]))
    visit("tab=analysis", "question=changes")
    expect(page.locator(".analysis-answer")).to_contain_text("no earlier version to compare with")
    expect(page.get_by_label("Since")).to_be_hidden()
