import json

import pytest

from tests.support.erased_names import NAME, forget
from tests.support.imagery import TOKEN, Mapillary
from tests.support.maps import at, line, text_at
from tests.support.photos import photo, photo_at
from tests.support.records import archive_of, archived, refreshed, used
from tests.support.scanning import files_holding
from wayscore.refresh import stages
from wayscore.refresh.sources import reader_of


@pytest.fixture
def folder(town):
    town.add_source("images", path="photos")
    town.write("photos/other.jpg", photo_at(0, 0))
    return town


def test_a_photo_that_is_replaced_keeps_its_key_and_is_shown_as_it_now_is(folder):
    keys = []
    for east_m in (100, 200):
        file = folder.write("photos/walk/a.jpg", photo_at(east_m, 0))
        keys.append(refreshed(folder)["record_key"].tolist())
    record, source = archived(folder).iloc[1], folder.city.sources[0]
    assert keys[0] == keys[1]
    assert record["record_id"] == "walk/a.jpg"
    assert record["lon"] == pytest.approx(at(200, 0)[1])
    assert reader_of(source).show(source, record, archive_of(folder)).photo == file.read_bytes()


@pytest.mark.parametrize(("keep_removed", "left"), [(None, []), (True, ["a.jpg"])])
def test_keep_removed_says_whether_a_removed_photo_counts(folder, keep_removed, left):
    folder.settings["sources"][0]["keep_removed"] = keep_removed
    place = json.dumps(dict(zip(("latitude", "longitude"), at(9, 9), strict=True)))
    files = folder.write("photos/a.jpg", photo()), folder.write("photos/a.json", place)
    refreshed(folder)
    for file in files:
        file.unlink()
    (folder.folder / "photos/other.jpg").rename(folder.folder / "photos/renamed.jpg")
    records = refreshed(folder)
    assert used(records, "item") == records["item"].tolist() == [*left, "renamed.jpg"]


def test_a_forgotten_photo_goes_with_its_versions_copies_sidecars_and_rows(folder, cli):
    def add(name, content, root="photos"):
        folder.write(f"{root}/{name}.jpg", content)
        folder.write(f"{root}/{name}.json", json.dumps({"latitude": 1, "longitude": 1, "by": NAME}))
        rows = f"other.jpg,{text_at(5, 5)},\n{name},{text_at(9, 9)},{NAME}\n"
        folder.write(f"{root}/list.csv", f"file,lat,lon,note\n{rows}")
        return refreshed(folder)

    add(NAME, photo(shows=NAME))
    add(NAME, content := photo(shows=NAME))
    add(f"{NAME}-copy", content, root="more")
    folder.write("more/other.jpg", photo())
    folder.add_source("images", "more", path="more")
    stages.refresh_source(folder.city, "more")
    forget(cli, folder, f"images:{NAME}.jpg")
    for name, again in ((NAME, photo(shows=NAME)), (f"{NAME}-renamed", content)):
        assert add(name, again)["item"].tolist() == ["other.jpg"]
        assert files_holding(folder.store, NAME) == []


def test_a_row_that_fits_a_new_photo_of_the_same_name_stays(folder, cli):
    folder.write(f"photos/{NAME}/a.jpg", photo())
    folder.write("photos/list.csv", f"file,lat,lon\na.jpg,{text_at(9, 9)}\n")
    refreshed(folder)
    forget(cli, folder, f"images:{NAME}/a.jpg")
    folder.write("photos/new/a.jpg", photo())
    folder.write("photos/list.csv", f"file,lat,lon\nnew/a.jpg,{text_at(9, 9)}\n")
    assert used(refreshed(folder), "item") == ["new/a.jpg", "other.jpg"]


def test_a_forgotten_image_of_a_service_is_not_downloaded_again(town, site, other_site, cli):
    town.set_map(line(0, 2000).way(1, 2))
    settings = {"url": site.url, "token": TOKEN, "hosts": other_site.host, "refresh_days": 0}
    town.add_source("images", api="mapillary", **settings)
    service = Mapillary(site, other_site)
    service.put(NAME, 300)
    service.put(2, 900)
    refreshed(town)
    downloads = len(other_site.requests)
    assert used(forget(cli, town, f"images:{NAME}"), "item") == ["2"]
    assert len(other_site.requests) == downloads
