from datetime import UTC, datetime, timedelta

from tests.support.feeds import Buses, moving
from tests.support.maps import grid
from tests.support.records import refreshed
from tests.support.timelines import Mastodon, follow
from tests.support.towns import incidents_csv
from wayscore import retention, stages
from wayscore.storage import timed_name


def prune_in(town, days):
    retention.prune(town.city, datetime.now(UTC) + timedelta(days))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_newest_versions_stay_and_so_does_a_folder_of_the_users(town):
    town.settings["retention"] = {"versions": 2}
    town.write("store/graphs/mine/notes.txt", "")
    town.write(f"store/graphs/{timed_name()}/half-written.parquet", "")
    versions = [town.run().manifest.version for _ in range(3)]
    assert names(town.store / "graphs") == [*versions[1:], "latest.json", "mine"]


def test_what_runs_have_abandoned_goes_after_some_days(town):
    town.run()
    town.set_map(grid().node(99, 0, 900).way(51, 99))
    draft = stages.gather_evidence(town.city, stages.prepare_map(town.city))
    old, new = (datetime(2024, month, 1, tzinfo=UTC) for month in (1, 3))
    for edition, time in (("old", old), ("new", new)):
        town.write(f"store/cache/readings/{edition}/{timed_name(time)}-0.json.gz", "")
    unfinished = town.write(f"store/raw/x/.{'0' * 32}.tmp", "")

    prune_in(town, 1)
    assert (names(town.store / "drafts"), len(names(town.store / "cache/maps"))) == ([draft], 2)
    assert names(town.store / "cache/readings") == ["new"]
    assert unfinished.exists()
    prune_in(town, 4)
    assert names(town.store / "drafts") == names(town.store / "cache/maps") == []
    assert not unfinished.exists()


def test_a_replaced_copy_is_kept_for_as_long_as_asked_and_one_in_use_for_ever(town):
    town.add_incidents((100, 0))
    town.run()
    town.write("incidents.csv", incidents_csv((100, 0), (300, 0)))
    files = town.run().manifest.files
    objects = town.store / "raw/incidents/objects"
    prune_in(town, 1000)
    town.settings["retention"] = {"replaced_days": 30, "raw_days": 1}
    prune_in(town, 29)
    assert len(names(objects)) == 2
    prune_in(town, 31)
    assert len(names(objects)) == 1
    (town.folder / "incidents.csv").unlink()
    assert town.run(offline=True).manifest.files["evidence.parquet"] == files["evidence.parquet"]


def test_old_posts_are_deleted_and_not_fetched_again(town, site):
    timeline = follow(town, site, Mastodon)
    timeline.publish(1, 2)
    town.settings["retention"] = {"raw_days": 60}
    assert len(refreshed(town)) == 2
    prune_in(town, 59)
    assert b"post 1" in town.stored_bytes()
    prune_in(town, 92)
    assert b"post 1" not in town.stored_bytes()
    timeline.publish(3)
    assert refreshed(town)["text"].tolist() == ["post 3"]


def test_old_snapshots_are_deleted(town, site):
    site["/feed"] = [moving(0), moving(1)]
    feed = Buses(town, url=f"{site.url}/feed", every_s=0.2)
    feed.poll(2)
    town.settings["retention"] = {"raw_days": 7}
    prune_in(town, 6)
    assert len(feed.table()) == 2
    prune_in(town, 9)
    assert feed.days() == []
    assert not list(town.store.glob("raw/*/live/*"))
