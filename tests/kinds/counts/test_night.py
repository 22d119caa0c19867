"""Counts in a whole night's run."""

import json

import pytest

from tests.support.maps import text_at
from tests.support.towns import Town


@pytest.fixture(scope="module")
def counted(tmp_path_factory):
    """A sensor on Alder Street that goes on past the as-of time, and a survey of junctions."""
    town = Town(tmp_path_factory.mktemp("counts"))
    hours = (
        f"{text_at(100, 0)},{day}T{hour:02}:00,{walkers if 7 <= hour < 19 else walkers // 10}\n"
        for day, walkers in (("2024-06-29", 900), ("2024-06-30", 900), ("2024-07-01", 9000))
        for hour in range(24)
    )
    strays = (f"{text_at(*place)},2024-06-29T12:00,5\n" for place in ((100, 100), (9000, 0)))
    town.write("sensor.csv", "lat,lon,timestamp,count\n" + "".join([*hours, *strays]))
    junctions = (f"{text_at(200 * x, 200 * y)},50\n" for x in (1, 2, 3) for y in (1, 2, 3, 4))
    town.write("survey.csv", "lat,lon,pedestrians\n" + "".join(junctions))
    town.write("empty.csv", "lat,lon,date,pedestrians\n")
    town.add_source("counts", "sensor", path="sensor.csv")
    town.add_source("counts", "survey", path="survey.csv", minutes=60)
    town.add_source("counts", "empty", path="empty.csv")
    return town, town.run()


def test_every_row_is_accounted_for_and_a_site_has_a_row_for_each_period(counted):
    _, version = counted
    sensor = version.manifest.sources["sensor"]
    assert (sensor.read, sensor.used) == (74, 48)
    assert sensor.rejected == {"after_as_of": 24, "no_street_nearby": 1, "outside_map": 1}
    assert version.table("evidence")["source"].value_counts().to_dict() == {
        "survey": 12,
        "sensor": 2,
    }


def test_the_counted_street_has_its_counts(counted):
    town, _ = counted
    assert town.score(12, 21, "footfall") == pytest.approx(900, rel=0.1)
    assert town.score(12, 21, "footfall_night") == pytest.approx(90, rel=0.15)
    assert town.score(33, 34, "footfall") == pytest.approx(50, rel=0.2)


def test_what_was_assumed_is_said(counted):
    notes = " ".join(counted[1].manifest.notes)
    assert all(words in notes for words in ("60 minutes apart", "by day", "`counted: junction`"))


def test_explain_names_the_counts(counted, cli):
    status, out, _ = cli("explain", counted[0].store, "--near", text_at(100, 0))
    assert status == 0
    assert "walkers an hour by day" in out


def test_inspect_lists_only_fields_that_a_config_can_name(tmp_path, cli):
    table = tmp_path / "counts.csv"
    table.write_text("lat,lon,date,start,minutes,pedestrians\n51.5,-3,2024-06-03,08:00,30,12\n")
    _, out, _ = cli("inspect", table, "--kind", "counts", "--json")
    assert set(json.loads(out)["columns"]) == {"lat", "lon", "time", "start", "minutes", "count"}


def test_inspect_knows_a_file_of_counts(counted, cli):
    _, out, _ = cli("inspect", counted[0].folder / "survey.csv", "--set", "minutes=30", "--json")
    assert "100 walkers an hour" in " ".join(json.loads(out)["summary"])
