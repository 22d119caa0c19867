"""A source that shows only its latest records."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.support.damage import damage, restore, validated
from tests.support.records import archive_of, archived, refreshed, used
from wayscore.connectors import earlier_tables
from wayscore.refresh import stages
from wayscore.refresh.unused_archives.moving import move_archive
from wayscore.tables import windows

pytestmark = pytest.mark.usefixtures("on_foot")


def incident(day, name, lat=51.501):
    when = f"{date(2024, 1, 1) + timedelta(day)} 21:30"
    return {"id": name, "date": when, "lat": lat, "lon": -3.001, "category": f"assault {name}"}


def days(first, last):
    return [incident(day, f"a{day}", 51.5 + day / 500) for day in range(first, last + 1)]


def csv(rows, columns=("id", "date", "lat", "lon", "category")):
    return pd.DataFrame(rows, columns=columns).to_csv(index=False)


def labels(rows):
    return sorted(row["category"] for row in rows)


def records(rows):
    table = pd.DataFrame(rows).rename(columns={"category": "label"})
    return table.assign(time=pd.to_datetime(table["date"], utc=True))


def departed(earlier, later):
    is_departed = windows.find_departed(records(earlier), records(later))
    return [row for row, has_left in zip(earlier, is_departed, strict=True) if has_left]


def without_ids(rows):
    return [row | {"id": ""} for row in rows]


@pytest.fixture
def serve(town, site):
    def serve(*bodies):
        for body in bodies:
            site["/crime"] = validated(body)
            stages.refresh_source(town.city, town.city.sources[0].name, None)
        return used(archived(town), "label")

    town.add_source("incidents", url=f"{site.url}/crime")
    return serve


FORMS = {
    "ids": csv,
    "no ids": lambda rows: csv(rows, ("date", "lat", "lon", "category")),
    "row numbers": lambda rows: csv([row | {"id": n + 1} for n, row in enumerate(rows)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_window_builds_a_history_with_each_incident_once_as_last_given(town, serve, form):
    rows = days(0, 16)
    twin = rows[1] | {"id": "twin"}
    corrected = rows[8] | {"category": "robbery"}
    later = [*rows[:8], corrected, *rows[10:]]  # The ninth is withdrawn.
    nights = [[*rows[:11], twin], [*rows[1:12], twin], later[3:13], later[10:]]
    assert serve(*map(FORMS[form], nights)) == labels([*later, twin])
    assert len(archive_of(town).entries("table")) == 2


def test_a_full_table_of_history_is_left_alone(town, serve, monkeypatch):
    monkeypatch.setattr(earlier_tables, "_FULL_ROWS", 0)
    assert serve(*(csv(days(day, day + 4)) for day in range(0, 21, 4))) == labels(days(0, 24))
    assert len(archive_of(town).entries("table")) == 3


def test_history_outlasts_other_columns_an_empty_table_and_an_old_copy(serve):
    renamed = csv(days(8, 27)).replace("category", "offence").replace("date", "occurred")
    serve(csv(days(0, 19)), csv(days(4, 23)), renamed, csv([]), csv(days(0, 5)))
    assert serve(csv(days(12, 31))) == labels(days(0, 31))


def test_a_cumulative_table_is_mirrored(town, serve):
    rows = [incident(day, f"a{day}") for day in range(-300, 100, 20)]
    assert serve(csv(rows[:-1]), csv(rows[1:5] + rows[6:])) == labels(rows[1:5] + rows[6:])
    assert len(archive_of(town).entries("table")) == 1


@pytest.mark.parametrize(("setting", "first"), [(None, 3), (True, 0)])
def test_a_local_file_builds_a_history_only_if_asked(town, setting, first):
    town.add_source("incidents", path="a.csv", keep_history=setting)
    for day in (0, 3):
        town.write("a.csv", csv(days(day, day + 5)))
        found = refreshed(town)
    assert used(found, "label") == labels(days(first, 8))


def test_history_ends_when_it_is_switched_off_though_nothing_is_downloaded(town, serve):
    serve(csv(days(0, 5)), csv(days(3, 8)))
    town.settings["sources"][0]["keep_history"] = False
    assert serve(csv(days(3, 8))) == labels(days(3, 8))


def test_a_table_without_times_is_mirrored_whatever_is_asked(town, site):
    town.add_source("police_stations", url=f"{site.url}/all", keep_history=True)
    for lat in (51.501, 51.502):
        site["/all"] = f"lat,lon\n{lat},-3\n"
        found = refreshed(town)
    assert used(found, "lat") == [51.502]


def test_damaged_history_counts_again_once_it_is_copied_back(town, serve):
    serve(csv(days(0, 5)), csv(days(3, 8)))
    (earlier,) = (e for e in archive_of(town).entries("table") if e.key != e.origin)
    held = damage(town.store, f"raw/incidents/objects/{earlier.sha256}")
    assert serve(csv(days(6, 11))) == labels(days(3, 11))
    assert "could not be fetched again" in archive_of(town).settled_state().note
    restore(held)
    assert serve() == labels(days(0, 11))


def test_the_history_of_a_renamed_source_is_merged(town, serve):
    serve(csv(days(0, 15)), csv(days(3, 18)))
    town.settings["sources"][0]["name"] = "renamed"
    serve(csv(days(12, 27)))
    move_archive(town.city, "incidents", "renamed")
    assert serve() == labels(days(0, 27))


def test_a_row_whose_date_is_corrected_to_before_the_window_counts_once():
    rows = days(0, 9)
    assert departed(rows, [rows[1] | {"date": "2023-10-20 21:30"}, *rows[2:]]) == rows[:1]


@pytest.mark.parametrize("form", [list, without_ids])
def test_an_old_offence_that_is_reported_late_withdraws_no_history(form):
    late = [incident(-400, "old"), incident(30, "late", lat=51.4)]
    assert departed(form(days(0, 69)), form([*late, *days(41, 70)])) == form(days(0, 40))


def test_a_window_of_so_many_rows_may_end_inside_a_day():
    rows = without_ids([incident(number // 3, "same") for number in range(12)])
    assert departed(rows[:9], rows[2:]) == rows[:2]


def test_a_window_that_goes_by_the_day_of_the_report_loses_nothing():
    rows = [incident(number // 4 - number % 4, f"a{number}") for number in range(160)]
    nights = [records(rows[start : start + 120]) for start in range(0, 41, 4)]
    assert sorted(windows.join_windows(nights)["label"]) == labels(rows)
