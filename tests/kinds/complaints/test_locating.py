import pandas as pd
import pytest

from tests.support.maps import at
from tests.support.texts import named_map, node_at, reasons
from wayscore.kinds.complaints.locating import texts_of
from wayscore.kinds.complaints.settings import ComplaintsSource

pytestmark = pytest.mark.usefixtures("on_foot")

LABELS = {"Lamp": "street_light", "Hole": "road_damage", "Rats": "none"}
LABELS |= {"Teasing": "harassment", "Dogs": "stray_dogs"}
WEST, EAST = node_at(0, 1), node_at(1, 1)


@pytest.fixture
def town(town):
    town.set_map(named_map())
    return town


def run(town, *complaints, **options):
    rows = [{"date": "2024-06-25", "status": "Open", **complaint} for complaint in complaints]
    town.write("complaints.csv", pd.DataFrame(rows).to_csv(index=False))
    town.settings["sources"] = []
    town.add_source("complaints", path="complaints.csv", labels=LABELS)
    return town.run(**options)


def located(category, east_m=500, north_m=1010, **more):
    return {
        "category": category,
        **dict(zip(("lat", "lon"), at(east_m, north_m), strict=True)),
        **more,
    }


def scores(town):
    columns = ("safety_classic", "risk", "risk_night", "navigability")
    return pd.Series({column: town.score(WEST, EAST, column) for column in columns})


def test_a_dark_street_is_worse_by_night_alone_and_a_broken_one_always(town):
    run(town, located("Rats"))
    plain = scores(town)
    run(town, located("Lamp"))
    assert (scores(town) - plain).map(lambda change: (change > 0) - (change < 0)).tolist() == [
        -1,
        0,
        1,
        0,
    ]
    assert scores(town)["safety_classic"] == 6
    run(town, located("Hole"))
    assert (scores(town) - plain).map(lambda change: (change > 0) - (change < 0)).tolist() == [
        -1,
        1,
        1,
        -1,
    ]
    assert town.score(node_at(0, 0), WEST) == 8


def test_harassment_and_dogs_add_to_a_walkers_risk_and_to_nothing_else(town):
    version = run(town, located("Teasing"), located("Dogs", north_m=2010))
    factors = version.table("walk/factors")
    harassed, dogs = (
        factors.loc[factors[f"risk.{name}"] > 0]
        for name in ("reported_harassment", "reported_dogs")
    )
    assert (len(harassed), len(dogs)) == (1, 1)
    assert harassed["risk.reported_harassment"].item() == pytest.approx(
        2 * dogs["risk.reported_dogs"].item(), rel=0.2
    )
    assert dogs["risk_night.reported_dogs"].item() > 2 * dogs["risk.reported_dogs"].item()
    assert not factors[["risk.hazard", "risk.crime", "navigability.hazard"]].any(axis=None)
    assert town.score(WEST, EAST) == 8
    why = town.graph().explain(at(500, 1000))
    assert [row["label"] for row in why["reports"]] == ["harassment"]
    assert len(why["added_factors"]["reported_harassment"]["evidence"]) == 1
    assert why["added_factors"]["reported_dogs"]["evidence"] == why["classic"] == []


def test_a_complaint_counts_until_it_is_closed(town):
    closed = located("Lamp", status="Closed", closed="2024-06-28 12:00")
    run(town, closed, as_of="2024-06-27")
    assert town.score(WEST, EAST) == 6
    assert reasons(run(town, closed), "complaints") == {2: "closed"}
    assert town.score(WEST, EAST) == 8


def test_a_complaint_that_nobody_closes_fades_and_expires(town):
    risks = []
    for date in ("2024-06-25", "2023-12-25", "2023-06-25"):
        version = run(town, located("Hole", date=date))
        risks.append(town.score(WEST, EAST, "risk"))
    assert risks[0] > risks[1] > risks[2]
    assert reasons(version, "complaints") == {2: "expired"}


def test_many_complaints_about_one_hole_cost_what_a_sure_one_does(town):
    run(town, *(located("Hole", id=number) for number in range(20)))
    assert town.score(WEST, EAST) == 7
    assert town.graph().explain(at(500, 1000))["navigability_factors"]["hazard"] == pytest.approx(
        -2
    )


def test_text_gives_the_label_and_the_place_unless_there_are_coordinates(town, tagger):
    version = run(
        town,
        {"description": "street lights not working from saket to okhla"},
        located("", description="Open manhole near Narela, please cover it"),
        {"description": "Big potholes on the road", "address": "Near Badarpur"},
        {"description": "Garbage is not collected in Rohini"},
        {"description": "Water logging in our street after rain"},
    )
    evidence = version.table("evidence")
    assert evidence["label"].tolist() == ["street_light", "open_drain", "road_damage"]
    assert [(p.y, p.x) for p in evidence.geometry[1:]] == [at(500, 1010), at(4000, 0)]
    assert [town.score(node_at(n, 0), node_at(n + 1, 0)) for n in (0, 1)] == [6, 8]
    assert reasons(version, "complaints") == {5: "not_a_hazard", 6: "no_place"}


def test_an_optional_source_without_its_file_is_skipped_with_a_note(town):
    town.add_source("complaints", path="exports", optional=True)
    summary = town.run().manifest.sources["complaints"]
    assert (summary.status, "does not exist" in summary.note) == ("skipped", True)


def test_a_complaint_about_the_inside_of_a_building_is_no_hazard(town):
    version = run(
        town,
        located("Lighting", description="No light on the stairs", location_type="Apartment"),
        located("Plumbing", description="Blocked drain, water everywhere"),
        located("Lamp", location_type="Apartment"),
    )
    (source,) = version.manifest.sources.values()
    assert (source.used, source.rejected) == (1, {"not_a_hazard": 2})


def test_a_fault_of_the_street_may_be_reported_from_home():
    source = ComplaintsSource(name="requests", kind="complaints", path="/requests.csv")
    records = pd.DataFrame({"text": ["The street light is out", "The hall light is out"]})
    records = records.assign(category="", premises="Flat", address="", lat=1.0, reason="")
    assert texts_of(source, records).tolist() == ["The street light is out"]
