import gzip

import pytest
from google.transit.gtfs_realtime_pb2 import FeedEntity

from tests.support.feeds import DAY_S, NOON, Buses, bus, moving, snapshot


@pytest.fixture
def buses(town):
    return Buses(town, path="gps")


def test_a_position_is_read_whether_packed_or_not_and_whatever_its_file_is_called(buses):
    packed = gzip.compress(moving(1))
    state = buses.refresh({"a.pb": moving(0), "b.pb.gz": packed, "c.txt": moving(2)})
    table = buses.table()
    assert (state.status, state.note) == ("ok", None)
    assert table["time"].tolist() == [NOON, NOON + 20, NOON + 40]
    assert table["lat"].tolist() == pytest.approx([51.5, 51.501, 51.502])
    assert table["vehicle"].nunique() == 1


def test_each_fault_has_its_reason(buses):
    faults = {
        "": bus(),
        "no_coordinates": bus(lat=None),
        "bad_coordinates": bus(lat=float("nan")),
        "zero_coordinates": bus(lat=0, lon=0),
        "bad_time": bus(time=NOON + 3600),
        "stale_fix": bus(time=NOON - 2 * DAY_S),
        "no_vehicle": bus(" ", entity=""),
        "duplicate": bus(),
    }
    buses.refresh({"a.pb": snapshot(*faults.values())})
    assert buses.reasons() == list(faults)
    assert [day.count for day in buses.days()] == [len(faults)]


@pytest.mark.parametrize("time", [1, 2**64 - 1])
def test_an_absurd_time_is_bad(buses, time):
    buses.refresh({"a.pb": snapshot(bus(time=time))})
    assert buses.reasons() == ["bad_time"]


BROKEN = {
    "cut short": moving(1)[:-5],
    "gzip cut short": gzip.compress(moving(1))[:-12],
    "empty": b"",
    "html": b"<html><table><tr><td>a<td>b<td>c<td>d</table></html>",
    "json": b'{"timestamp": 1, "status": 500, "error": "down", "path": "/"}',
    "text": b"Service Unavailable\n",
    "every byte": bytes(range(256)),
}


@pytest.mark.parametrize("content", BROKEN.values(), ids=BROKEN)
def test_a_broken_file_is_one_rejected_record(buses, content):
    state = buses.refresh({"a.pb": moving(0), "b.pb": content})
    assert buses.reasons() == ["", "broken_feed"]
    assert "b.pb" in state.note


def test_other_entities_are_no_records(buses):
    deleted = bus("8")
    deleted.is_deleted = True
    buses.refresh({"a.pb": snapshot(FeedEntity(id="a", alert={}), deleted, bus())})
    assert buses.table()["row"].tolist() == [3]


def test_a_nameless_vehicle_is_known_by_what_else_it_has(buses):
    names = {"label": "7"}, {"license_plate": "7"}, {"trip": "7"}, {"entity": "7"}, {"entity": "8"}

    def fleet(time):
        return snapshot(bus("7", time), *(bus(None, time, **name) for name in names))

    buses.refresh({"a.pb": fleet(NOON), "b.pb": fleet(NOON + 20)})
    assert buses.table()["vehicle"].value_counts().tolist() == [2] * 6


def test_the_route_stands_in_for_the_trip(buses):
    buses.refresh({"a.pb": snapshot(bus("1", trip="5", route="5"), bus("2", route="5"), bus("3"))})
    trip, route, neither = buses.table()["trip"]
    assert 0 != trip != route != neither == 0


def test_milliseconds_are_understood(buses):
    buses.refresh({"a.pb": snapshot(bus(time=NOON * 1000 + 999), time=(NOON + 5) * 1000)})
    fixes = buses.days()[0].load()
    assert (fixes.table["time"].tolist(), fixes.polls.tolist()) == ([NOON], [NOON + 5])


def test_a_fix_without_a_time_gets_the_headers_and_a_note(buses):
    state = buses.refresh({"a.pb": snapshot(bus(time=None))})
    assert buses.table()[["time", "reason"]].to_numpy().tolist() == [[NOON, ""]]
    assert "no time of its own" in state.note


def test_the_time_of_archiving_dates_no_fix_and_makes_none_stale(buses):
    buses.refresh({"a.pb": snapshot(bus("1"), bus("2", time=None), time=None)})
    assert buses.reasons() == ["", "no_time"]
    assert [str(day.date) for day in buses.days()] == ["2024-05-01"]


def test_a_repeated_fix_counts_in_the_snapshot_that_had_it_first(buses):
    buses.refresh({"a.pb": snapshot(bus(), time=NOON + 20), "b.pb": snapshot(bus())})
    assert buses.reasons() == ["duplicate", ""]


@pytest.mark.parametrize(("has_times", "second"), [(True, ""), (False, "duplicate")])
def test_an_unmoved_bus_is_a_duplicate_only_under_a_borrowed_time(buses, has_times, second):
    steps = enumerate([51.5, 51.5, 51.6, 51.5])
    buses.refresh(
        {
            f"{n}.pb": snapshot(bus(time=NOON + n if has_times else None, lat=lat), time=NOON + n)
            for n, lat in steps
        }
    )
    assert buses.reasons() == ["", second, "", ""]


def test_there_is_a_note_when_every_fix_is_stale(buses):
    assert "all fixes are stale" in buses.refresh({"a.pb": snapshot(bus(time=NOON - 3600))}).note


def test_an_empty_snapshot_shows_the_feed_alive_and_a_frozen_one_does_not(buses):
    buses.refresh({"a.pb": moving(0), "b.pb": moving(0), "c.pb": snapshot(time=NOON + 20)})
    assert buses.days()[0].load().polls.tolist() == [NOON, NOON + 20]


def test_a_feed_without_vehicles_has_no_days(buses):
    buses.refresh({"a.pb": snapshot()})
    assert buses.days() == []
