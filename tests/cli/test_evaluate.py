import json

import pytest

from tests.support.maps import line
from tests.support.towns import incidents_csv

EARLIER = [(300, 400, f"2023-{month:02}-10") for month in range(1, 13)] * 12


@pytest.fixture
def evaluate(town, cli):
    town.add_incidents()

    def run(later, *options, earlier=EARLIER):
        town.write("incidents.csv", incidents_csv(*earlier, *[(*later, "2024-02-01")] * 40))
        status, out, err = cli(
            "evaluate",
            town.config,
            "--as-of",
            "2024-01-01",
            "--trips",
            60,
            "-o",
            town.folder / "out",
            "--json",
            *options,
        )
        assert status == 0, err
        return json.loads(out)

    return run


def ratio(summary, method="graded"):
    return summary["methods"][method]["exposure_ratio"]["all"]["50 m"]["value"]


def test_a_lasting_hot_spot_is_avoided_and_nothing_is_published(town, evaluate):
    summary = evaluate((300, 400))
    assert summary["incidents"] == {"before": 144, "after": 40, "violent_after": 40}
    assert summary["methods"].keys() == {
        "graded",
        "classic",
        "past_count",
        "past_count_near",
        "lit",
    }
    assert ratio(summary) < 0.3
    assert json.loads((town.folder / "out/evaluation.json").read_text()) == summary
    assert all(
        (town.folder / "out" / name).read_bytes().startswith(b"\x89PNG")
        for name in ("exposure.png", "hit-rate.png")
    )
    assert not (town.store / "graphs").exists()


def test_later_incidents_reach_neither_the_scores_nor_the_tuning(evaluate):
    same, moved = evaluate((300, 400), "--tune"), evaluate((500, 200), "--tune")
    assert same["tuned"] == moved["tuned"]
    for key, method in same["methods"].items():
        assert method["extra_length"] == moved["methods"][key]["extra_length"]
    assert moved["methods"]["past_count"]["hit_rate"]["all"]["1%"]["value"] == 0


def test_a_published_graph_is_tested_on_its_last_quarter_by_default(town, cli):
    town.add_incidents(*EARLIER)
    town.run()
    status, out, _ = cli("evaluate", town.store, "--trips", 20, "-o", town.folder / "out")
    assert status == 0
    assert "108 incidents before 2023-10-10, tested on 36" in out
    assert "Prefer lit streets" in out


def test_too_little_data_or_too_small_a_map_is_named(town, refused):
    assert "there are none" in refused("evaluate", town.config)
    town.add_incidents(*EARLIER)
    assert "has 132 and 12, from 2023-01-10" in refused(
        "evaluate", town.config, "--as-of", "2023-12-01"
    )
    town.set_map(line(0, 100).node(3, 300, 400).way(1, 2, 3))
    assert "map is too small" in refused("evaluate", town.config)
