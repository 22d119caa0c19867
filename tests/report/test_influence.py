import json

from tests.support.maps import text_at
from wayscore.refresh.freshness import night_problems
from wayscore.report.influence import name_scores
from wayscore.store.versions import find_version

IDLE = "flood changes no score and no route: its weight"
ALIKE = "The safety scores are nearly all alike"


def test_both_warnings_reach_the_run_and_the_report_and_raise_no_alert(town, on_foot, cli, page):
    town.write("points.csv", f"lat,lon\n{text_at(100, 0)}\n")
    town.add_source("layer", "flood", path="points.csv", weight=0)
    town.add_source("police_stations", "stations", path="points.csv")
    status, out, err = cli("run", town.config, "--json")
    influence, version = json.loads(out)["influence"], find_version(str(town.store))
    assert (status, err.count(IDLE), err.count(ALIKE)) == (0, 1, 1)
    assert (version.manifest.outcome, night_problems(version)) == ("published", [])
    told_on_routes = " ".join(town.graph().warnings)
    assert ALIKE in told_on_routes
    assert IDLE not in told_on_routes

    page.goto(f"file://{version.folder}/report.html")
    warnings = " ".join(page.locator(".warning").all_inner_texts())
    assert (warnings.count(IDLE), warnings.count(ALIKE)) == (1, 1)
    day = influence["sources"]["stations"]["day"]
    cells = page.locator(".influence tr", has_text="stations").locator("td").all_inner_texts()
    assert cells[1] == f"\N{MINUS SIGN}{-day['risk_share']:.1%}"
    assert cells[5] == str(day["trips_changed"])
    assert f"{1 - day['risk_share']:.1%}" in page.inner_text(".influence tr:last-child")


def test_the_trips_or_the_whole_comparison_can_be_left_out(town, on_foot):
    town.add_incidents((300, 200))
    town.settings["influence"] = {"trips": 0}
    text = town.run().folder.read("report.html").decode()
    assert "Share of the risk" in text
    assert "Trips that change" not in text

    town.settings["influence"] = {"enabled": False}
    version = town.run()
    assert version.manifest.influence is None
    assert b"What each source does" not in version.folder.read("report.html")


def test_other_scores_are_named_once_each():
    changes = ["walk.safety_classic", "walk.confidence", "drive.risk", "drive.confidence"]
    assert name_scores(changes) == "the classic score, confidence and the risk by car"
