import json
from collections import Counter

import pytest

from tests.support.records import archive_of, refreshed
from tests.support.servers import Reply
from tests.support.services import Police
from wayscore.errors import FetchError
from wayscore.geo import Box
from wayscore.kinds.incidents import police_uk
from wayscore.plugins import Refreshing

pytestmark = pytest.mark.usefixtures("on_foot")

PATH = "/api/crimes-street/all-crime"
DATES = "/api/crimes-street-dates"


@pytest.fixture
def police(town, site):
    site[PATH] = site[DATES] = service = Police()
    town.add_source("incidents", url=site.url + PATH, since="2024-03-01")
    return service


def source(town):
    summary = town.run(as_of="2025-01-01").manifest.sources["incidents"]
    return summary.status, summary.used


def test_the_published_months_are_read_for_the_maps_area(town, police):
    police.months["2024-05"].append((50_000, 0))
    version = town.run()
    assert version.manifest.sources["incidents"].read == 3
    assert set(version.table("evidence")["label"]) == {"violent-crime"}


def test_an_area_with_too_many_crimes_is_split(town, police):
    police.months["2024-05"] = [(east, north) for east in (0, 400, 800) for north in (0, 400, 800)]
    assert source(town) == ("ok", 10)


def test_a_quiet_night_fetches_no_month_again(town, police, site):
    source(town)
    site.requests.clear()
    assert source(town) == ("ok", 3)
    assert not {request.query.get("date") for request in site.requests} & police.months.keys()


def test_a_new_release_replaces_recent_months_whole_and_withdrawn_ones_stay(town, police):
    source(town)
    police.release, police.months = 1, {"2024-05": [(300, 0)], "2024-06": [(500, 0)]}
    assert source(town) == ("ok", 3)


def test_rate_limits_are_waited_out(town, police, site):
    site[PATH] = [Reply(status=429), police]
    assert source(town) == ("ok", 3)


@pytest.mark.parametrize(
    "fault", [Reply(status=503), Reply("<html>Down</html>"), Reply('{"a": 1}')]
)
def test_an_outage_costs_few_requests_and_no_evidence(town, police, site, fault):
    source(town)
    site[PATH] = fault
    police.months["2024-06"] = []
    site.requests.clear()
    assert source(town) == ("stale", 3)
    assert len(site.requests) < 10


def by_month(town):
    """Refresh without a map or a reader, and count the archived crimes."""
    city, archive = town.city, archive_of(town)
    with archive.refreshing() as watermark:
        run = Refreshing(city, archive, watermark, bounds=Box(-3.01, 51.49, -2.98, 51.51))
        police_uk.refresh(city.sources[0], run, lambda _: None)
    replies = (json.loads(archive.read(entry)) for entry in archive.entries("police-uk"))
    return Counter(crime["month"] for crimes in replies for crime in crimes)


def asked_months(site):
    return {request.query.get("date") for request in site.hits(PATH)}


@pytest.fixture
def long_series(town, police):
    police.months = {f"2024-{month:02}": [(100, 0)] * 3 for month in range(3, 11)}
    return police


def test_only_the_listed_months_are_asked_for_even_if_the_latest_is_empty(town, police, site):
    police.months["2024-06"] = []
    assert by_month(town) == {"2024-04": 1, "2024-05": 2}
    assert asked_months(site) == police.months.keys()


@pytest.mark.parametrize("delivered", [[], [(100, 0)]])
def test_a_late_month_is_asked_for_at_each_release_until_it_comes(
    town, long_series, site, delivered
):
    months = long_series.months
    months["2024-04"] = delivered
    by_month(town)
    months["2024-11"] = months["2024-10"]
    assert by_month(town).get("2024-04", 0) == len(delivered)
    months["2024-12"] = months["2024-04"] = months["2024-10"]
    site.requests.clear()
    assert by_month(town)["2024-04"] == 3
    assert asked_months(site) == {"2024-04", "2024-10", "2024-11", "2024-12"}


def test_a_store_of_the_first_release_gets_its_lost_months_back(town, long_series):
    long_series.months["2024-04"] = []
    by_month(town)
    archive_of(town).update_state(watermark={"latest": "2024-10"})
    long_series.months["2024-04"] = [(100, 0)] * 2
    assert by_month(town)["2024-04"] == 2


def test_a_month_that_is_emptied_keeps_its_crimes(town, police):
    by_month(town)
    police.months.update({"2024-05": [], "2024-06": [(100, 0)]})
    assert by_month(town) == {"2024-04": 1, "2024-05": 2, "2024-06": 1}


def test_a_mirror_without_the_list_is_asked_for_its_latest_month(town, police, site):
    site[DATES] = Reply(status=404)
    assert by_month(town) == {"2024-04": 1, "2024-05": 2}


@pytest.mark.parametrize("body", ["[]", '{"a": 1}', '[{"date": "soon"}]', "[1]"])
def test_a_list_without_months_is_a_failure(town, police, site, body):
    site[DATES] = body
    with pytest.raises(FetchError, match="list of months"):
        by_month(town)


def test_a_crime_keeps_its_key_through_a_release_that_changes_its_id(town, police, site):
    def with_names(request):
        reply = police(request).replace('"On or near"', '"On or near Alder Street"')
        return reply.replace('"persistent_id": ""', '"persistent_id": "ab12"', "2024-04" in reply)

    site[PATH] = with_names
    before = refreshed(town)
    police.release, police.months["2024-06"] = 1, []
    after = refreshed(town)
    assert after["record_id"].tolist() == ["ab12", "", ""]
    assert {*after["place_name"]} == {"On or near Alder Street"}
    assert after["record_key"].tolist() == before["record_key"].tolist()
    assert {*after["id"]}.isdisjoint(before["id"])
