import numpy as np
import pytest
import shapely

from wayscore.geo.longitudes import wrap_lon
from wayscore.web.sea import find_sea

TOWN = [(x, y) for x in range(11) for y in range(1, 11)]


def wet(coasts, points, streets=TOWN, lon=0.0):
    """Which of the points are at sea. All are given in hundredths of a degree."""

    def place(corners):
        x, y = np.transpose(corners) / 100
        return np.column_stack([x + lon, y])

    def wrapped(corners):
        x, y = place(corners).T
        return np.column_stack([wrap_lon(x), y])

    lines = np.array([shapely.linestrings(wrapped(coast)) for coast in coasts], object)
    sea = shapely.union_all(find_sea(lines, shapely.points(wrapped(streets))))
    return shapely.contains_xy(sea, *place(points).T).tolist()


@pytest.mark.parametrize("lon", [0, 179.95])
def test_the_sea_lies_right_of_a_coast_that_is_cut_off_and_around_an_island(lon):
    coast = [[(-1, 0.5), (4, 0)], [(4, 0), (11, 0.5)]]
    island = [(7, -0.8), (8, -0.8), (8, -0.2), (7, -0.2), (7, -0.8)]
    points = (2, -0.5), (9, -0.5), (7.5, -0.5), (5, 5)
    assert wet([*coast, island], points, lon=lon) == [True, True, False, False]


def test_a_coast_that_runs_the_wrong_way_floods_no_streets():
    assert wet([[(11, 0), (-1, 0)]], [(5.5, 5.5)]) == [False]


def test_a_tidal_river_that_loses_a_bank_does_not_flood_the_land_upstream():
    west = [(-3, 0), (5.4, 0), (5.4, 11)]
    east = [(9, 11.5), (9, 10.2), (5.6, 10.2), (5.6, 0), (13, 0)]
    assert wet([west, east], [(3, -0.5), (5.5, 5), (7, 11.5)]) == [True, True, False]
