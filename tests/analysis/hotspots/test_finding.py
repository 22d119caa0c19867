import numpy as np
import pytest
import shapely
from shapely.ops import substring

from tests.support.maps import at
from wayscore.analysis.explain import Explainer
from wayscore.analysis.hotspots.pieces import _substrings
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import find_version


def named(spots, name):
    return [spot for spot in spots if spot["name"] == name]


def test_a_street_of_short_edges_with_pavements_is_one_stretch_between_its_side_streets(by_night):
    first = by_night[0]
    assert first["description"] == "High Street, from Bridge Street to Station Approach"
    assert first["length_m"] == pytest.approx(450, abs=25)
    assert len(first["edge_ids"]) == 2 * (5 + 2)
    assert (first["incidents_on"], first["incidents_nearby"]) == (40, 3)
    assert (first["basis"], first["sureness"], first["prior_only"]) == ("records", "high", False)


def test_a_namesake_elsewhere_is_another_stretch(by_night):
    assert [spot["incidents_on"] for spot in named(by_night, "High Street")] == [40, 3]


def test_a_heap_at_a_junction_is_one_finding_that_names_the_other_street(by_night):
    (spot,) = named(by_night, "East Road") + named(by_night, "North Road")
    (other,) = {"East Road", "North Road"} - {spot["name"]}
    assert (spot["incidents_on"], spot["raised_streets"]) == (12, [other])
    assert other in spot["notes"][0]
    assert "one point, which has 12 records" in spot["sureness_reasons"][1]


def test_one_bad_spot_does_not_take_all_of_a_long_edge(by_night):
    spot = named(by_night, "Long Road")[0]
    assert spot["length_m"] <= 300
    assert (spot["lat"], spot["lon"]) == pytest.approx(at(1050, -3000), abs=1e-3)
    assert spot["incidents_on"] == 8


def test_two_carriageways_count_once_though_one_has_only_the_number(by_night):
    (spot,) = named(by_night, "Ring Road") + named(by_night, "A1")
    assert (spot["name"], spot["length_m"], len(spot["edge_ids"])) == ("Ring Road", 240, 4)


def test_an_unnamed_way_goes_straight_on_and_is_told_by_what_is_near(by_night):
    spot = next(spot for spot in by_night if spot["incidents_on"] == 4)
    assert spot["description"] == "Unnamed residential street, near Old Library"
    assert (spot["name"], spot["length_m"]) == (None, 200)


def test_an_unlit_street_is_whole_across_a_lit_gap_and_says_that_only_the_map_lists_it(by_night):
    (spot,) = named(by_night, "Dark Lane")
    assert spot["length_m"] == pytest.approx(490, abs=2)
    assert (spot["basis"], spot["prior_only"], spot["sureness"]) == ("map", True, "low")
    assert (spot["causes"][0]["words"], spot["evidence"]) == ("unlit, wholly or in part", [])


def test_a_complaint_is_evidence_and_a_cause(by_night):
    (spot,) = named(by_night, "Lamp Street")
    assert [(row["record_id"], row["date"]) for row in spot["evidence"]] == [("L-7", "2024-06-20")]
    assert "lights_out" in [cause["factor"] for cause in spot["causes"] if cause["is_recorded"]]
    assert not spot["prior_only"]


def test_evidence_has_the_sources_numbers_months_and_links(by_night, hot_town):
    rows = {row["record_id"]: row for row in named(by_night, "Long Road")[0]["evidence"]}
    assert rows.keys() == {f"CR-{n}" for n in range(55, 63)}
    row = rows["CR-55"]
    assert (row["date"], row["link"], row["position"]) == (
        "2024-02",
        "https://example.org/55",
        "on",
    )
    stored = find_version(hot_town.store).table("evidence").set_index("evidence_id")
    assert stored.loc[row["evidence_id"], "record_id"] == "CR-55"


def test_shares_add_up_and_the_list_is_in_order(by_night):
    for spot in by_night:
        shares = {cause["factor"]: cause["share"] for cause in spot["causes"]}
        assert sum(shares.values()) == pytest.approx(1)
        assert sum(one["share"] for one in spot["offences"]) == pytest.approx(
            shares.get("crime", 0)
        )
    ratios = [spot["harm_ratio"] for spot in by_night]
    assert ratios == sorted(ratios, reverse=True)


def test_ranked_by_risk_a_stretch_has_the_graphs_figure_and_the_causes_of_explain(find, hot_town):
    spots = [one["properties"] for one in find(by="risk", at="night", top=12)["features"]]
    ratios = [spot["risk_ratio"] for spot in spots]
    assert ratios == sorted(ratios, reverse=True)

    spot, streets = (
        named(spots, "High Street")[1],
        ScoredStreets(find_version(hot_town.store), "walk"),
    )
    edges, night = streets.edges, streets.preferences("night")
    why = Explainer(streets).explain(spot["edge_ids"][:1], night)
    average = edges["risk_night"].sum() / edges["length_m"].sum()
    assert spot["risk_ratio"] == pytest.approx(why["risk"] / 200 / average, abs=0.02)
    shares = {row["evidence_id"]: row["risk"] / why["risk"] for row in why["crimes"]}
    assert {row["evidence_id"]: row["share"] for row in spot["evidence"]} == pytest.approx(shares)


def test_lines_are_cut_as_shapely_cuts_them():
    random = np.random.default_rng(0)
    lines = shapely.linestrings(random.uniform(0, 500, (20, 6, 2)))
    line = random.integers(0, 20, 100)
    start_m, end_m = np.sort(random.uniform(0, 1, (2, 100)), axis=0) * shapely.length(lines)[line]
    start_m[:10], end_m[5:15] = 0, shapely.length(lines)[line[5:15]]
    expected = [*map(substring, lines[line], start_m, end_m)]
    assert shapely.equals_exact(_substrings(lines, line, start_m, end_m), expected, 1e-6).all()
