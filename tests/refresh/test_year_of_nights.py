"""A year of real nights, in which sources empty, freeze, change their columns, and come back."""

from datetime import UTC, date, datetime, time, timedelta

import pytest

from tests.support.publishers import Publisher, days, monthly, on_weekdays
from wayscore.errors import HeldBackError
from wayscore.refresh import scoring, stages
from wayscore.store.held import held_version
from wayscore.store.paths import Folder
from wayscore.store.versions import find_version

START, NIGHTS = date(2024, 1, 1), 366
# The source, its fault, the first night of it, and how many nights it lasts.
FAULTS = [
    ("daily", "empties", 30, 4),
    ("weekdays", "freezes", 52, 12),
    ("daily", "goes back a year", 75, 3),
    ("daily", "freezes", 95, 15),
    ("monthly", "garbles its dates", 125, 6),
    ("weekdays", "is cut to 5%", 150, 5),
    ("monthly", "freezes", 180, 85),
    ("weekdays", "freezes", 200, 9),
    ("daily", "renames its labels", 285, 3),
    ("sparse", "empties", 305, 5),
    ("daily", "freezes", 330, 8),
]
# Columns are chosen by what they hold, so this is read rightly and is no fault.
HARMLESS = [("monthly", "swaps two columns", 20, 3)]
USUAL_NIGHTS = {"daily": 1, "weekdays": 2, "monthly": 31, "sparse": 3}


def change_of(name, night, changes):
    return next((f for n, f, a, span in changes if n == name and a <= night < a + span), None)


@pytest.fixture
def _scored_weekly(monkeypatch):
    """Scoring is most of a night's time, and finds no fault. The gate then sees a week's change."""
    score_all, scored = scoring.score_all, {}

    def weekly(inputs, *more):
        week = inputs.as_of.isocalendar()[:2]
        if week not in scored:
            scored[week] = score_all(inputs, *more)
        return scored[week]

    monkeypatch.setattr(scoring, "score_all", weekly)


@pytest.mark.usefixtures("_scored_weekly")
def test_each_fault_is_told_soon_and_no_healthy_night_raises_an_alarm(town):
    publishers = {
        "daily": Publisher(1, START, lambda day: 9 if on_weekdays(day) else 6, window=40),
        "weekdays": Publisher(2, START, 8, releases=on_weekdays, lag_days=3, window=40),
        "monthly": Publisher(3, START, 1, releases=monthly, lag_days=55),
        "sparse": Publisher(5, START, 0.3),
    }
    town.settings["network"]["modes"] = ["walk"]
    town.settings["retention"] = {"versions": 2}
    town.settings["influence"] = {"enabled": False}
    town.settings["scoring"] = {"risk": {"kernel_m": 60, "neighbourhood_share": 0}}  # quicker
    for name in publishers:
        town.add_source("incidents", name, path=f"{name}.csv")
    town.write("stations.csv", "lat,lon\n51.5,-3\n")
    town.add_source("police_stations", path="stations.csv")
    city, alarms, recovering = town.city, {name: [] for name in publishers}, set()

    for night, today in enumerate(days(START, NIGHTS)):
        faults = {name: change_of(name, night, FAULTS) for name in publishers}
        for name, publisher in publishers.items():
            change = faults[name] or change_of(name, night, HARMLESS)
            town.write(f"{name}.csv", publisher.file_on(today, change))
        is_broken = any(fault not in (None, "freezes") for fault in faults.values())
        try:
            manifest = stages.run(city, as_of=datetime.combine(today, time(2), UTC)).manifest
        except HeldBackError:
            manifest = held_version(Folder.at(town.store)).manifest
        assert (find_version(town.store).manifest.version != manifest.version) == is_broken, night

        for name, source in manifest.sources.items():
            # A publisher that thaws has nothing new until its next release.
            if faults.get(name) == "freezes":
                recovering.add(name)
            elif name in recovering and publishers[name].releases(today):
                recovering.remove(name)
            if source.status != "ok":
                assert faults.get(name) or name in recovering, (night, name, source.note)
                alarms[name].append(night)

    for name, fault, first, span in FAULTS:
        told = min(night for night in alarms[name] if night >= first)
        assert told - first <= (2 * USUAL_NIGHTS[name] if fault == "freezes" else 0), (name, fault)
        assert set(range(told, first + span)) <= set(alarms[name]), (name, fault)
    assert find_version(town.store).manifest.as_of.date() == START + timedelta(NIGHTS - 1)
