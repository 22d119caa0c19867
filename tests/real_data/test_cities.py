import json
from collections import Counter
from functools import partial

import numpy as np
import pytest

from tests.support.graphs import assert_sound
from wayscore.decoding import unpack
from wayscore.kinds.news.indexes import read_index
from wayscore.routing.options import ALGORITHMS
from wayscore.store.versions import find_version

READ = {
    "newport": {"incidents": 131_216},
    "chicago": {"incidents": 117_875},
    "delhi": {"police_stations": 218, "2014": 838, "2019": 15, "news": 137, "traffic": 155},
}
REJECTED = {
    "newport": {
        "incidents": {
            "outside_map": 94_699,
            "no_street_nearby": 2886,
            "no_coordinates": 1256,
            "same_incident": 706,
            "superseded": 10,
        }
    },
    "chicago": {"incidents": {"outside_map": 115_995, "no_street_nearby": 208}},
    "delhi": {
        "police_stations": {"no_street_nearby": 25},
        "2014": {"other_state": 783, "not_a_district": 36, "unknown_district": 8},
        "2019": {},
    },
}
TEXTS_USED = {"news": 30, "traffic": 82}  # A model's close calls may differ between processors.
CLASSIC_SCORES = {
    "newport": {0: 8504, 8: 21_502, 11: 1904},
    "chicago": {0: 12_118, 8: 20_429, 11: 294},
    "delhi": {0: 192, 7: 138, 8: 121_334, 10: 8, 11: 9532},
}


@pytest.fixture(params=READ)
def city(request, newport, chicago, delhi):
    return {"newport": newport, "chicago": chicago, "delhi": delhi}[request.param]


def test_every_record_is_accounted_for(city):
    version, name = find_version(city.store), city.city.name
    sources = version.manifest.sources
    assert {source: summary.read for source, summary in sources.items()} == READ[name]
    placed = version.table("evidence")["source"].value_counts()
    rejected = version.table("rejected").groupby(["source", "reason"])["count"].sum()
    for source, summary in sources.items():
        stored = {reason: n for (own, reason), n in rejected.items() if own == source}
        assert summary.rejected == stored
        if source in TEXTS_USED:  # One text may name several places.
            assert summary.used == pytest.approx(TEXTS_USED[source], abs=3)
            assert summary.used <= placed[source] <= 1.2 * summary.used
        else:
            assert stored == REJECTED[name][source]
            assert summary.used == placed[source] == READ[name][source] - sum(stored.values())


def test_the_classic_rule_gives_each_score_to_the_known_number_of_edges(city):
    counts = city.graph().edges["safety_classic"].value_counts().to_dict()
    leeway = 0.2 if city.city.name == "delhi" else 0  # Its crimes and its jams come from texts.
    assert counts == pytest.approx(CLASSIC_SCORES[city.city.name], rel=leeway)


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_routes_are_connected_loop_free_and_within_budget(city, mode):
    graph = city.graph(mode)
    points = graph.nodes.query("component == 0").geometry.sample(40, random_state=0)
    trips = np.column_stack([points.y, points.x]).reshape(-1, 2, 2)
    for algorithm in ALGORITHMS:
        routes = [graph.route(tuple(a), tuple(b), algorithm=algorithm) for a, b in trips]
        for route in routes:
            assert_sound(route, graph.edges, 20)
        if algorithm == "least-risk":
            assert all(route.risk <= route.shortest.risk for route in routes)
            assert not any("limit" in note for route in routes for note in route.notes)
            assert sum(route.is_exact for route in routes) >= 19
        if algorithm == "msr":
            assert all(route.score >= route.shortest.score for route in routes)
            assert sum(route.score > route.shortest.score for route in routes) >= 10


def test_best_scores_15_percent_more_than_msr_in_newport(newport):
    graph, totals = newport.graph(), Counter()
    points = graph.nodes.query("component == 0").geometry.sample(160, random_state=0)
    for a, b in np.column_stack([points.y, points.x]).reshape(-1, 2, 2):
        find = partial(graph.route, tuple(a), tuple(b), objective="navigability", overhead=30)
        if 2000 <= find(algorithm="shortest").length_m <= 5000:
            totals.update({name: find(algorithm=name).score for name in ("best", "msr")})
    assert totals["best"] >= 1.15 * totals["msr"] > 0


def test_the_same_inputs_give_the_same_graph(newport):
    first = newport.graph().manifest["files"]
    second = newport.run().manifest.model_dump()["files"]
    assert {name for name in first if first[name] != second[name]} == {"report.html"}


def test_real_feeds_and_article_pages_are_read(real_data):
    def stories(path):
        content = unpack(path.read_bytes(), "")
        return read_index(content, path.name, base="", link_selector=None).stories

    for feed in (real_data / "news").glob("*.xml"):
        assert len(stories(feed)) == feed.read_text().count("<item>")
        assert all(story.title and story.link and story.published for story in stories(feed))
    pages = [stories(page) for page in (real_data / "news/pages").iterdir()]
    assert [len(found) for found in pages] == [1, 1, 1]
    assert all(len(found[0].text) > 2000 for found in pages)


def test_delhis_districts_are_found_in_the_national_table(delhi):
    sources = delhi.graph().manifest["sources"]
    assert (sources["2014"]["used"], sources["2019"]["used"]) == (11, 15)


def test_newports_night_routes_pass_fewer_incidents_and_are_less_secluded(newport, cli, tmp_path):
    options = "--as-of", "2024-01-01", "--at", "23:00", "-o", tmp_path, "--json"
    methods = json.loads(cli("evaluate", newport.store, *options)[1])["methods"]
    own, fewest = methods["graded"], methods["fewest_incidents"]
    # The target of 0.70 is for the mean over five seeds, which the benchmark takes.
    assert own["exposure_ratio"]["all"]["50 m"]["value"] <= 0.75
    assert own["seclusion_ratio"]["value"] <= 0.55
    assert own["lonelier_share"]["value"] <= 0.05
    assert own["step_ratio"]["value"] <= 1.10
    assert fewest["exposure_ratio"]["all"]["50 m"]["value"] <= 0.60
