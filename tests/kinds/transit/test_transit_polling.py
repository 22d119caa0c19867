import gzip
import itertools
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.feeds import NOON, Buses, bus, moving, snapshot
from tests.support.servers import Reply
from wayscore import WayscoreError
from wayscore.errors import FetchError
from wayscore.kinds.transit import polling

SECRET = "hunter2-s3cret"
TABLE = f"vehicle,time,lat,lon\n7,{NOON},51,-3\n"
POLL = """
import sys
from wayscore import config, stages
stages.poll(config.load_config(sys.argv[1]), "buses")
"""


class Clock:
    """Stands in for `time` in polling, so that waiting takes none and is exact."""

    def __init__(self):
        self.now = 0.0

    def sleep(self, seconds):
        self.now += seconds

    def monotonic(self):
        return self.now

    time = monotonic


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(polling, "time", clock := Clock())
    return clock


@pytest.fixture
def buses(town, site, clock, monkeypatch):
    monkeypatch.setenv("BUS_KEY", SECRET)
    return Buses(town, url=site.url + "/feed?key=${BUS_KEY}", every_s=20)


@pytest.fixture
def serve(site, clock):
    """Serve replies in turn, and return the list of the times at which they are asked for."""

    def serve(*replies):
        times = []
        site["/feed"] = [lambda _, r=reply: times.append(clock.now) or r for reply in replies]
        return times

    return serve


def always_new():
    steps = itertools.count()
    return lambda _: moving(next(steps))


def test_a_burst_keeps_its_rhythm_and_ends(buses, serve):
    times = serve(*map(moving, range(9)))
    assert buses.poll(3) == 3
    assert times == [0, 20, 40]
    (day,) = buses.days()
    assert day.load().polls.tolist() == [NOON, NOON + 20, NOON + 40]
    assert [count for _, _, count in day.items] == [3]


def test_a_snapshot_is_stored_once_and_compressed(buses, serve, town):
    serve(moving(0), moving(1), moving(0))
    assert (buses.poll(3), buses.poll(2)) == (2, 0)
    buses.refresh()
    stored = [gzip.decompress(path.read_bytes()) for path in town.store.glob("raw/**/objects/*")]
    assert sorted(stored) == sorted([moving(0), moving(1)])
    assert buses.reasons() == ["", ""]


def test_the_next_burst_asks_only_for_what_has_changed(buses, serve, site):
    serve(Reply(moving(0), headers={"ETag": '"a"', "Last-Modified": "then"}), Reply(status=304))
    assert (buses.poll(1), buses.poll(1)) == (1, 0)
    sent = site.requests[-1].headers
    assert (sent["If-None-Match"], sent["If-Modified-Since"]) == ('"a"', "then")


def test_failed_polls_do_not_end_a_burst(buses, serve):
    times = serve(Reply(status=503), Reply(status=404), "<html>Oops</html>", moving(0))
    assert buses.poll(4) == 1
    assert times == [0, 20, 40, 60]
    assert buses.reasons() == ["broken_feed", ""]


def test_a_refused_key_ends_a_burst(buses, serve):
    times = serve(moving(0), Reply(status=403))
    with pytest.raises(FetchError, match="check the key"):
        buses.poll(5)
    assert (len(times), buses.reasons()) == (2, [""])


def test_a_burst_without_success_fails_and_the_error_page_is_never_confirmed(buses, serve, site):
    serve(Reply("<html>Oops</html>", headers={"ETag": '"a"'}))
    with pytest.raises(FetchError, match="neither a whole GTFS-Realtime feed"):
        buses.poll(3)
    assert "If-None-Match" not in site.requests[-1].headers
    assert buses.reasons() == ["broken_feed"]


def test_a_rate_limit_is_waited_out(buses, serve):
    limited = Reply(status=429)
    times = serve(Reply(status=429, headers={"Retry-After": 50}), limited, limited, moving(0))
    buses.poll(10)
    assert times == [0, 50, 90, 170, 190]


def test_a_rate_limit_outlasts_its_burst(buses, serve):
    times = serve(moving(0), Reply(status=429, headers={"Retry-After": 3600}))
    buses.poll(3)
    with pytest.raises(FetchError, match="asked to wait 60 more minutes"):
        buses.poll(3)
    assert len(times) == 2


def test_the_key_is_in_no_file_and_no_log(buses, serve, town, caplog):
    serve(f"<html>No such key: {SECRET}</html>", Reply(status=500), moving(0))
    buses.poll(3)
    buses.refresh()
    assert buses.table()["item"].str.endswith("key=${BUS_KEY}").all()
    objects = [gzip.decompress(path.read_bytes()) for path in town.store.glob("raw/**/objects/*")]
    assert SECRET.encode() not in b"".join([town.stored_bytes(), caplog.text.encode(), *objects])


def test_a_feed_without_any_time_gets_the_fetch_time(buses, serve):
    serve(snapshot(bus(time=None), time=None))
    assert "no time of its own" in buses.refresh().note
    assert buses.table()["time"].item() == pytest.approx(time.time(), abs=30)


def test_the_night_takes_a_snapshot_and_says_if_the_feed_is_unpolled_or_frozen(buses, serve):
    serve(moving(0))
    note = buses.refresh().note
    assert buses.reasons() == [""]
    assert "has not been polled" in note
    assert "frozen or its clock is behind" in note


def test_a_polled_and_healthy_feed_has_no_note(buses, serve):
    now = int(time.time())
    serve(*(snapshot(bus(time=now + n), time=now + n) for n in range(2)))
    buses.poll(1)
    assert buses.refresh().note is None


def test_a_feed_that_is_down_at_night_keeps_what_was_polled(buses, serve):
    serve(moving(0), Reply(status=503))
    buses.poll(1)
    with pytest.raises(FetchError):
        buses.refresh()
    assert (buses.archive.state().status, buses.reasons()) == ("stale", [""])


def test_tables_at_a_url_add_up_and_are_not_polled(buses, serve):
    serve(TABLE, TABLE, TABLE.replace("7,", "8,"))
    assert [buses.refresh().note for _ in range(3)] == [None] * 3
    assert buses.reasons() == ["", ""]
    with pytest.raises(WayscoreError, match="set `poll: false`"):
        buses.poll(3)


def test_a_served_table_without_a_column_names_it(buses, serve):
    serve(TABLE.replace("vehicle", "wagen"))
    with pytest.raises(FetchError, match="no column for vehicle"):
        buses.refresh()


def test_invented_snapshots_go_out_of_use_with_their_mark(buses, serve):
    serve(moving(0), moving(1))
    buses.settings["invented"] = True
    buses.poll(1)
    assert buses.table()["time"].tolist() == [NOON]
    buses.settings["invented"] = False
    buses.refresh()
    assert buses.table()["time"].tolist() == [NOON + 20]


def test_a_finished_day_is_not_looked_at_again(buses, serve, town):
    serve(moving(0), moving(1))
    buses.poll(1)
    (today,) = town.store.glob("raw/buses/live/*")
    finished = today.rename(today.with_name("2024-05-01"))
    assert buses.reasons() == [""]
    next(finished.glob("log/*")).write_text("unreadable")
    buses.poll(1)
    assert buses.reasons() == ["", ""]


def test_polling_and_the_night_can_overlap(buses, site, town):
    site["/feed"] = always_new()
    city = town.city
    with ThreadPoolExecutor(1) as pool:
        burst = pool.submit(polling.poll, city.source("buses"), city, buses.archive, minutes=10)
        for _ in range(3):
            assert buses.refresh().status == "ok"
            assert buses.days()
    assert burst.result() == 31
    assert buses.reasons() == [""] * 34


def test_a_kill_loses_no_finished_snapshot(buses, site, town):
    site["/feed"] = always_new()
    buses.settings["every_s"] = 0.01
    with subprocess.Popen([sys.executable, "-c", POLL, town.config]) as process:
        while len(site.requests) < 4 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert len(buses.reasons()) >= len(site.requests) - 1 >= 3
