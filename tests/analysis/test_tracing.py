"""What a graph and `explain` tell of the record behind each item."""

import json

import pytest

from tests.support.maps import ROWS, grid, text_at
from tests.support.towns import Town
from wayscore.analysis.diff import changed_records

CRIMES = f"""\
Crime ID,Month,Latitude,Longitude,Location,Crime type
K-1,2024-05,{text_at(100, 0)},On or near Supermarket,Robbery
K-1,2024-05,{text_at(100, 0)},On or near Supermarket,Shoplifting
,2024-04,{text_at(110, 0)},On or near ,Anti-social behaviour
K-3,2024-03,{text_at(1300, 0)},On or near Petrol Station,Robbery
K-4,2024-03,{text_at(500, 0)},On or near Shelter Lane,Private
"""
COUNTS = f"lat,lon,datetime,minutes,pedestrians\n{text_at(100, 0)},2024-05-01 12:00,60,40\n"


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """Between two nights the map grows, the severities change, and there is another count."""
    town = Town(tmp_path_factory.mktemp("town"))
    town.settings["network"]["modes"] = ["walk"]
    town.write("data/crimes.csv", CRIMES)
    town.write("counts.csv", COUNTS)
    town.add_source(
        "incidents",
        "police",
        path=str(town.folder / "data/crimes.csv"),
        exclude={"Crime type": "Private"},
    )
    town.add_source("counts", path="counts.csv")
    first = town.run()

    town.set_map(grid().node(99, 1400, 0).way(15, 99, name="New Road"))
    town.settings["sources"][0]["severity"] = {"Shoplifting": 3}
    town.write("counts.csv", f"{COUNTS}{text_at(100, 0)},2024-05-02 12:00,60,90\n")
    return town, first, town.run()


def test_ids_outlast_changes_of_the_map_the_severities_and_the_counts(nights):
    _, first, second = nights
    was, now = (version.table("evidence").set_index("evidence_id") for version in (first, second))
    (far,) = first.table("rejected").query("record_id == 'K-3'")["evidence_id"]
    assert {*now.index} == {*was.index, far}
    (incident,) = was.query("record_id == 'K-1'").index
    assert (was.loc[incident, "label"], now.loc[incident, "label"]) == ("Robbery", "Shoplifting")


def test_no_two_rows_of_a_version_share_an_id(nights):
    ids = [*nights[2].table("evidence")["evidence_id"], *nights[2].table("rejected")["evidence_id"]]
    assert len(ids) == len(set(ids)) == 6


def test_a_row_that_is_filtered_out_is_not_described(nights):
    left_out = nights[2].table("rejected").query("reason == 'filtered_out'")
    assert left_out[["record_id", "label", "time", "lat", "place_name"]].isna().all(axis=None)
    assert left_out["row"].tolist() == [6]


def test_explain_gives_each_item_its_record_and_its_place(nights, cli):
    town = nights[0]
    why = json.loads(cli("explain", town.store, "--near", text_at(100, 0), "--json")[1])
    traced = [[one[k] for k in ("record_id", "item", "row", "place_name")] for one in why["crimes"]]
    assert traced == [
        ["K-1", "crimes.csv", 3, "On or near Supermarket"],
        [None, "crimes.csv", 4, ROWS[0]],
    ]
    text = cli("explain", town.store, "--near", text_at(100, 0))[1]
    lines = [" ".join(line.split()) for line in text.splitlines()]
    ends = "On or near Supermarket police: K-1", f"{ROWS[0]} police: crimes.csv, row 4"
    for end, crime in zip(ends, why["crimes"], strict=True):
        assert any(line.endswith(f"{end} id {crime['evidence_id']}") for line in lines)


def test_diff_pairs_records_by_content_with_a_graph_whose_ids_were_made_otherwise(nights):
    before, after = (version.table("evidence") for version in nights[1:])
    before = before.drop(columns="record_key").assign(evidence_id=range(len(before)), label="other")
    added, gone = changed_records(
        before.query("source == 'police'"), after.query("source == 'police'")
    )
    assert (added.to_dict(), gone.to_dict()) == ({"police": 1}, {})
