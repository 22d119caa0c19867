"""A forgotten record stays out, whatever its source does next."""

import json
import shutil

import pytest

from tests.support.arcgis import ArcgisLayer
from tests.support.complaints import Open311
from tests.support.forgetting import files_of, forget, night
from tests.support.maps import text_at
from tests.support.records import archive_of, used
from tests.support.scanning import files_holding
from tests.support.services import Police, Portal
from wayscore.errors import WayscoreError
from wayscore.readers.erasing.tables import TableEraser
from wayscore.refresh import stages
from wayscore.refresh.unused_archives.moving import move_archive
from wayscore.store.objects import Objects
from wayscore.store.paths import Folder

NAME = "Quillfeather"


def crimes(numbers, *, named=17, day=None):
    rows = (
        f"C-{n},{text_at(3 * n, 0)},2024-05-{day or n % 28 + 1:02} 12:00,assault,"
        f"{NAME if n == named else f'remark {n}'}\n"
        for n in numbers
    )
    return "id,lat,lon,date,category,remarks\n" + "".join(rows)


def ids(numbers):
    return sorted(f"C-{n}" for n in numbers if n != 17)


@pytest.fixture
def police(town):
    town.write("crimes.csv", crimes(range(10, 20)))
    town.add_source("incidents", "police", path="crimes.csv")
    night(town)
    return town


def test_a_changed_file_is_cleaned_before_it_is_stored(police, monkeypatch):
    forget(police, "police:C-17")
    police.write("crimes.csv", crimes(range(10, 22), day=9))
    stored, add = [], Objects.add
    monkeypatch.setattr(Objects, "add", lambda own, data: stored.append(data) or add(own, data))
    monkeypatch.delattr(Objects, "add_file")

    assert used(night(police), "record_id") == ids(range(10, 22))
    assert [NAME.encode() in content for content in stored] == [False]


def test_an_unchanged_file_is_neither_cleaned_nor_archived_again(police, monkeypatch):
    forget(police, "police:C-17")
    before = archive_of(police).log.names(), archive_of(police).objects.names()
    monkeypatch.delattr(TableEraser, "erase")
    night(police)
    assert (archive_of(police).log.names(), archive_of(police).objects.names()) == before


def test_replaced_copies_lose_the_record_and_stay_as_differences(police):
    for last in range(40, 46):
        police.write("crimes.csv", crimes(range(10, last)))
        night(police)
    police.write("crimes.csv", crimes(range(10, 50)))
    night(police)
    assert [*police.store.glob("raw/police/log/*.xz")]

    forget(police, "police:C-17")

    archive = archive_of(police)
    copies = [archive.read(entry).decode() for entry in archive.log.all_entries()]
    row = crimes([17]).splitlines()[1]
    assert copies == [crimes(range(10, n)).replace(row, "") for n in (20, *range(40, 46), 50)]
    assert len(archive.objects.names()) <= 2
    assert not files_holding(police.store, NAME)


def test_a_history_neither_brings_it_back_nor_loses_others(town):
    town.add_source("incidents", "police", path="crimes.csv", keep_history=True)
    for first in (10, 14, 18):
        town.write("crimes.csv", crimes(range(first, first + 6)))
        night(town)

    forget(town, "police:C-17")

    town.write("crimes.csv", crimes(range(20, 26)))
    assert used(night(town), "record_id") == ids(range(10, 26))
    assert not files_holding(town.store, NAME)


@pytest.mark.parametrize("is_renamed_first", [False, True])
def test_it_stays_out_of_a_renamed_source_and_a_moved_archive(police, is_renamed_first):
    if not is_renamed_first:
        forget(police, "police:C-17")
    police.settings["sources"][0]["name"] = "force"
    night(police)
    if is_renamed_first:
        forget(police, "force:C-17")
    assert not files_holding(police.store, NAME)

    move_archive(police.city, "police", "force")

    police.write("crimes.csv", crimes(range(10, 21)))
    assert used(night(police), "record_id") == ids(range(10, 21))


def test_another_source_keeps_its_own_record_of_the_same_id(police):
    police.write("other.csv", crimes([17], named=None, day=2))
    police.add_source("incidents", "other", path="other.csv")
    forget(police, "police:C-17")
    police.settings["sources"].reverse()
    assert used(night(police), "record_id") == ["C-17"]


def test_a_damaged_copy_that_cannot_be_searched_is_deleted(town):
    town.write("crimes/a.csv", crimes(range(10, 20)))
    town.write("crimes/b.csv", crimes(range(17, 25)))
    town.add_source("incidents", "police", path="crimes")
    night(town)
    copy = town.store / "raw/police/objects" / archive_of(town).entries("table")[1].sha256
    copy.write_bytes(copy.read_bytes()[:-9])

    forget(town, "police:C-17")

    assert not files_holding(town.store, NAME)
    assert used(night(town), "record_id") == ids(range(10, 25))


def test_a_damaged_list_is_mended_from_its_spare_or_stops_the_night(police):
    forget(police, "police:C-17")
    police.write("crimes.csv", crimes(range(10, 21)))
    folder = police.store / "forgotten"
    sound = files_of(folder)
    emptied = json.dumps(json.loads(sound["list.json"]) | {"records": []})
    (folder / "list.json").write_text(emptied)
    night(police)
    assert files_of(folder) == sound

    for name in sound:
        (folder / name).write_text(emptied)
    with pytest.raises(WayscoreError, match="list of forgotten records is damaged"):
        night(police)
    shutil.rmtree(folder)
    with pytest.raises(WayscoreError, match="no longer lists"):
        night(police)
    assert not files_holding(police.store, NAME)


def test_it_works_in_an_object_store(town, tmp_path):
    town.settings["store"] = f"memory://{tmp_path.name}"
    town.write("crimes.csv", crimes(range(10, 20)))
    town.add_source("incidents", "police", path="crimes.csv")
    city = town.city
    stages.refresh_source(city, "police")
    forget(town, "police:C-17")
    stages.refresh_source(city, "police")
    store = Folder.at(city.store)
    contents = b"".join(store.filesystem.cat(store.filesystem.find(store.path)).values())
    assert b"C-16" in contents
    assert NAME.encode() not in contents


def test_socrata_pages_lose_every_version_of_a_row(town, site):
    site["/resource/abcd-1234.json"] = portal = Portal()
    for number in (31, 47, 58, 66, 70):
        portal.put(number, number, NAME if number == 47 else "BATTERY")
    town.add_source("incidents", "city", url=f"{site.url}/resource/abcd-1234.json")
    night(town)
    portal.put(47, 300, NAME, updated="2024-06-02")
    night(town)

    forget(town, "city:47")

    portal.put(47, 500, NAME, updated="2024-06-03")
    assert used(night(town), "record_id") == ["31", "58", "66", "70"]
    assert not files_holding(town.store, NAME)


def test_open311_replies_lose_a_complaint(town, site):
    site["/open311/v2/requests.json"] = service = Open311()
    for number in (31, 47, 58):
        service.put(number, 2, description=f"Reported by {NAME if number == 47 else 'post'}")
    town.add_source("complaints", "council", url=f"{site.url}/open311/v2")
    night(town)
    forget(town, "council:47")
    service.close(47, 0)
    assert set(night(town)["record_id"]) == {"31", "58"}
    assert not files_holding(town.store, NAME)


def test_a_month_of_police_uk_loses_one_of_two_crimes_at_one_point(town, site, on_foot):
    site["/api/crimes-street/all-crime"] = site["/api/crimes-street-dates"] = police = Police()
    town.add_source("incidents", "uk", url=f"{site.url}/api/crimes-street/all-crime")
    before = town.run().table("evidence").sort_values("time")
    forget(town, before["evidence_id"].iloc[1])

    police.release += 1  # which gives each crime another number
    archive_of(town).update_state(watermark={})
    assert used(night(town), "record_key") == sorted(before["record_key"].iloc[[0, 2]])


def test_arcgis_pages_lose_a_feature(town, site):
    layer = ArcgisLayer(site)
    for number in (31, 47, 58, 66):
        layer.put(number, offense=NAME if number == 47 else "ASSAULT")
    town.add_source("incidents", "gis", url=layer.url, columns={"id": "OBJECTID"})
    night(town)
    forget(town, "gis:47")
    layer.put(12)
    assert used(night(town), "record_id") == ["12", "31", "58", "66"]
    assert not files_holding(town.store, NAME)
