import json

import pytest

from wayscore.runtime import bundled

SAMPLE = bundled.ROOT / "data/sample"


@pytest.mark.parametrize("kind", ["incidents", "counts", "crashes", "lamps", "audits", "layer"])
def test_a_file_is_taken_for_its_kind(cli, tmp_path, kind):
    (sample,) = SAMPLE.glob(f"{kind}.*")
    name = "street lights" if kind == "lamps" else "export"  # Only its name tells this one.
    (path := tmp_path / f"{name}{sample.suffix}").write_bytes(sample.read_bytes())
    status, out, _ = cli("inspect", path, "--json", "--timezone", "Europe/Helsinki")
    found = json.loads(out)
    assert (status, found["source"]["kind"]) == (0, kind)
    assert found["rows"] == found["used"] + sum(found["rejected"].values())
    assert found["used"] > 0
    assert bool(found["summary"]) == (kind != "incidents")


@pytest.mark.parametrize(
    ("column", "cell", "last_head"),
    [
        ("ward", "North", "severity"),
        ("premises", "Apartment", "mean, with premises"),
        ("domestic", "true", "mean"),
    ],
)
def test_a_mean_severity_is_shown_only_where_it_tells_more(town, cli, column, cell, last_head):
    rows = f"lat,lon,date,offence,{column}\n51.5,-3,2024-01-05,assault,{cell}\n"
    out = cli("inspect", town.write("crimes.csv", rows), "--kind", "incidents")[1]
    assert f"  {last_head}\n" in out
    assert "1 row, of which 1 would count" in out


def test_a_setting_is_tried_and_kept_in_the_entry_to_paste(town, cli, refused):
    path = town.write("walkers.csv", "lat,lon,pedestrians\n51.5,-3,120\n")
    assert "it was taken for counts; --kind names another" in refused("inspect", path)
    status, out, _ = cli("inspect", path, "--set", "minutes=15")
    assert (status, "480 walkers an hour" in out) == (0, True)
    assert out.endswith("    minutes: 15\n")


def test_a_kind_that_needs_its_city_is_sent_to_check(town, refused):
    assert "`wayscore check`" in refused("inspect", town.write("a.jpg", ""), "--kind", "images")
