"""One town is built as it was read, and once more with a correction of every sort."""

import json

import pandas as pd
import pytest
import shapely

from tests.support.maps import at, text_at
from tests.support.news import rss
from tests.support.photos import Eyes, photo, photo_at
from tests.support.stories import make_grid_city, read_without_models
from tests.support.towns import Town
from wayscore.refresh.checking.corrections import check_corrections
from wayscore.store.versions import find_version

pytestmark = pytest.mark.usefixtures("on_foot")

ARSON = "rape: A man set a woman's scooter on fire in {Millbank/at} at 11 p.m. on Tuesday."
GAS = "murder: A couple, aged 44, died of gas from a geyser in {Eastfield/at} on Tuesday."
PHONE = "robbery: Two men snatched a student's phone {}at 2 a.m. on Monday and fled on a scooter."
STORIES = {
    "arson": ARSON,
    "arson-again": ARSON.replace("A man", "A jilted man"),
    "gas": GAS,
    "gas-again": GAS.replace("died of", "were killed by"),
    "street": "assault: A cyclist was beaten on {South Cooper Avenue/on} on Sunday.",
    "phone": PHONE.format("on the {1100 block of South Mason Street/at} "),
    "phone-unplaced": PHONE.format(""),
    "unplaced": "robbery: A jeweller was robbed of gold in {Atlantis/at} on Saturday.",
    "missed": "none: Shots rang out at a wedding.",
    "missed-too": "none: Stones were thrown at a bus.",
}
SPOT, OTHER_SPOT = text_at(0, -600), text_at(2000, -2300)
INCIDENTS = f"""id,lat,lon,date,category,premises
A-1,{SPOT},2024-05-01 12:00,Robbery,Street
A-2,{SPOT},2024-05-02 12:00,Robbery,Apartment
A-3,,,2024-05-03 12:00,Assault,Street
A-4,,,2024-08-03 12:00,Assault,Street
A-5,{SPOT},2024-05-05 12:00,Assault,Street
A-6,{SPOT},2024-05-06 12:00,Assault,Street
A-7,,,soon,Assault,Street
A-8,{SPOT},2024-05-08 12:00,Assault,Street
A-9,{SPOT},2024-05-09 12:00,Assault,Street
"""
COMPLAINTS = f"""id,lat,lon,date,text
C-1,{SPOT},2024-06-20,road_damage: It is dark here.
C-2,{OTHER_SPOT},2024-06-20,none: Dogs again.
"""
POSTS = """id,date,text
101,2024-06-30 22:00,problem: Jam on {South Tanner Street/on}.
102,2024-06-30 22:30,problem: All fine now on {South Tanner Street/on}.
103,2024-06-30 22:00,cleared: Still stuck on {South Mason Street/on}.
"""


def feed(stories):
    link = "https://paper.example/{}".format
    return rss(*({"description": text, "link": link(name)} for name, text in stories.items()))


def items_of(version):
    """Return every item, used or not, by the name that it has in this module."""
    evidence = version.table("evidence").assign(reason="")
    items = pd.concat([pd.DataFrame(evidence), version.table("rejected")])
    name = items["link"].str.rpartition("/")[2].where(items["source"] == "news")
    name = name.fillna(items["item"].where(items["source"] == "images")).fillna(items["record_id"])
    return items.set_index(name)


def correct(town, *lines):
    rows = (f"{town.ids.get(name, name)},{rest}\n" for name, rest in lines)
    town.write("fixes.csv", "id,action,lat,lon,label,reason\n" + "".join(rows))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    town = Town(tmp_path_factory.mktemp("corrected"))
    make_grid_city(town)
    town.settings |= {"corrections": "fixes.csv", "influence": {"enabled": False}}
    town.write("photos/wood.jpg", photo_at(0, -600, shows="forest"))
    town.write("photos/fog.jpg", photo_at(0, -800, shows="fog"))
    town.write("photos/lost.jpg", photo(shows="park"))
    town.add_source("images", path="photos")
    for kind, name, content in [
        ("news", "feed.xml", feed(STORIES)),
        ("incidents", "incidents.csv", INCIDENTS),
        ("complaints", "complaints.csv", COMPLAINTS),
        ("traffic", "posts.csv", POSTS),
        ("police_stations", "stations.csv", f"id,lat,lon\nP-1,{SPOT}\n"),
    ]:
        town.add_source(kind, path=town.write(name, content).name)
    with pytest.MonkeyPatch.context() as patch:
        read_without_models(patch)
        Eyes(patch).outdoor_scenes = ("forest", "park", "street")
        town.items = items_of(town.run())
        town.ids = town.items["evidence_id"].astype("int64").to_dict()
        yield town


def copy_of(read, folder):
    town = Town(folder)
    town.copy_from(read)
    town.ids = read.ids
    return town


@pytest.fixture
def town(read, tmp_path):
    return copy_of(read, tmp_path)


@pytest.fixture(scope="module")
def corrected(read, tmp_path_factory):
    town = copy_of(read, tmp_path_factory.mktemp("corrected"))
    rounded = next(one for one in read.ids.values() if one > 10**15 and one % 10) // 10 * 10
    town.lines = [
        ("arson", "relabel,,,Arson,Mrs Quillfeather was not harmed"),
        ("gas", "drop"),
        ("street", f"move,{text_at(0, -200)}"),
        ("street", "relabel,,,murder"),
        ("street", "relabel,,,Road Rage"),
        ("phone-unplaced", f"move,{text_at(2000, -2300)}"),
        ("unplaced", f"move,{SPOT}"),
        ("missed", f"move,{SPOT}"),
        ("missed", "relabel,,,assault"),
        ("missed-too", "relabel,,,riot"),
        ("A-1", "relabel,,,shoplifting"),
        ("A-2", "relabel,,,Murder"),
        ("A-3", f"move,{OTHER_SPOT}"),
        ("A-4", f"move,{OTHER_SPOT}"),
        ("A-5", "move,48.85,2.35"),
        ("A-5", "move,-3.0,51.495"),
        ("A-5", f"move,{text_at(500, -1000)}"),
        ("A-6", "relabel,,,banana"),
        ("A-6", "relabel,,,Mrs Quillfeather"),
        ("A-7", f"move,{SPOT}"),
        ("A-8", "accept,,,Assault"),
        ("A-9", "accept,,,Burglary"),
        ("C-1", "relabel,,,street light"),
        ("C-2", "relabel,,,stray_dogs"),
        ("102", "relabel,,,cleared"),
        ("103", "relabel,,,problem"),
        ("wood.jpg", "relabel,,,none"),
        ("fog.jpg", "relabel,,,industrial"),
        ("lost.jpg", f"move,{SPOT}"),
        ("P-1", "relabel,,,riot"),
        ("P-1", f"move,{OTHER_SPOT}"),
        ("42", "drop"),
        (str(rounded), "drop"),
    ]
    correct(town, *town.lines)
    town.version = town.run()
    town.items = items_of(town.version)
    return town


def outcomes(town, name):
    table = town.version.table("corrections").set_index("row")
    rows = [row for row, line in enumerate(town.lines, 2) if line[0] == name]
    return list(table.loc[rows, ["outcome", "note"]].fillna("").itertuples(index=False, name=None))


def point(east_m, north_m):
    return shapely.Point(at(east_m, north_m)[::-1])


def test_ids_do_not_depend_on_corrections(read, corrected):
    assert corrected.items["evidence_id"].to_dict().items() <= read.ids.items()


def test_a_relabelled_crime_is_weighed_anew(read, corrected):
    weighed = ["label", "offence_class", "severity", "corrected"]
    assert read.items.loc["arson", "severity"] == 3
    assert corrected.items.loc[["arson", "street", "A-1", "A-2"], weighed].to_numpy().tolist() == [
        ["Arson", "property_damage", 0.4, "relabelled"],
        ["road_rage", "assault", 1.0, "moved, relabelled"],
        ["shoplifting", "shoplifting", 0.1, "relabelled"],
        ["Murder", "homicide", 0.6, "relabelled"],  # It was in a home.
    ]


def test_a_relabelled_hazard_counts_for_another_factor(corrected):
    factors = corrected.version.table("walk/factors").sum()
    assert factors["risk.hazard"] == 0
    assert min(factors["risk_night.lights_out"], factors["risk.reported_dogs"]) > 0


def test_a_relabelled_post_clears_a_problem_or_reports_one(corrected):
    posts = corrected.items.query("kind == 'traffic'")
    assert posts.index.tolist() == ["101", "103"]
    assert posts.loc["101", "until"] == pd.Timestamp("2024-06-30 21:30Z")


def test_a_move_leaves_nothing_of_the_old_place(read, corrected):
    before, after = read.items.loc["street"], corrected.items.loc["street"]
    assert (before.geometry.geom_type, before.place_name) == (
        "MultiLineString",
        "South Cooper Avenue",
    )
    assert (after.geometry, after.radius_m, after.confidence) == (point(0, -200), 0, 1)
    assert "South Tanner Street" in after.place_name
    assert corrected.items.loc["P-1", "geometry"] == point(2000, -2300)


def test_retellings_do_not_bring_a_mistake_back(read, corrected):
    names = ["arson", "arson-again", "gas", "gas-again"]
    assert read.items.loc[names, "reason"].tolist() == ["", "retold", "", "retold"]
    assert corrected.items.loc[names, "reason"].tolist() == ["", "retold", "dropped", "retold"]


def test_a_story_that_is_moved_to_its_event_counts_in_place_of_the_other(corrected):
    assert corrected.items.loc[["phone-unplaced", "phone"], "reason"].tolist() == ["", "retold"]


def test_a_rejected_record_counts_once_it_has_what_it_lacked(read, corrected):
    names = ["unplaced", "missed", "A-3", "C-2", "fog.jpg", "lost.jpg"]
    assert (read.items.loc[names, "reason"] != "").all()
    rescued = corrected.items.loc[names].query("reason == ''")
    labels = ["robbery", "assault", "Assault", "stray_dogs", "industrial", "park"]
    assert rescued["label"].tolist() == labels
    assert rescued["severity"].tolist()[:3] == [1.5, 1.0, 1.0]
    assert rescued.loc["unplaced", "time"] == pd.Timestamp("2024-04-26 23:00Z")


def test_the_label_none_drops_an_item(corrected):
    assert corrected.version.manifest.sources["images"].rejected == {"dropped": 1}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("street", [("applied", ""), ("not_needed", "a later row"), ("applied", "")]),
        ("missed-too", [("not_applied", "also needs a move")]),
        ("A-4", [("not_needed", "after_as_of")]),
        (
            "A-5",
            [
                ("not_applied", "48.85000,2.35000 is outside the map"),
                ("not_applied", "seem to be swapped"),
                ("not_applied", "no street is near"),
            ],
        ),
        ("A-6", [("not_applied", "'banana' is unknown"), ("not_applied", "choose from homicide")]),
        ("A-7", [("not_applied", "has no date")]),
        ("A-8", [("applied", "")]),
        ("A-9", [("not_applied", "another label than was accepted")]),
        ("P-1", [("not_applied", "has no label to change"), ("applied", "")]),
        ("42", [("not_applied", "no record of any source has this id")]),
    ],
)
def test_each_row_has_its_outcome(corrected, name, expected):
    found = outcomes(corrected, name)
    assert [outcome for outcome, _ in found] == [outcome for outcome, _ in expected]
    assert all(said in note for (_, note), (_, said) in zip(found, expected, strict=True)), found


def test_a_row_that_is_not_applied_changes_nothing(read, corrected):
    names, columns = ["missed-too", "A-4", "A-5", "A-6", "A-7"], ["reason", "label", "geometry"]
    assert corrected.items.loc[names, columns].equals(read.items.loc[names, columns])


def test_an_id_that_was_rounded_is_named_and_not_guessed(corrected):
    ((outcome, note),) = outcomes(corrected, corrected.lines[-1][0])
    assert (outcome, "a spreadsheet seems to have rounded" in note) == ("not_applied", True)


def test_the_manifest_the_report_and_status_account_for_the_rows(corrected, cli):
    summary = corrected.version.manifest.corrections
    assert (summary.read, summary.applied, summary.not_needed, summary.not_applied) == (
        33,
        20,
        2,
        11,
    )
    assert len(summary.rows) == 13
    assert b"is outside the map" in corrected.version.folder.read("report.html")
    assert "fixes.csv, row 16 (id" in cli("status", corrected.config)[1]
    assert json.loads(cli("status", corrected.config, "--json")[1])["corrections"]["applied"] == 20


def test_no_reason_is_published(corrected):
    folder = corrected.store / "graphs" / corrected.version.manifest.version
    assert not any(b"Quillfeather" in file.read_bytes() for file in folder.glob("*.*"))
    assert "Quillfeather" not in corrected.version.table("corrections").to_csv()


def test_corrections_outlast_an_edit_of_the_story_and_the_loss_of_the_file(town, cli):
    correct(town, ("gas", "drop"), ("gas-again", "accept"), ("arson", "relabel,,,other"))
    town.run()
    town.write("feed.xml", feed(STORIES | {"gas": GAS + " Police are waiting for the autopsy."}))
    (town.folder / "fixes.csv").unlink()
    status, out, err = cli("run", town.config, "--offline", "--as-of", "2024-07-01")
    assert (status, "Corrections in fixes.csv: 3 of 3 applied" in out) == (0, True)
    assert "fixes.csv is missing or empty, so the store's copy of it is applied" in err
    assert f"row 2 (id {town.ids['gas']}) is applied, but its text has been edited" in err
    assert sorted(
        find_version(town.store).table("evidence").query("source == 'news'")["label"]
    ) == [*("assault", "other", "robbery")]


def test_dropping_everything_is_no_loss_and_no_fault(town):
    town.settings["gate"] = {"jump_points": 0.1, "max_jumped": 1}
    correct(town, *((name, "drop") for name in town.ids))
    manifest = town.run(force=False).manifest
    assert {(one.used, one.status) for one in manifest.sources.values()} == {(0, "ok")}
    assert manifest.objections == []


def test_check_lists_the_rows_that_cannot_be_read(town):
    correct(town, ("gas", "drop"), ("1.2E+15", "drop"))
    status, message, _ = check_corrections(town.city)
    assert (status, message[:43]) == ("warning", "1 row can be read; row 3: a spreadsheet has")
