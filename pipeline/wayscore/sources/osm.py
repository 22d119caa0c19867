"""The map as a source: a file or a download, and the config's lists of place names."""

import logging
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from wayscore.config.city import City
from wayscore.errors import FetchError, WayscoreError
from wayscore.sources.archive import Archive, Entry, Role
from wayscore.sources.files import MissingFileError, read_file, read_files
from wayscore.sources.tables import TABLE_SUFFIXES

log = logging.getLogger(__name__)

MAP_ROLES: tuple[Role, ...] = ("map", "overpass")

Check = Callable[[list[Entry]], object]


def refresh_map(
    city: City, archive: Archive, tags: Mapping[str, Any], check: Check, *, offline: bool
) -> None:
    """Archive the name lists, and the map if it passes `check`. A download asks for `tags` too."""
    try:
        _archive_gazetteers(city, archive)
        if city.network.osm:
            _archive_file(Path(city.network.osm), archive, check)
        else:
            _archive_download(city, archive, tags, check, offline=offline)
    except MissingFileError as error:
        if not (offline and archive.entries(*MAP_ROLES)):
            raise
        log.warning("%s; its archived copy is used", error)


def _archive_gazetteers(city: City, archive: Archive) -> None:
    entries = [
        archive.keep(content, role="gazetteer", origin=name, key=f"gazetteer/{number}/{name}")
        for number, pattern in enumerate(city.gazetteer)
        for name, content in read_files(pattern, TABLE_SUFFIXES, city.store)
    ]
    archive.commit(entries, replacing=("gazetteer",))


def _archive_file(path: Path, archive: Archive, check: Check) -> None:
    with archive.refreshing() as watermark:
        watermark.clear()
        entry = archive.keep(read_file(path), role="map", origin=path.name, key="map")
        check([entry])
        archive.commit([entry], replacing=MAP_ROLES)


def _archive_download(
    city: City, archive: Archive, tags: Mapping[str, Any], check: Check, *, offline: bool
) -> None:
    """Download the map when it is due. If that fails, an earlier download of the area serves."""
    state = archive.state()
    downloaded_at = state.refreshed_at if state.watermark.get("area") == _area(city) else None
    if downloaded_at:
        is_due = datetime.now(UTC) - downloaded_at >= timedelta(days=city.network.refresh_days)
        if offline or not (is_due or state.status != "ok"):
            return
    elif offline:
        raise WayscoreError("the map has not been downloaded yet; run once without --offline")

    from wayscore.sources.overpass import download_area  # osmnx is slow to import

    log.info("Downloading the map of %s", _area(city))
    try:
        with archive.refreshing() as watermark:
            entries = [
                archive.keep(reply, role="overpass", origin=_area(city), key=f"overpass/{number}")
                for number, reply in enumerate(download_area(city.network, city.http, tags))
            ]
            check(entries)
            archive.commit(entries, replacing=MAP_ROLES)
            watermark["area"] = _area(city)
    except FetchError:
        if not downloaded_at:
            raise


def _area(city: City) -> str:
    return city.network.place or str(city.network.bbox)
