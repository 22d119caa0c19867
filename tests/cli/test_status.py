import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.servers import Reply
from wayscore.refresh import stages
from wayscore.refresh.freshness import allowed_age
from wayscore.store.archive import Archive
from wayscore.store.paths import Folder

pytestmark = pytest.mark.usefixtures("on_foot")


def test_an_old_graph_is_stale_unless_its_schedule_allows_that(cli, town):
    version = town.run(as_of=None)
    assert cli("status", town.config)[0] == 0
    made = datetime.now(UTC) - timedelta(hours=40)
    aged = version.manifest.model_copy(update={"created_at": made, "as_of": made})
    version.folder.write_json("manifest.json", aged.model_dump(mode="json"))

    status, out, _ = cli("status", town.store)
    assert status == 1
    assert "40.0 hours old; 36 are allowed" in out
    assert "old; 1 is allowed" in cli("status", town.store, "--max-age-hours", 1)[1]
    assert cli("status", town.store, "--max-age-hours", 41)[0] == 0
    town.settings["schedule"] = "@weekly"
    assert cli("status", town.config)[0] == 0


def test_a_stale_source_counts_and_a_skipped_one_is_only_listed(cli, town, site):
    site["/stations"] = ["lat,lon\n51.5,-3\n", Reply(status=503)]
    town.add_source("police_stations", "stations", url=f"{site.url}/stations")
    town.add_source("incidents", "keyed", url="${NO_SUCH_KEY}")
    town.run(as_of=None)
    status, out, _ = cli("status", town.config, "--json")
    assert (status, json.loads(out)["sources"]["keyed"]["status"]) == (0, "skipped")
    town.run(as_of=None)
    status, out, _ = cli("status", town.config)
    assert status == 1
    assert "stations is stale" in out


def test_a_new_graph_of_a_source_that_no_run_refreshes_is_stale(cli, town, site):
    site["/"] = "lat,lon\n51.5,-3\n"
    town.add_source("police_stations", "stations", url=site.url)
    town.run(as_of=None)
    long_ago = datetime.now(UTC) - timedelta(days=5)
    Archive(Folder.at(town.store), "stations").update_state(refreshed_at=long_ago)
    town.run(as_of=None, offline=True)
    status, out, _ = cli("status", town.config)
    assert (status, "stations was last refreshed 120.0 hours ago" in out) == (1, True)


def test_the_archive_of_a_removed_source_is_listed(cli, town):
    town.add_incidents((0, 0))
    town.run(as_of=None)
    town.settings["sources"][0]["name"] = "police"
    town.run(as_of=None)
    for graph in (town.config, town.store):
        status, out, _ = cli("status", graph)
        assert (status, "The archive of incidents" in out) == (0, True)


@pytest.mark.parametrize(
    ("schedule", "hours"),
    [("0 2 * * *", 36), ("@hourly", 2), ("0 2 * * 1-5", 84), ("manual", None)],
)
def test_the_allowed_age_follows_the_longest_gap(schedule, hours):
    assert allowed_age(schedule) == (hours and timedelta(hours=hours))


def test_a_published_note_names_no_folder_of_this_machine(town):
    town.add_source("complaints", path="my exports/*.csv", optional=True)
    stages.prepare_map(town.city)
    (town.folder / "map.osm").unlink()
    manifest = town.run(offline=True).manifest
    assert manifest.map.note == "map.osm does not exist"
    assert manifest.sources["complaints"].note.startswith("no file matches *.csv")


def test_a_source_that_has_stopped_a_run_or_is_not_yet_in_the_graph_counts(cli, town):
    town.add_incidents((0, 0))
    town.run(as_of=None)
    town.add_source("police_stations", "stations", path="stations.csv")
    assert "stations is in the config, but not yet in the graph" in cli("status", town.config)[1]
    town.write("incidents.csv", "")
    assert cli("run", town.config)[0] == 2
    status, out, _ = cli("status", town.store)
    assert (status, "incidents has failed since: incidents.csv is empty" in out) == (1, True)


def test_a_source_of_which_no_record_can_be_read_counts(cli, town):
    town.add_incidents((0, 0, "soon"))
    town.run(as_of=None)
    status, out, _ = cli("status", town.config)
    assert (status, "every record is rejected, most as bad_time" in out) == (1, True)
