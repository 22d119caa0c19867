from datetime import date, time

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from wayscore.building.frame_files import encode_frame
from wayscore.tables import Layout, read_table


def read(frame, field="value"):
    return list(read_table(encode_frame(frame), "frame", Layout((field,)))[field])


@pytest.mark.parametrize(
    ("cells", "texts"),
    [
        (pd.array([2**60 + 1, None], "Int64"), [str(2**60 + 1), ""]),
        (pd.Categorical([7, None]), ["7", ""]),
        (pd.array([1.5, None], "Float64"), ["1.5", ""]),
        ([7.0, np.nan], ["7", ""]),
        (["a", 1, None, np.nan, pd.NaT, pd.NA], ["a", "1", "", "", "", ""]),
        (pd.to_datetime(["2024-05-01 21:30", None]), ["2024-05-01 21:30:00", ""]),
        (pd.to_datetime(["2024-05-01 21:30+02:00"]), ["2024-05-01 21:30:00+02:00"]),
        (pd.PeriodIndex(["2024-05", None], freq="M"), ["2024-05", ""]),
        (pd.to_timedelta(["21:30:00", None]), ["21:30:00", ""]),
        ([date(2024, 5, 1), time(21, 30)], ["2024-05-01", "21:30:00"]),
    ],
)
def test_a_cell_is_read_as_it_is_meant(cells, texts):
    assert read(pd.DataFrame({"value": cells})) == texts


def test_shapes_keep_their_rows_under_a_repeated_index():
    points = gpd.points_from_xy([1.5, np.nan], [2.5, np.nan])
    assert read(gpd.GeoDataFrame(index=[3, 3], geometry=points, crs=4326), "lat") == ["2.5", ""]


def test_an_index_of_times_is_a_column():
    frame = pd.DataFrame({"value": [1]}, pd.to_datetime(["2024-05-01"]))
    assert read(frame, "time") == ["2024-05-01"]
