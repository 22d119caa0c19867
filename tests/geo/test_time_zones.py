from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from wayscore.geo.time_zones import time_zone_problem

SEASONS = [datetime(2024, month, 15, tzinfo=UTC) for month in (1, 7)]


@pytest.mark.parametrize(
    ("zone", "lon"),
    [
        ("Asia/Shanghai", 76.0),  # Kashgar
        ("Europe/Madrid", -8.7),  # Vigo
        ("America/Nome", -165.4),
        ("Pacific/Kiritimati", -157.4),
        ("Pacific/Fiji", -179.9),
        ("UTC", -21.9),  # Reykjavik
    ],
)
def test_a_city_far_from_the_middle_of_its_zone_is_not_doubted(zone, lon):
    assert not any(time_zone_problem(ZoneInfo(zone), lon, moment) for moment in SEASONS)


@pytest.mark.parametrize(("lon", "hours"), [(-122.4, 8), (-74.0, 5), (77.2, 5), (151.2, 10)])
def test_utc_is_doubted_on_other_continents(lon, hours):
    assert f"about {hours} hours" in time_zone_problem(ZoneInfo("UTC"), lon, SEASONS[0])
