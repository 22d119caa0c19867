"""Buses that drive through the small town, without noise."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from tests.support.maps import Map, text_at

MONDAY = datetime(2024, 6, 3, tzinfo=ZoneInfo("Europe/London"))
BLOCK_M = 400


def high_road():
    """Ten blocks from west to east between nodes 1 to 11, with a side street at each junction."""
    osm = Map()
    for number in range(11):
        osm.node(number + 1, BLOCK_M * number, 0).node(number + 101, BLOCK_M * number, 300)
        osm.node(number + 201, BLOCK_M * number, -300).way(number + 201, number + 1, number + 101)
    return osm.way(*range(1, 12), highway="secondary", name="High Road", maxspeed="36")


def moment(hour, day=0):
    return int(MONDAY.timestamp() + day * 86_400 + hour * 3600)


def drive(bus, start_s, *, silent=(0, 0), seconds=(40,) * 10, halt=(0, 0), every_s=30):
    """Return (bus, time, metres east) along High Road, taking `seconds` for each block.

    Nothing is heard between the metres in `silent`. The bus stands at `halt[0]` for `halt[1]` s.
    """
    passed_s, passed_m = np.append(0, np.cumsum(seconds)), BLOCK_M * np.arange(11)
    time = np.arange(7 * bus % every_s, passed_s[-1] + halt[1], every_s)
    halted_s = (time - np.interp(halt[0], passed_m, passed_s)).clip(0, halt[1])
    east_m = np.interp(time - halted_s, passed_s, passed_m)
    return [
        (bus, int(start_s + second), east)
        for second, east in zip(time, east_m, strict=True)
        if not silent[0] < east < silent[1]
    ]


def fleet(count, *, hour=11, day=0, first=0, headway_s=100, **options):
    start_s = moment(hour, day)
    return [
        fix for n in range(count) for fix in drive(first + n, start_s + n * headway_s, **options)
    ]


def fixes_csv(fixes, trip=lambda fix: ""):
    rows = (f"{fix[0]},{fix[1]},{text_at(fix[2], 0)},{trip(fix)}\n" for fix in fixes)
    return "vehicle_id,timestamp,latitude,longitude,trip_id\n" + "".join(rows)


def run_with(town, fixes, *, trip=lambda fix: "", **options):
    town.set_map(high_road())
    town.write("buses.csv", fixes_csv(fixes, trip))
    town.settings["sources"] = [{"name": "buses", "kind": "transit", "path": "buses.csv"}]
    return town.run(**options)


def along_the_road(version, mode="drive"):
    """Return the eastbound edges of High Road, from the west."""
    return version.table(f"{mode}/edges").query("v == u + 1 and v < 100").reset_index(drop=True)
