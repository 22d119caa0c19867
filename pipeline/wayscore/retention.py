"""Delete what a store no longer needs. The caller holds the lock on publishing."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import get_args

from wayscore.artifact.held import HELD, last_hold
from wayscore.artifact.publishing import delete_version
from wayscore.artifact.versions import latest_version, whole_versions
from wayscore.config import City
from wayscore.config.sources import MAP_SOURCE, NewsSource, Source, TrafficSource, TransitSource
from wayscore.locks import locked
from wayscore.network.city_map import delete_former_maps
from wayscore.sources import transit
from wayscore.sources.archive import Archive, Entry, Role
from wayscore.storage import Folder, time_in_name

# What a run has not touched for this long is no longer being worked on.
ABANDONED = timedelta(days=3)

_FORMER_EDITION = timedelta(days=30)
_NO_EDITIONS = "maps", "buses", "vehicles", "geocoder-"


def prune(city: City, now: datetime | None = None) -> None:
    store, now = Folder.at(city.store), now or datetime.now(UTC)
    _prune_versions(store, city.retention.versions)
    for name, begun in _timed(store / "drafts").items():
        if begun < now - ABANDONED:
            (store / "drafts" / name).remove()
    with locked(store, Archive(store, MAP_SOURCE).lock):
        delete_former_maps(store, now - ABANDONED)
    _prune_memos(store / "cache")
    store.remove_unfinished(now - ABANDONED)
    if city.retention.raw_days or city.retention.replaced_days:
        for source in (None, *city.sources):
            archive = Archive(store, source.name if source else MAP_SOURCE)
            with locked(store, archive.lock):
                _prune_archive(archive, source, city, now)


def _prune_versions(store: Folder, count: int) -> None:
    """A folder that wayscore did not name is left alone."""
    graphs = store / "graphs"
    own, latest = _timed(graphs), latest_version(graphs) or ""
    kept = {latest, *[name for name in whole_versions(graphs) if name in own][-count:]}
    for name in own.keys() - kept:
        delete_version(graphs / name)
    if (hold := last_hold(store)) is None or hold.version < latest:
        (store / HELD).remove()


def _prune_memos(cache: Folder) -> None:
    """An edition of a memo is dead once only later ones have been written to for long."""
    for memo in (cache / name for name in cache.names() if not name.startswith(_NO_EDITIONS)):
        written = {name: max(_timed(memo / name).values(), default=None) for name in memo.names()}
        newest = max(filter(None, written.values()), default=None)
        for name, last in written.items():
            if last and newest and last < newest - _FORMER_EDITION:
                (memo / name).remove()


def _prune_archive(archive: Archive, source: Source | None, city: City, now: datetime) -> None:
    keep, never = city.retention, datetime.min.replace(tzinfo=UTC)
    replaced_before = now - timedelta(keep.replaced_days) if keep.replaced_days else never
    fetched_before = never
    if keep.raw_days and _only_grows(source):
        # Whole months, since taking out a feed's first page has all its later ones read again.
        fetched_before = (now - timedelta(keep.raw_days)).replace(day=1, hour=0, minute=0, second=0)
        archive.retire(e for e in archive.entries(*get_args(Role)) if e.fetched_at < fetched_before)
    if keep.raw_days and isinstance(source, TransitSource):
        first_day = (now - timedelta(keep.raw_days)).date()
        transit.delete_days(source, city, archive, first_day)
        tallies = Folder.at(city.store) / "cache" / "buses" / source.name
        for day in tallies.names() if source.url else ():
            if day < str(first_day):
                (tallies / day).remove()

    def is_due(entry: Entry, unused_since: datetime) -> bool:
        return unused_since < replaced_before or entry.fetched_at < fetched_before

    archive.delete_unused(is_due)


def _only_grows(source: Source | None) -> bool:
    """Whether what is deleted stays deleted. Files and a backfill would be fetched again."""
    if isinstance(source, NewsSource) and source.backfill:
        return False
    return isinstance(source, NewsSource | TrafficSource | TransitSource) and bool(source.url)


def _timed(folder: Folder) -> dict[str, datetime]:
    times = {}
    for name in folder.names():
        with suppress(ValueError):
            times[name] = time_in_name(name)
    return times
