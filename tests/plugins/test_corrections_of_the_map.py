"""A package whose evidence overrules the map, and whose factors follow its sources' settings."""

import json

import geopandas as gpd
import pytest

import wayscore
from tests.support.maps import Map, text_at
from tests.support.plugins import install
from tests.support.towns import Town
from wayscore.analysis.evaluation.data import BacktestData

PACKAGE = """
from typing import Literal
import numpy as np
from wayscore.plugins import *

class WardensSource(TableSource):
    kind: Literal["wardens"]
    topic: str

    @property
    def factor_settings(self):
        return {"topic": self.topic}

def visited(inputs):
    return (inputs.sum_near("wardens", radius_m=20) > 0).astype(float)

def turn_over(inputs):
    lighting, there = inputs.lighting, visited(inputs) > 0
    lighting.loc[there] = lighting.loc[there, ["unlit", "lit"]].to_numpy()
    return lighting

def light_all(inputs):
    inputs.tell("Wardens see little")
    return inputs.lighting.assign(lit=lambda table: 1 - table["unlit"])

def factors(sources):
    return [
        *(Factor(one["topic"], "seen", visited, is_rate=True) for one in sources.values()),
        Adjustment("lighting", turn_over, "lighting is as wardens saw it", order=1),
        Adjustment("lighting", light_all),
        Override("footway", lambda inputs: (np.ones(len(inputs.streets)), 0.75 * visited(inputs))),
        ConfidenceHint(visited, weight=0.5),
    ]

KIND = Kind(WardensSource, TableReader, factors)
"""
DARK, LIT, UNVISITED = range(3)


def ends(street):
    return text_at(0, 2000 * street), text_at(200, 2000 * street)


@pytest.fixture(scope="module")
def versions(tmp_path_factory):
    """The town without wardens and with them. Their package is uninstalled since."""
    town, osm = Town(tmp_path_factory.mktemp("wardens")), Map()
    for street, tags in enumerate([{"lit": "no"}, {}, {"lit": "no"}]):
        osm.node(2 * street + 1, 0, 2000 * street).node(2 * street + 2, 200, 2000 * street)
        osm.way(2 * street + 1, 2 * street + 2, **tags)
    town.set_map(osm)
    town.settings["network"]["modes"] = ["walk"]
    plain = town.run()
    town.write("wardens.csv", "lat,lon\n" + f"{text_at(100, 0)}\n{text_at(100, 2000)}\n" * 2)
    town.add_source("wardens", path="wardens.csv", topic="litter")
    with pytest.MonkeyPatch.context() as patch:
        uninstall = install(town.folder, patch, "wardens", PACKAGE, {"wardens": "KIND"})
        town.settings["scoring"] = {"risk": {"weights": {"litter": 3}}}
        corrected = town.run()
        uninstall()
    return plain, corrected


def streets_of(version):
    edges = version.table("walk/edges").query("u < v").sort_values("u")
    return edges.merge(version.table("walk/factors"), on="street_id")


def test_adjustments_run_in_their_order_and_reach_the_edges_lengths(versions):
    streets = streets_of(versions[1])
    assert streets["lit_m"].tolist() == pytest.approx([200, 0, 0], abs=1)
    assert streets["unlit_m"].tolist() == pytest.approx([0, 200, 200], abs=1)
    assert streets["secluded_m"].tolist() == pytest.approx([0, 200, 200], abs=1)


def test_a_routes_cautions_follow_the_adjusted_lighting(versions):
    graph = wayscore.load(str(versions[1].folder))
    warned = [
        "unlit" in [caution.kind for caution in graph.route(*ends(street), at="night").cautions]
        for street in (DARK, LIT, UNVISITED)
    ]
    assert warned == [False, True, True]


def test_a_back_test_starts_from_the_maps_own_lighting(versions):
    plain, corrected = (BacktestData.of_version(version, "walk") for version in versions)
    assert corrected.edges.equals(plain.edges)
    assert corrected.map_table("conditions").equals(plain.map_table("conditions"))


def test_an_override_replaces_a_share_of_the_maps_measure(versions):
    before, after = (version.table("walk/unadjusted") for version in versions)
    assert (before["risk.footway"] == 0).all()
    # The weights are 0.5 for a missing footway and 0.2 for what any street carries.
    measure = (after["risk.footway"] / 0.5) / (after["risk.base"] / 0.2)
    assert sorted(measure) == pytest.approx([0, 0.75, 0.75])


def test_a_rate_is_risk_as_it_is_and_is_shared_among_walkers(versions):
    own, plain = (versions[1].table(f"walk/{name}") for name in ("factors", "unadjusted"))
    assert sorted(plain["risk.litter"]) == [0, 3, 3]
    share = own["risk.base"] / plain["risk.base"]
    assert own["risk.litter"].tolist() == pytest.approx((plain["risk.litter"] * share).tolist())


def test_a_hint_takes_away_its_share_of_the_doubt(versions):
    confidence = streets_of(versions[1])["confidence"]
    # Known lighting leaves 0.9 of the doubt, and the hint half of that.
    assert confidence[DARK] / confidence[UNVISITED] == pytest.approx(0.55 / 0.1)


def test_explain_lists_what_adjustments_cite_and_only_once(versions, cli):
    folder = str(versions[1].folder)
    status, out, err = cli("explain", folder, "--near", text_at(50, 0))
    assert (status, "Wardens see little." in err) == (0, True)
    assert "Evidence of wardens (lighting is as wardens saw it)" in out
    assert "wardens (2 alike)" in out
    assert "Evidence for litter" not in out
    why = json.loads(cli("explain", folder, "--near", text_at(50, 4000), "--json")[1])
    assert why["adjustments"] == {
        "wardens": {
            "meaning": "lighting is as wardens saw it",
            "package": "wardens",
            "changes": ["lighting", "footway"],
            "evidence": [],
            "evidence_count": 0,
        }
    }


def test_the_report_maps_the_lighting_and_says_what_corrected_it(versions):
    page = versions[1].read("report.html").decode()
    assert 'id="lighting"' in page
    assert "It corrects the map: lighting is as wardens saw it." in page


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_a_gis_export_has_the_added_factors(versions, cli, tmp_path, suffix):
    path = tmp_path / f"graph.{suffix}"
    assert cli("export", str(versions[1].folder), "--format", suffix, "--output", path)[0] == 0
    edges = gpd.read_file(path, layer=0).query("u < v").sort_values("u")
    assert edges["risk.litter"].tolist() == pytest.approx(streets_of(versions[1])["risk.litter"])
