import gzip
import io
import json
import tracemalloc

import pandas as pd
import pytest

from tests.support.feeds import NOON, Buses, bus, snapshot
from wayscore import WayscoreError
from wayscore.kinds.transit import index
from wayscore.tables import Layout, chunks, read_table

HEADER = "vehicle_id,timestamp,latitude,longitude\n"


def dump(rows, step_s=30):
    return HEADER + "".join(f"7,{NOON + n * step_s},51.{n:06},-3.0\n" for n in range(rows))


@pytest.fixture
def buses(town):
    return Buses(town, path="gps")


def test_every_spelling_of_a_time_is_the_same_moment(buses):
    times = [
        *(NOON, NOON * 1000, f"{NOON}.5", "2024-05-01T11:00:00Z", "2024-05-01T16:30:00.25+05:30"),
        *("2024-05-01 12:00:00", "2024-05-01 12:00", "1 May 2024 12:00 PM", "20240501120000"),
    ]
    buses.refresh({"a.csv": HEADER + "".join(f"{n},{t},51,-3\n" for n, t in enumerate(times))})
    assert buses.table()[["time", "reason"]].to_numpy().tolist() == [[NOON, ""]] * len(times)


@pytest.mark.parametrize(
    "content",
    [
        f"Bus ID;Time;Lat;Lng\n7;{NOON};51,5;-3\n",
        "vehicle,date,time,y,x\n7,2024-05-01 00:00:00,12:00:00,51.5,-3\n",
        f"vehicle,timestamp,time,lat,lon\n7,{NOON},12:00,51.5,-3\n".encode("utf-16"),
        json.dumps([{"vehicle_id": 7, "timestamp": NOON, "lat": 51.5, "lon": -3}]),
    ],
)
def test_usual_tables_are_read_unaided(buses, content):
    buses.refresh({"a.csv": content})
    assert buses.table()[["time", "lat", "lon"]].to_numpy().tolist() == [[NOON, 51.5, -3]]


def test_projected_positions_follow_the_sources_crs(town):
    buses = Buses(town, path="gps", crs=27700)
    buses.refresh({"a.csv": f"vehicle,timestamp,x,y\n7,{NOON},330000,190000\n"})
    place = buses.table()[["lat", "lon"]].iloc[0].tolist()
    assert place == pytest.approx([51.6043, -3.0121], abs=1e-3)


def test_times_that_a_spreadsheet_cut_to_the_minute_are_pointed_out(buses):
    cut = "7,13/05/2024 12:00,51.000,-3\n7,13/05/2024 12:00,51.002,-3\n"
    assert "a.csv have no seconds" in buses.refresh({"a.csv": HEADER + cut}).note


def test_a_feed_that_reports_on_the_minute_is_sound(buses):
    repeated = dump(3, step_s=60) + dump(3, step_s=60).removeprefix(HEADER)
    assert buses.refresh({"a.csv": repeated}).note is None


def test_an_unusual_column_is_asked_for_and_can_be_named(buses):
    with pytest.raises(WayscoreError, match=r"a\.csv has no column for vehicle.*`columns"):
        buses.refresh({"a.csv": dump(2).replace("vehicle_id", "wagen")})
    assert buses.days() == []
    buses.settings["columns"] = {"vehicle": "wagen"}
    buses.refresh()
    assert buses.reasons() == ["", ""]


def test_each_fault_has_its_reason_and_falls_on_the_day_of_its_neighbours(buses):
    lines = [
        ("no_time", "7,,51,-3"),
        ("", f"7,{NOON},51,-3"),
        ("duplicate", f"7,{NOON},51,-3"),
        ("malformed_row", f"7,{NOON},51,-3,extra"),
        ("no_coordinates", f"7,{NOON},,-3"),
        ("bad_coordinates", f"7,{NOON},151,-3"),
        ("zero_coordinates", f"7,{NOON},0,0"),
        ("bad_time", "7,2024-02-30 12:00:00,51,-3"),
        ("bad_time", "7,2024-05-01,51,-3"),
        ("bad_time", "7,1970-01-01 00:00:01,51,-3"),
        ("no_vehicle", f"NULL,{NOON},51,-3"),
        ("", "7,2024-05-01 12:01:00,51,-3"),
    ]
    buses.refresh({"a.csv": HEADER + "".join(f"{line}\n" for _, line in lines)})
    assert buses.reasons() == [reason for reason, _ in lines]
    assert [str(day.date) for day in buses.days()] == ["2024-05-01"]


def test_a_table_and_a_snapshot_know_a_bus_by_the_same_number(buses):
    as_float = dump(1).replace("\n7,", "\n7.0,")
    buses.refresh({"a.csv": dump(1), "b.csv": as_float, "c.pb": snapshot(bus("7"))})
    assert buses.reasons() == ["", "duplicate", "duplicate"]


def test_a_header_alone_holds_no_records(buses):
    assert buses.refresh({"a.csv": HEADER}).note is None
    assert buses.days() == []


def test_a_cut_off_file_keeps_its_start(buses, monkeypatch):
    monkeypatch.setattr(chunks, "BLOCK_BYTES", 2**16)
    state = buses.refresh({"a.csv.gz": gzip.compress(dump(6000, step_s=1).encode())[:-100]})
    counts = buses.table()["reason"].value_counts()
    assert (counts["broken_feed"], counts[""] > 4000, len(buses.days())) == (1, True, 1)
    assert "cut-off" in state.note


@pytest.mark.parametrize(
    "content",
    [
        "Title\n\nname,lat\n" + "a,1\n" * 30 + "\n,\nname,lat\n" + " b ,2\n" * 30 + "c",
        "name;lat\r\n" + '"a;b";1\r\n' * 20 + '"two\r\nlines";2\r\n' * 20 + "d;3;4\r\ne\r\n",
        "name,lat\n" + "a,1\n" * 20 + '"open,2\n' + "b,3\n" * 200 + 'c, "4"\n',
        "".join(f'{{"name": "a", "lat": {n}}}\n' for n in range(30)),
        pd.DataFrame({"name": ["a"] * 30, "lat": range(30)}).to_parquet(),
    ],
    ids=["untidy", "quoted", "broken quote", "json lines", "parquet"],
)
def test_chunks_add_up_to_what_the_whole_file_gives(content, monkeypatch):
    monkeypatch.setattr(chunks, "BLOCK_BYTES", 64)
    monkeypatch.setattr(chunks, "_PARQUET_ROWS", 7)
    content, layout = (
        content.encode() if isinstance(content, str) else content,
        Layout(("name", "lat")),
    )
    parts = list(chunks.read_chunks(io.BytesIO(content), "a", layout))
    assert len(parts) > 1
    pd.testing.assert_frame_equal(
        pd.concat(parts, ignore_index=True), read_table(content, "a", layout)
    )


def test_memory_does_not_grow_in_step_with_a_file(buses, monkeypatch):
    monkeypatch.setattr(chunks, "BLOCK_BYTES", 2**16)
    monkeypatch.setattr(index, "_HELD_ROWS", 2000)

    def peak_bytes(rows):
        buses.town.write("gps/a.csv", dump(rows, step_s=1))
        tracemalloc.start()
        buses.refresh()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    assert peak_bytes(5000) * 2 > peak_bytes(25_000)


def test_removed_fixes_stay_if_the_source_keeps_them(town):
    buses = Buses(town, path="gps", keep_removed=True)
    for rows in (5, 3, 3):
        buses.refresh({"a.csv": dump(rows)})
    assert buses.table()["time"].nunique() == 5
