import gzip

import pytest

from benchmarks.agreement import compare_on_same_ways, compare_with_own_rules


@pytest.mark.parametrize("mode", ["walk", "drive"])
def test_on_the_same_ways_edges_directions_and_lengths_agree(real_data, mode):
    found = compare_on_same_ways(real_data / "newport/newport.osm.pbf", mode)
    assert found.equal_edges >= 0.998 * max(found.own_edges, found.peer_edges)
    assert found.length_ratio == pytest.approx(1, abs=0.002)


def test_the_rules_for_driving_admit_nearly_the_same_roads(real_data):
    found = compare_with_own_rules(real_data / "newport/newport.osm.pbf", "drive")
    assert found.length_ratio == pytest.approx(1, abs=0.02)


def test_a_real_reply_of_overpass_builds_the_same_graph_downloaded_or_saved(real_data, town, site):
    reply = real_data / "delhi/overpass-reply.json.gz"
    site["/interpreter"] = gzip.decompress(reply.read_bytes())
    town.settings["network"] = {"bbox": [77.18, 28.6, 77.25, 28.66], "overpass_url": site.url}
    downloaded = town.run().manifest
    town.settings["network"] = {"osm": str(reply)}
    saved = town.run().manifest
    assert downloaded.modes["drive"].edges > 10_000
    assert downloaded.files["drive/edges.parquet"] == saved.files["drive/edges.parquet"]
