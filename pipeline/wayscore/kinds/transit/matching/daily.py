"""Go through a source's fixes day by day. Each day is matched once, and its counts are kept."""

import logging
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from wayscore.config.city import City
from wayscore.errors import about
from wayscore.kinds.transit.days import Day
from wayscore.kinds.transit.matching import locating
from wayscore.kinds.transit.matching.accounts import account_for_day, account_for_fixes
from wayscore.kinds.transit.matching.counting import PassCounter, PassCounts, add_up
from wayscore.kinds.transit.matching.paces import NO_PACES
from wayscore.network.city_map import CityMap
from wayscore.store import parquet
from wayscore.store.caches import Cache, cache_key, caches_named, delete_cached
from wayscore.store.checksums import CheckedFolder, digest
from wayscore.store.locks import locked
from wayscore.store.paths import DamagedError, Folder

log = logging.getLogger(__name__)

_CACHE = "passes"
_TABLES = (*PassCounts._fields, "accounts")


class BusEvidence(NamedTuple):
    accounts: dict[str, pd.DataFrame]  # records, each with the `count` of fixes that it stands for
    located: dict[str, pd.DataFrame]  # dead zones and night buses, under their sources' names
    paces: pd.DataFrame
    notes: list[str]


class DailyMatcher:
    def __init__(self, city: City, city_map: CityMap, as_of: datetime) -> None:
        self._city, self._map, self._as_of = city, city_map, as_of
        self._settings = city.scoring.buses
        self._today = as_of.astimezone(city.zone).date()
        self._total: list[PassCounts] = []  # empty, or the sum so far

    def pool(self, sources: Mapping[str, Sequence[Day]]) -> BusEvidence:
        """Pool the sources: buses of two operators make one dead zone."""
        accounts, served, notes = {}, {}, []
        for name, days in sources.items():
            with about(name):
                accounts[name], dates = self._add_latest(name, days)
            if dates:
                served[name] = dates
            notes += self._notes(name, dates, accounts[name])
        if not served:
            return BusEvidence(accounts, {}, NO_PACES, notes)
        (counts,) = self._total
        located = self._located(counts, {day for dates in served.values() for day in dates})
        return BusEvidence(accounts, {" + ".join(served): located}, counts.paces, notes)

    def unmatched(self, name: str, days: Sequence[Day]) -> list[Day]:
        """Return the days that `pool` is sure to need, and that have no counts yet."""
        latest = [day for day in days if day.date <= self._today][-self._settings.window_days :]
        return [day for day in latest if not CheckedFolder(self._folder(name, day)).is_finished()]

    def _add_latest(self, name: str, days: Sequence[Day]) -> tuple[pd.DataFrame, list[date]]:
        """Add up the latest days on which buses were followed, however long ago those were."""
        accounts = []
        served: list[date] = []
        for day in reversed(days):
            if day.date > self._today or len(served) == self._settings.window_days:
                reason = "after_as_of" if day.date > self._today else "old_fix"
                accounts.append(account_for_day(day, reason, self._city.zone))
                continue
            counts, account = self.match_day(name, day)
            accounts.append(account)
            if counts.cells["passes"].any():
                self._total = [add_up([*self._total, counts])]
                served.append(day.date)
        return pd.concat(accounts[::-1], ignore_index=True), served

    def _located(self, counts: PassCounts, days: set[date]) -> pd.DataFrame:
        cells, lines, plane = self._counter.cells, self._counter.lines, self._map.plane
        dark_hours = locating.hours_of_darkness(days, self._city.zone, plane)
        found = [
            locating.dead_zones(counts, cells, lines, self._settings),
            locating.night_buses(counts, cells, lines, dark_hours),
        ]
        return locating.as_located(pd.concat(found), self._map.streets("drive")["edge_key"], plane)

    def _notes(self, name: str, served: list[date], accounts: pd.DataFrame) -> list[str]:
        if not served:
            note = f"{name} follows no bus from one fix to the next, so it changes no score."
            return [note] * ("" in set(accounts["reason"]))
        is_old = self._today - served[0] > timedelta(self._settings.window_days)
        return [f"The latest buses in {name} are those of {served[0]}."] * is_old

    def _cache(self, name: str) -> Cache:
        key = cache_key(__name__, self._map.id, self._city.timezone, self._settings.noise_m)
        return Cache(Folder.at(self._city.store), _CACHE, key, name)

    def _folder(self, name: str, day: Day) -> Folder:
        """Each day has a parent of its own, so that a day that has changed replaces its counts."""
        cutoff = self._as_of.isoformat() if day.date == self._today else ""
        return self._cache(name).folder / str(day.date) / digest(day.digest, cutoff)

    def match_day(self, name: str, day: Day) -> tuple[PassCounts, pd.DataFrame]:
        """Match a day's fixes, unless that has been done."""
        self._cache(name).note_use()
        kept = CheckedFolder(self._folder(name, day))
        try:
            *tables, account = (parquet.decode(kept.read(f"{table}.parquet")) for table in _TABLES)
            return PassCounts(*tables), account
        except DamagedError as error:
            if kept.is_finished():
                log.warning("%s: %s, so its day is matched again", name, error)

        log.info("%s: matching %s fixes of %s", name, f"{day.count:,}", day.date)
        fixes = day.load()
        counts, reasons = self._counter.count(fixes.table, fixes.polls, self._as_of)
        account = account_for_fixes(fixes.table, reasons)
        folder = self._folder(name, day)  # Loading changes a day that has lost fixes.
        files = CheckedFolder(folder)
        with locked(Folder.at(self._city.store), f"tallies-{name}"):
            delete_cached(folder.parent)
            for table, rows in zip(_TABLES, (*counts, account), strict=True):
                schema = pa.Schema.from_pandas(rows, preserve_index=False)
                files.write(f"{table}.parquet", parquet.encode(rows, schema))
            files.finish()
        return counts, account

    @cached_property
    def _counter(self) -> PassCounter:
        edges = self._map.edges("drive")
        return PassCounter(edges, self._map.plane, self._city.zone, self._settings.noise_m)


def delete_counts(city: City, source: str, before: date) -> None:
    for cache in caches_named(Folder.at(city.store), _CACHE, source):
        for day in cache.folder.names():
            if day < str(before):  # `used.json` sorts after every date.
                delete_cached(cache.folder / day)
