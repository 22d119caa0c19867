"""Rows that come again, are edited or are removed, and the ids that they keep."""

import gzip
import json

import pytest

from tests.support.maps import at, text_at
from tests.support.records import refreshed
from wayscore import WayscoreError
from wayscore.evidence.ids import evidence_ids

# By kind, the further columns of its table, and their cells in any row.
KINDS = {
    "incidents": ("date,category", "2024-05-{day:02} 12:30,assault"),
    "complaints": ("date,description", "2024-05-{day:02} 12:30,Street light out"),
    "crashes": ("date,pedestrians_injured", "2024-05-{day:02} 12:30,1"),
    "audits": ("date,lighting", "2024-05-{day:02} 23:30,2"),
    "lamps": ("status", "working"),
    "layer": ("remark", "flooded"),
    "police_stations": ("remark", "open"),
}
THREE = [("R-101", 100, 1), ("R-102", 300, 2), ("R-103", 500, 3)]


def numbered(rows):
    return [(number, x, day) for number, (_, x, day) in enumerate(rows, 1)]


def unnamed(rows):
    return [("", x, day) for _, x, day in rows]


class Files:
    """A source whose folder is read each night, without a map."""

    def __init__(self, town, kind="incidents", **settings):
        self.town, self.kind = town, kind
        town.add_source(kind, "own", path="own", **settings)

    def text(self, rows, id_column="id"):
        """Each row is an id, metres east and a day of May."""
        header, cells = KINDS[self.kind]
        lines = [f"{id_},{text_at(x, 0)},{cells.format(day=day)}" for id_, x, day in rows]
        return "\n".join([f"{id_column},lat,lon,{header}", *lines]) + "\n"

    def write(self, name, rows, id_column="id"):
        self.town.write(f"own/{name}", self.text(rows, id_column))
        return self

    def delete(self, name):
        (self.town.folder / "own" / name).unlink()
        return self

    def night(self):
        records = refreshed(self.town)
        self.rejected = records.loc[records["reason"] != "", "reason"].value_counts().to_dict()
        records = records.assign(evidence_id=evidence_ids(records, "own"))
        assert records["evidence_id"].is_unique
        return records[records["reason"] == ""]

    def places(self):
        """Run a night, and return the metres east of each record in use, by its id."""
        used = self.night()
        east_m = (used["lon"] - at(0, 0)[1]) / (at(1000, 0)[1] - at(0, 0)[1]) * 1000
        return dict(zip(used["evidence_id"], east_m.round().astype(int), strict=True))


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_in_a_later_file_replaces_the_earlier_one_and_keeps_its_id(town, kind):
    files = Files(town, kind)
    before = files.write("main.csv", THREE).places()
    # Neither its name nor its dates show that this file is the later one.
    after = files.write("amended.csv", [("R-101", 700, 2)]).places()
    assert after == {id_: 700 if x == 100 else x for id_, x in before.items()}
    assert files.rejected == {"superseded": 1}


@pytest.mark.parametrize("kind", ["incidents", "complaints", "layer"])
def test_removed_rows_stay_if_the_source_keeps_them(town, kind):
    files = Files(town, kind, keep_removed=True)
    before = files.write("main.csv", THREE).places()
    assert files.write("main.csv", THREE[::2]).places() == before
    moved = files.write("main.csv", [("R-101", 700, 1)]).places()
    assert moved == {id_: 700 if x == 100 else x for id_, x in before.items()}


def test_by_default_a_removed_row_stops_counting(town):
    files = Files(town)
    files.write("main.csv", THREE).night()
    assert sorted(files.write("main.csv", THREE[::2]).places().values()) == [100, 500]


def test_deleted_files_stay_if_the_source_keeps_removed_rows(town):
    files = Files(town, keep_removed=True)
    for name, row in zip("abc", unnamed(THREE), strict=True):
        files.write(f"{name}.csv", [row, row])
    before = files.places()
    assert files.delete("a.csv").places() == files.delete("b.csv").places() == before


@pytest.mark.parametrize("kind", ["incidents", "complaints"])
def test_a_removed_row_is_kept_though_the_next_takes_its_number(town, kind):
    files = Files(town, kind, keep_removed=True)
    before = files.write("main.csv", numbered(THREE)).places()
    assert files.write("main.csv", numbered(THREE[1:])).places() == before
    assert files.write("main.csv", numbered(THREE[2:])).places() == before


@pytest.mark.parametrize(
    ("kind", "ids"),
    [("incidents", list), ("incidents", numbered), ("complaints", numbered), ("layer", unnamed)],
)
def test_ids_outlast_new_rows_sorting_splitting_and_compression(town, kind, ids):
    files = Files(town, kind)
    before = files.write("main.csv", ids(THREE)).places()
    files.delete("main.csv").write("one.csv", ids([("R-104", 700, 9), THREE[2]]))
    town.write("own/two.csv.gz", gzip.compress(files.text(ids(THREE[1::-1])).encode()))
    after = files.places()
    assert before.items() < after.items()
    assert (len(after), files.rejected) == (4, {})


def test_ids_outlast_the_move_of_a_window(town):
    files, days = Files(town, keep_history=True), [("", 20 * day, day) for day in range(1, 21)]
    before = files.write("window.csv", days[:10]).places()
    files.write("window.csv", days[5:15]).night()
    after = files.write("window.csv", days[10:]).places()
    assert before.items() < after.items()
    assert len(after) == 20


def test_numbers_from_one_are_ids_if_their_column_says_of_what(town):
    files = Files(town, "complaints")
    before = files.write("main.csv", numbered(THREE), "complaint_id").places()
    after = files.write("main.csv", [(2, 700, 2), (1, 100, 1)], "complaint_id").places()
    assert after == {id_: 700 if x == 300 else x for id_, x in before.items() if x != 500}


@pytest.mark.parametrize("kind", ["incidents", "complaints", "lamps"])
def test_files_that_each_have_their_own_numbers_do_not_edit_each_other(town, kind):
    files = Files(town, kind).write("north.csv", THREE)
    used = files.write("south.csv", [(id_, x + 1000, day + 20) for id_, x, day in THREE]).night()
    assert (used["record_key"].nunique(), files.rejected) == (6, {})


def test_a_date_in_a_name_outranks_the_order_of_arrival(town):
    files = Files(town)
    files.write("2024-06.csv", [("R-101", 700, 1)]).night()
    assert [*files.write("2024-05.csv", THREE[:1]).places().values()] == [700]


def test_renaming_an_earlier_file_does_not_make_it_the_latest(town):
    files = Files(town)
    files.write("main.csv", THREE).night()
    after = files.write("amended.csv", [("R-101", 700, 1)]).places()
    assert files.delete("main.csv").write("renamed.csv", THREE).places() == after


def test_an_edit_that_cannot_be_used_still_replaces_the_row(town):
    files = Files(town)
    files.write("main.csv", THREE).night()
    town.write("own/later.csv", "id,lat,lon,date,category\nR-101,,,2024-05-01 12:30,assault\n")
    assert sorted(files.places().values()) == [300, 500]
    assert files.rejected == {"superseded": 1, "no_coordinates": 1}


def test_a_later_count_of_the_same_hour_replaces_the_earlier(town):
    files = Files(town, "counts")
    table = (
        "lat,lon,datetime,minutes,pedestrians\n" + f"{text_at(100, 0)},2024-05-01 {{}},60,{{}}\n"
    )
    town.write("own/noon.csv", table.format("12:00", 40))
    town.write("own/one.csv", table.format("13:00", 50))
    files.night()
    town.write("own/amended.csv", table.format("12:00", 400))
    assert (sorted(files.night()["count"]), files.rejected) == ([50, 400], {"superseded": 1})


def test_a_revised_figure_of_a_district_replaces_the_earlier(town):
    ring = [at(*corner)[::-1] for corner in ((0, 0), (500, 0), (0, 500), (0, 0))]
    shape = {"type": "Polygon", "coordinates": [ring]}
    west = {"type": "Feature", "properties": {"district": "West"}, "geometry": shape}
    town.write("west.geojson", json.dumps({"type": "FeatureCollection", "features": [west]}))
    files = Files(town, "district_crime", boundaries="west.geojson")
    town.write("own/first.csv", "district,year,robbery\nWest,2022,10\n")
    (id_,) = files.night()["evidence_id"]
    town.write("own/revised.csv", "district,year,robbery\nWest,2022,12\n")
    assert files.night()[["evidence_id", "count"]].values.tolist() == [[id_, 12]]
    assert files.rejected == {"superseded": 1}


def test_keeping_removed_rows_is_refused_where_it_would_do_nothing(town):
    url = "https://example.org/resource/abcd-1234.json"
    town.add_source("incidents", url=url, keep_removed=True)
    with pytest.raises(WayscoreError, match="`keep_removed` is for files and downloads"):
        _ = town.city


def test_a_key_is_the_same_with_and_without_the_map_that_tells_how_to_read_its_place(town, on_foot):
    lat, lon = at(100, 0)
    town.write("own/swapped.csv", f"lat,lon,date\n{lon},{lat},2024-05-01\n")
    without = Files(town).night()["record_key"].tolist()
    assert town.run().table("evidence")["record_key"].tolist() == without
