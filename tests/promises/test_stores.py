"""Each folder in stores/ is a town's config and store, as that release left them. Never edit one.

Its files of evidence are left out, so a new night has only the archive to go by.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import wayscore
from tests.support.maps import at
from wayscore.exports import FORMATS

RELEASES = sorted(Path(__file__).with_name("stores").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def stored(request, tmp_path):
    """Return the config, and the folder of the published version."""
    town = shutil.copytree(request.param, tmp_path / "town")
    return town / "town.yaml", max(town.glob("store/graphs/*/"))


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_its_graph_opens_whole_and_gives_explained_routes(stored, mode):
    config, version = stored
    graph, edges = wayscore.load(config, mode), pd.read_parquet(version / mode / "edges.parquet")
    edges = edges.drop(columns="geometry")
    pd.testing.assert_frame_equal(pd.DataFrame(graph.edges[edges.columns]), edges)

    route = graph.route(at(0, 0), at(2400, 0), at="2024-06-05 23:30")
    assert route.length_m == pytest.approx(2400, abs=1)
    assert "High Road" in route.directions[0].instruction
    assert "robbery" in json.dumps(graph.explain(route))


def test_its_next_night_passes_the_gate_with_every_record_and_correction(stored, cli, tagger):
    config, version = stored
    status, _, err = cli("run", config, "--offline", "--as-of", "2024-07-01")
    assert status == 0, err
    graph, before = wayscore.load(config), json.loads((version / "manifest.json").read_text())
    assert graph.version != version.name
    for name, source in before["sources"].items():
        assert graph.manifest["sources"][name]["read"] == source["read"] > 0
    assert not graph.evidence["label"].isin(["corrected assault", "forgotten assault"]).any()
    assert cli("diff", config)[0] == 0


def test_every_version_and_study_opens_and_no_file_is_damaged(stored, cli):
    config, latest = stored
    versions = [*config.parent.glob("store/graphs/*/"), *config.parent.glob("store/studies/*/")]
    assert all(len(wayscore.load(version).edges) for version in versions)
    assert set(wayscore.trend(config)["version"]) == {version.name for version in versions}
    _, out, _ = cli("status", config, "--json")
    assert json.loads(out)["version"] == latest.name
    assert "damaged" not in out


def test_its_routes_have_their_own_risk_and_take_the_options_of_this_release(stored):
    graph = wayscore.load(stored[0])
    for options in (
        {},
        {"profile": "fewest-incidents"},
        {"profile": "step-free", "avoid": "unlit"},
    ):
        route = graph.route(at(0, 0), at(2400, 0), at="night", **options)
        assert route.secluded_m == 0
        is_doubtful = graph.edges["confidence"][list(route.edge_ids)].min() < 0.5
        assert {caution.kind for caution in route.cautions} == (
            {"little-evidence"} if is_doubtful else set()
        )
    route = graph.route(at(0, 0), at(2400, 0), at="night")
    assert route.risk == pytest.approx(graph.edges["risk_night"][list(route.edge_ids)].sum())
    why = graph.explain(route)
    listed, whole = sum(crime["risk"] for crime in why["crimes"]), why["risk_factors"]["crime"]
    if why["crime_count"] == len(why["crimes"]):
        assert listed == pytest.approx(whole)
    else:  # Only the weightiest are listed.
        assert whole / 2 < listed < whole


def test_a_graph_without_obstacles_says_so_to_whoever_avoids_them(stored):
    graph = wayscore.load(stored[0])
    notes = graph.route(at(0, 0), at(2400, 0), profile="step-free").notes
    assert any("too old" in note for note in notes) == (graph.manifest["format_version"] == 1)


@pytest.mark.parametrize("name", FORMATS)
def test_its_graph_is_exported_in_every_format(stored, cli, tmp_path, name):
    status, _, err = cli("export", stored[0], "--format", name, "--output", tmp_path)
    assert status == 0, err
    assert all(path.stat().st_size for path in tmp_path.glob(f"town-walk-{name}*"))


@pytest.mark.parametrize("mode", ["walk", "drive"])
@pytest.mark.parametrize("objective", ["navigability", "both"])
def test_it_gives_the_easiest_route(stored, mode, objective):
    route = wayscore.load(stored[0], mode).route(at(0, 0), at(2400, 0), objective=objective)
    assert (route.algorithm, route.turns, route.is_exact) == ("easiest", 0, True)
    assert route.effort > 0
    assert "High Road" in route.summary
