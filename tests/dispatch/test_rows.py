import numpy as np
import pandas as pd
import pytest

import wayscore
from tests.support.maps import at
from wayscore import WayscoreError
from wayscore.dispatch.area import Area
from wayscore.dispatch.rows import Rows
from wayscore.tables import Layout

FIELDS = ("pay", "start", "end")
LAYOUT = Layout(("lat", "lon"), ("id", *FIELDS), usual={field: (field,) for field in FIELDS})


@pytest.fixture
def rows(uneven, tmp_path):
    def read(header, *lines, decimal=".", **options):
        place = ";".join(f"{degrees:.5f}" for degrees in at(100, 100)).replace(".", decimal)
        path = tmp_path / "jobs.csv"
        path.write_text(f"lat;lon;{header}\n" + "".join(f"{place};{line}\n" for line in lines))
        return Rows(path, "jobs", LAYOUT, Area(wayscore.load(uneven.store), 0), **options)

    return read


def test_the_coordinates_tell_a_tables_decimal_mark(rows):
    assert rows("pay", "1,200", "$30").amounts("pay").tolist() == [1200, 30]
    assert rows("pay", "1.200", "30 €", decimal=",").amounts("pay").tolist() == [1200, 30]


def test_an_unsettled_date_names_the_option(rows):
    with pytest.raises(WayscoreError, match=r"03/04/2024.*--date-order") as raised:
        rows("start", "03/04/2024 09:00").moments("start")
    assert "source" not in str(raised.value)
    settled = rows("start", "03/04/2024 09:00", date_order="Month-First")
    assert settled.moments("start")[0].month == 3


def test_a_date_in_another_column_settles_the_order(rows):
    assert rows("start;end", "12/04/2024 23:00;13/04/2024 01:00").moments("start")[0].month == 4


def frame_rows(town, **columns):
    table = pd.DataFrame(dict(zip(("lat", "lon"), at(100, 100), strict=True)) | columns)
    return Rows(table, "jobs", LAYOUT, Area(town.graph(), 0))


def test_datetimes_at_midnight_are_moments_but_dates_are_not(uneven):
    days = pd.date_range("2024-06-03", periods=2)
    table = frame_rows(uneven, start=days)
    assert table.moments("start").dt.tz_localize(None).tolist() == days.tolist()
    assert table.split()[1].empty
    table = frame_rows(uneven, start=days.date)
    table.moments("start")
    assert table.split()[1]["reason"].tolist() == ["bad_time"] * 2


@pytest.mark.parametrize("odd", [2.0, 1.234, -1.0, np.nan, np.inf])
def test_numbers_are_read_as_their_text_is(uneven, odd):
    def read(kind):
        table = frame_rows(uneven, pay=pd.Series([2.0, odd, 0.5, 2.0]).astype(kind))
        table.points()
        table.amounts("pay")
        return table.split()

    for typed, text in zip(read(float), read(str), strict=True):
        pd.testing.assert_frame_equal(typed, text)
    assert typed.iloc[-1].tolist() == ["jobs", 4, "duplicate"]


def test_a_time_alone_is_on_the_date_of_its_row(rows):
    table = rows("Date;Start;End", "14.03.2024;9:00;5:30 PM")
    start = table.moments("start")
    times = [f"{column[0]:%F %R}" for column in (start, table.ends("end", start))]
    assert times == ["2024-03-14 09:00", "2024-03-14 17:30"]


def test_an_end_after_midnight_is_on_the_next_day(rows):
    table = rows("start;end", *(f"2024-03-30 23:30;{end}" for end in ("03:00", "23:00", "")))
    start = table.moments("start")
    lasts_s = (table.ends("end", start) - start).dt.total_seconds()
    assert lasts_s[:2].tolist() == [2.5 * 3600, -1800]  # The clocks change that night.
    assert np.isnan(lasts_s[2])


def test_a_table_of_another_type_is_explained(uneven):
    with pytest.raises(WayscoreError, match="a file or a DataFrame, not list"):
        Rows([], "jobs", LAYOUT, Area(uneven.graph(), 0))


def test_times_without_any_date_are_explained(rows):
    with pytest.raises(WayscoreError, match="09:00 has no date"):
        rows("start", "09:00", "10:00").moments("start")
