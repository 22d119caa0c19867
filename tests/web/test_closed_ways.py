"""What the API, the page and `explain` say of hours, ferries and difficult ways."""

import pytest
from playwright.sync_api import expect

from tests.support.maps import line, text_at
from tests.support.serving import serving
from tests.support.towns import Town
from wayscore.schema.cautions import KINDS

NEW_KINDS = "limited-hours", "unknown-hours", "ferry", "difficult"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def shore(tmp_path_factory):
    """The only way east has each of the new kinds of caution."""
    town, osm = Town(tmp_path_factory.mktemp("shore")), line(0, 200, 400, 600, 800, 1000, 1200)
    osm.node(8, 0, 200).node(9, 200, 200).way(1, 8, 9, 2).node(10, -200, 0).way(1, 10)
    osm.way(1, 2, name="Quay Street", access="destination")
    osm.way(2, 3, highway="footway", name="Abbey Walk", opening_hours="06:00-22:00")
    osm.way(3, 4, highway="footway", opening_hours="when the warden is in")
    osm.way(4, 5, highway=None, route="ferry", foot="yes", duration="00:05")
    town.set_map(osm.way(5, 6, highway="path", ford="yes").way(6, 7))
    town.settings["network"] |= {"modes": ["walk"], "allow": ["ford"]}
    town.run()
    return town


@pytest.fixture(scope="module")
def server(shore):
    with serving(shore.store) as served:
        yield served


def test_the_page_words_each_caution_a_closed_end_and_a_streets_hours(page, server, browser_faults):
    browser_faults.allowed = server.url
    page.goto(f"{server.url}/#from={text_at(0, 0)}&to={text_at(1200, 0)}")
    for kind in NEW_KINDS:
        expect(page.locator(".cautions")).to_contain_text(KINDS[kind].words)

    page.get_by_role("radio", name="At…").check()
    page.locator("#clock input").fill("03:00")
    page.keyboard.press("Enter")
    expect(page.locator("#mistake")).to_contain_text(
        "Abbey Walk is closed at 03:00, and opens at 06:00"
    )
    expect(page.locator(".caution")).to_have_count(0)
    browser_faults.forgive("Failed to load resource")

    page.goto("about:blank")
    page.goto(f"{server.url}/#tab=street&street={text_at(300, 0)}")
    for words in ("e2_3", "open by day, and closed at night", "06:00-22:00"):
        expect(page.locator("#street")).to_contain_text(words)


def test_explain_gives_an_edges_key_flags_and_hours(shore, cli):
    (edge,) = shore.graph().explain(text_at(300, 0))["edges"]
    assert (edge["edge_key"], edge["access_day"], edge["access_night"]) == ("e2_3", "yes", "no")
    assert edge["hours"] == [{"name": "Abbey Walk", "rule": "no; yes @ (06:00-22:00)"}]
    assert (
        "open by day, and closed at night"
        in cli("explain", shore.store, "--edge", edge["edge_id"])[1]
    )
    assert "never a short cut" in cli("explain", shore.store, "--near", text_at(100, 0))[1]
