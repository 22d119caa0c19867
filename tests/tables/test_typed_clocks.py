from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from wayscore import WayscoreError
from wayscore.tables import parse_moment

ZONE = ZoneInfo("Europe/London")
DAY = datetime(2024, 6, 12, 15, tzinfo=ZONE)
MEANINGS = {
    "12 23:00": [2300, "2300", "23", "23.00", "23h", "23 00", "2300 hrs", "11pm", "11 P.M."],
    "12 21:30": ["21h30", "9.30pm", "930pm", "at 21:30", "9:30 tonight", "tonight at 9:30"],
    "12 09:30": ["930", "0930", "9.30", "9:30am"],
    "12 12:00": ["noon", "12pm"],
    "12 00:15": ["12:15am", "0015"],
    "13 00:00": ["midnight", "2400", "tonight at 12"],
    "13 01:00": ["tonight 1am", "tomorrow at 01:00"],
}


@pytest.mark.parametrize("meant", MEANINGS)
def test_a_time_is_read_as_people_type_it(meant):
    for typed in MEANINGS[meant]:
        moment = parse_moment(typed, ZONE, name="at", needs_clock=True, day=DAY)
        assert f"{moment.astimezone(ZONE):%d %H:%M}" == meant, typed


@pytest.mark.parametrize("typed", ["11", "2360", "2500", "23.5", "tomorrow", "late"])
def test_a_time_in_doubt_is_refused_with_an_example(typed):
    with pytest.raises(WayscoreError, match="write it as 22:00"):
        parse_moment(typed, ZONE, name="at", needs_clock=True)
