import json
from datetime import timedelta

import pytest

from tests.support.complaints import Portal311
from tests.support.maps import at
from tests.support.records import refreshed, used
from tests.support.servers import Reply
from tests.support.services import Portal
from wayscore import WayscoreError
from wayscore.config.city import Http
from wayscore.connectors import socrata
from wayscore.connectors.http import Client

pytestmark = pytest.mark.usefixtures("on_foot")

PATH = "/resource/ijzp-q8t2.json"
SODA3 = "/api/v3/views/ijzp-q8t2/query.json"
TOKEN = {"X-App-Token": "app-token"}


@pytest.fixture
def portal(town, site):
    site[PATH] = service = Portal()
    for number in range(4):
        service.put(number, 100 * number, updated=f"2024-06-0{number + 1}")
    town.add_source("incidents", url=site.url + PATH, page_size=2)
    return service


def labels(town):
    return sorted(town.run().table("evidence")["label"])


def test_every_page_is_read_in_city_time(town, portal):
    portal.put(8, 700, label=None)
    portal.put(9, 50_000)
    version = town.run()
    assert version.manifest.sources["incidents"].read == 5
    assert set(version.table("evidence")["time"].dt.strftime("%H:%M")) == {"21:15"}


def test_later_nights_fetch_what_changed_and_it_supersedes_the_old(town, portal, site):
    labels(town)
    portal.put(1, 100, "ROBBERY", updated="2024-06-20")
    portal.put(7, 700, "THEFT", updated="2024-06-20")
    site.requests.clear()
    assert labels(town) == labels(town) == ["BATTERY"] * 3 + ["ROBBERY", "THEFT"]
    assert ":updated_at > '2024-06-04" in site.requests[0].query["$where"]


def test_a_reloaded_dataset_replaces_the_old_rows(town, portal, site):
    labels(town)
    site[PATH] = reloaded = Portal()
    for number in range(4):
        reloaded.put(10 + number, 100 * number, updated="2024-06-20")
    assert len(labels(town)) == 4


def test_a_row_that_leaves_the_filter_goes_with_the_next_whole_fetch(town, portal, monkeypatch):
    labels(town)
    portal.put(1, 50_000, updated="2024-06-20")
    monkeypatch.setattr(socrata, "WHOLE_EVERY", timedelta(0))
    assert len(labels(town)) == 3


def test_a_changed_filter_starts_afresh(town, portal):
    portal.put(5, 500, "THEFT")
    portal.put(6, 600, "THEFT", day="2019-01-01")
    labels(town)
    town.settings["sources"][0].update(where="primary_type = 'THEFT'", since="2020-01-01")
    assert labels(town) == ["THEFT"]


def test_a_query_that_is_still_running_is_asked_again(town, portal, site):
    site[PATH] = [Reply('{"message": "working"}', 202), Reply(status=429), portal]
    assert len(labels(town)) == 4


def test_a_failure_between_pages_loses_and_doubles_nothing(town, portal, site):
    site[PATH] = [portal, Reply('{"code": "x", "error": true}', 400), portal]
    assert town.run().manifest.sources["incidents"].status == "stale"
    assert len(labels(town)) == 4


def test_a_column_name_cannot_carry_a_query(town, portal):
    town.settings["sources"][0]["columns"] = {"lat": "1=1 OR latitude"}
    with pytest.raises(WayscoreError, match="Socrata's field names"):
        town.run()


@pytest.mark.parametrize("path", [PATH, SODA3])
def test_a_sample_is_unfiltered_and_has_only_the_publishers_fields(portal, site, path):
    site[path] = portal
    portal.put(9, 50_000)
    with Client(Http(delay_s=0), site.url + path, TOKEN) as client:
        rows = json.loads(socrata.sample(client))
    assert len(rows) == 5
    assert list(rows[0]) == ["id", "date", "primary_type", "latitude", "longitude"]


def test_soda3_gives_every_page_and_then_what_changed(town, portal, site):
    site[SODA3] = portal
    portal.put(9, 50_000)
    town.settings["sources"][0]["url"] = f"{site.url}{SODA3}?app_token=app-token"
    assert used(refreshed(town), "id") == ["0", "1", "2", "3"]
    portal.put(1, 100, "ROBBERY", updated="2024-06-20")
    assert used(refreshed(town), "label") == ["BATTERY"] * 3 + ["ROBBERY"]
    assert ":updated_at > '2024-06-04" in site.requests[-1].query["query"]


def test_soda3_serves_complaints(town, site):
    site[SODA3] = portal = Portal311()
    for number, east_m in enumerate([100, None, 200, 50_000]):
        portal.put(number, east_m)
    town.add_source("complaints", url=site.url + SODA3, page_size=2, token="app-token")
    assert used(refreshed(town), "id") == ["SR0", "SR1", "SR2"]


def test_soda3_serves_any_other_table(town, portal, site):
    site[SODA3] = portal
    town.settings["sources"].clear()
    town.add_source("police_stations", url=site.url + SODA3, page_size=3, headers=TOKEN)
    assert len(used(refreshed(town), "lat")) == 4


def test_soda3_without_a_token_says_what_to_set(portal, site):
    site[SODA3] = portal
    with (
        Client(Http(), site.url + SODA3, {}) as client,
        pytest.raises(WayscoreError, match="X-App-Token"),
    ):
        socrata.sample(client)


def test_a_page_in_the_address_is_refused(town, site):
    town.add_source("incidents", api="socrata", url=f"{site.url}{SODA3}?pageNumber=1&pageSize=10")
    with pytest.raises(WayscoreError, match="take them out of `url`"):
        refreshed(town)


def test_a_dataset_that_has_only_addresses_is_asked_for_no_area(town, site):
    row = {
        "date": "2024-05-01T21:15:00.000",
        "offense": "ROBBERY",
        "address": "Birch St & Avenue 2",
    }

    def answer(request):
        if "latitude" in request.query.get("$where", ""):
            return Reply(json.dumps({"message": "No such column: latitude"}), 400)
        return json.dumps([row | {":id": "row-1", ":updated_at": "2024-06-01T00:00:00.000Z"}])

    site[PATH] = answer
    town.add_source("incidents", url=site.url + PATH)
    assert town.run().table("evidence")["radius_m"].tolist() == [50]


def test_fields_of_other_names_are_found_once_the_portal_refuses_the_usual_ones(town, site):
    lat, lon = map(str, at(100, 0))
    row = {"occurred_at": "2024-05-01T21:15:00.000", "offense": "ROBBERY", "lat": lat, "lon": lon}

    def answer(request):
        if "latitude" in request.query.get("$where", ""):
            return Reply(json.dumps({"message": "No such column: latitude"}), 400)
        return json.dumps([row | {":id": "row-1", ":updated_at": "2024-06-01T00:00:00.000Z"}])

    site[PATH] = answer
    town.add_source("incidents", url=site.url + PATH, since="2024-01-01")
    assert labels(town) == ["ROBBERY"]
    assert "occurred_at >= '2024-01-01" in site.requests[-1].query["$where"]
    site.requests.clear()
    labels(town)
    assert all("lat >=" in request.query["$where"] for request in site.requests)


def test_a_row_keeps_its_key_through_an_edit_and_a_reload(town, portal, site):
    def keys():
        records = refreshed(town).query("reason == ''")
        return sorted(records["record_key"])

    before = keys()
    portal.put(1, 700, "ROBBERY", updated="2024-06-20", day="2024-05-20")
    assert keys() == before
    site[PATH] = lambda request: portal(request).replace('"row-', '"row-new')
    town.settings["sources"][0]["since"] = "2024-01-01"
    assert keys() == before
