import csv
import gzip
from datetime import datetime

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

from tests.support.feeds import Buses


def read(town, path):
    buses = Buses(town, path=str(path))
    buses.refresh()
    return buses.table()


@pytest.mark.parametrize(
    ("name", "rejected"),
    [
        ("delhi-2019-08.pb", {}),
        ("delhi-2025-04.pb", {"zero_coordinates": 50, "stale_fix": 16, "bad_time": 4}),
        ("halifax-2025-11.pb", {}),
    ],
)
def test_a_real_snapshot_is_read_whole(town, real_data, name, rejected):
    path = real_data / "transit" / name
    feed, table = FeedMessage.FromString(path.read_bytes()), read(town, path)
    reports = [entity.vehicle for entity in feed.entity]
    sound = [
        report.timestamp
        for report in reports
        if report.position.latitude and -300 <= feed.header.timestamp - report.timestamp <= 600
    ]
    assert len(table) == len(reports)
    assert table.query("reason == ''")["time"].tolist() == sound
    assert table.query("reason != ''")["reason"].value_counts().to_dict() == rejected


def test_a_real_dump_is_read_whole(town, real_data):
    path = real_data / "transit/austin-2016-02-07.csv.gz"
    with gzip.open(path, "rt") as file:
        rows = list(csv.DictReader(file))
    times = [datetime.fromisoformat(row["timestamp"]).timestamp() for row in rows]
    distinct = {(row["vehicle_id"], time) for row, time in zip(rows, times, strict=True)}
    table = read(town, path)
    assert table["time"].tolist() == times
    assert table["lat"].tolist() == pytest.approx([float(row["latitude"]) for row in rows])
    assert table["vehicle"].nunique() == len({vehicle for vehicle, _ in distinct})
    counts = table["reason"].value_counts().to_dict()
    assert counts == {"": len(distinct), "duplicate": len(rows) - len(distinct)}
