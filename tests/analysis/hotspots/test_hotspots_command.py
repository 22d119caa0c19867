import json
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from tests.support.maps import at, box
from wayscore.cli import main
from wayscore.store.manifest import INVENTED_NOTICE

OLD_STORE = Path(__file__).parents[2] / "promises/stores/0.1.0/store"
ODD_NAME = '=<b id="x">Odd</b> Row'
PRIOR = "It is listed only by the map's prior"


@pytest.fixture(scope="module")
def written(hot_town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    outputs = [f"--output={folder}/worst.{suffix}" for suffix in ("csv", "gpkg", "geojson", "html")]
    with pytest.raises(SystemExit, match="0"):
        main(
            [
                "hotspots",
                str(hot_town.store),
                "--at=night",
                *outputs,
                f"--evidence={folder}/all.csv",
            ]
        )
    return folder


def test_every_format_has_the_same_list_and_says_what_only_the_map_lists(written):
    tables = [pd.read_csv(written / "worst.csv"), gpd.read_file(written / "worst.geojson")]
    tables.append(gpd.read_file(written / "worst.gpkg", layer="hotspots"))
    for table in tables:
        assert [*table["incidents_on"]] == [*tables[0]["incidents_on"]]
        dark = table[table["name"] == "Dark Lane"].iloc[0]
        assert dark["prior_only"]
        assert dark["basis_note"].startswith(PRIOR)
    assert tables[2].crs == "EPSG:4326"


def test_a_list_that_is_cut_says_so_and_the_evidence_files_have_all(written):
    first = pd.read_csv(written / "worst.csv").iloc[0]
    assert first["evidence"].splitlines()[25:] == ["and 18 more, which are not listed here"]
    layer = gpd.read_file(written / "worst.gpkg", layer="evidence")
    for table in (pd.read_csv(written / "all.csv"), layer):
        assert {*table.query("rank == 1")["record_id"]} == {f"CR-{n}" for n in range(43)}


def test_outside_text_is_no_formula_in_a_csv_file_and_is_unchanged_in_a_geopackage(written):
    assert f"'{ODD_NAME}" in {*pd.read_csv(written / "worst.csv")["name"]}
    row = pd.read_csv(written / "all.csv").set_index("record_id").loc["'-7-A1"]
    assert (row["label"], row["lon"] < 0, pd.isna(row["link"])) == ("'+assault <i>", True, True)
    assert ODD_NAME in {*gpd.read_file(written / "worst.gpkg", layer="hotspots")["name"]}


def test_the_page_has_a_card_with_a_map_for_each_stretch_and_keeps_text_as_text(written, page):
    page.goto((written / "worst.html").as_uri())
    cards = page.locator(".card")
    assert cards.count() == page.locator(".pin").count() == 10
    assert {"High Street", "Bridge Street", "N"} <= {
        *cards.first.locator("text").all_text_contents()
    }
    assert "These are 4 of its 43 records" in cards.first.inner_text()
    assert "Jun 2024" in cards.first.locator(".records").inner_text()
    assert PRIOR in cards.filter(has=page.locator("h3", has_text="Dark Lane")).first.inner_text()
    assert page.locator("h3", has_text=ODD_NAME).count() == 1
    assert page.locator("#x, i, script, [href^=javascript]").count() == 0

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 960})  # what both A4 and Letter leave
    assert page.evaluate("document.documentElement.scrollWidth") == 700
    assert max(card.bounding_box()["height"] for card in cards.all()) < 960 / 2


def test_a_graph_of_the_first_release_needs_no_extra_and_keeps_its_notice(
    cli, tmp_path, monkeypatch
):
    for name in [name for name in sys.modules if name.startswith("wayscore.report")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "jinja2", None)
    outputs = [f"--output={tmp_path}/old.{suffix}" for suffix in ("csv", "gpkg")]
    status, out, _ = cli("hotspots", OLD_STORE, "--top=1", "--json", *outputs)
    (spot,) = [feature["properties"] for feature in json.loads(out)["features"]]
    assert (status, spot["name"], spot["incidents_on"]) == (0, "High Road", 1)
    assert spot["evidence"][0]["record_id"] is None
    assert pd.read_csv(tmp_path / "old.csv")["notice"].item() == INVENTED_NOTICE


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "worst.pdf"], "for a PDF, print the .html page"),
        (["--top", "0"], "top must be from 1"),
        (["--by", "rsik"], "did you mean 'risk'?"),
        (["--mode", "drive"], "no mode 'drive'"),
        (["--zones", "absent.gpkg"], "cannot read absent.gpkg: no such file"),
        (["--zones-name", "ward"], "need --zones"),
        (["--zones", "a.geojson", "-o", "a.geojson"], "would be overwritten"),
    ],
)
def test_mistakes_are_named(refused, hot_town, arguments, message):
    assert message in refused("hotspots", hot_town.store, *arguments)


def test_a_failed_write_leaves_nothing(refused, hot_town, tmp_path):
    (tmp_path / "taken.csv").mkdir()
    assert "cannot write" in refused(
        "hotspots", hot_town.store, "--top=1", "-o", tmp_path / "taken.csv"
    )
    assert [path.name for path in tmp_path.rglob("*")] == ["taken.csv"]


def test_it_is_a_nightly_output(cli, town, hot_town):
    town.copy_from(hot_town)
    corners = box(3000, -900, 5000, 900)
    ring = ",".join("{1} {0}".format(*at(*corner)) for corner in [*corners, corners[0]])
    town.write("wards.csv", f'ward,wkt\n<Cross>,"POLYGON(({ring}))"\n')
    town.settings["outputs"] = [{"name": "worst", "kind": "hotspots", "zones": "wards.csv"}]
    assert cli("outputs", town.config)[0] == 0
    (folder,) = town.store.glob("outputs/*/worst")
    table = pd.read_csv(folder / "hotspots.csv")
    assert (table["zone"][0], table["incidents_on"][0]) == ("<Cross>", 12)
    assert "<h2>&lt;Cross&gt;</h2>" in (folder / "hotspots.html").read_text()
