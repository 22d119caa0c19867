"""The map as a source: a file or a download, and the config's lists of place names."""

import logging
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

from wayscore.config.city import City
from wayscore.connectors.files import MissingFileError, read_file, read_files
from wayscore.connectors.kept_replies import KeptReplies
from wayscore.connectors.mirroring import TABLE_SUFFIXES
from wayscore.connectors.missing_tags import note_missing_tags
from wayscore.connectors.overpass_queries import WantedTags, list_tags
from wayscore.errors import FetchError, StoreError, WayscoreError
from wayscore.store.archive import Archive, Entry, Role, State
from wayscore.store.mending import Recovery, mend
from wayscore.store.paths import Folder

log = logging.getLogger(__name__)

MAP_ROLES: tuple[Role, ...] = ("map", "overpass")

Check = Callable[[list[Entry]], object]


def refresh_map(
    city: City, archive: Archive, tags: WantedTags, check: Check, *, offline: bool
) -> None:
    """Archive the name lists, and the map if it passes `check`. A download asks for `tags` too."""
    mend(archive, Recovery(fetched_when_missing=("gazetteer",)))
    try:
        _archive_gazetteers(city, archive)
        if city.network.osm:
            _archive_file(Path(city.network.osm), archive, check)
        else:
            _archive_download(city, archive, tags, check, offline=offline)
    except MissingFileError as error:
        if archive.lost():
            raise MissingFileError(
                f"{error}, and the archived copy of the map is damaged; put the file back, or "
                f"copy raw/{archive.source} from a backup of the store"
            ) from error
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
    city: City, archive: Archive, tags: WantedTags, check: Check, *, offline: bool
) -> None:
    """Download the map when it is due. If that fails, an earlier download of the area serves."""
    state, is_damaged = archive.state(), bool(archive.lost("overpass"))
    origins = {entry.origin for entry in archive.entries("overpass")}
    can_serve = origins == {_area(city)} and not is_damaged
    if can_serve and (offline or not _is_due(state, city, tags)):
        note_missing_tags(archive, list_tags(tags))
        return
    remedy = f"or copy raw/{archive.source} from a backup of the store"
    if offline and is_damaged:
        raise WayscoreError(f"the downloaded map is damaged; run once without --offline, {remedy}")
    if offline:
        raise WayscoreError("the map has not been downloaded yet; run once without --offline")
    try:
        _download(city, archive, tags, check)
    except StoreError:
        raise
    except WayscoreError as error:
        if is_damaged and isinstance(error, FetchError):
            raise FetchError(
                f"{error}, and the last download of the map is damaged; run again later, {remedy}"
            ) from error
        if not can_serve:
            raise
        note_missing_tags(archive, list_tags(tags))


def _download(city: City, archive: Archive, tags: WantedTags, check: Check) -> None:
    from wayscore.connectors.overpass import download_area  # It needs the `build` extra.

    log.info("Downloading the map of %s", _area(city))
    kept = KeptReplies(Folder.at(city.store), city.network.overpass_url)
    with archive.refreshing() as watermark:
        # All must come first: what is archived and never put in use is never deleted.
        replies = list(download_area(city.network, city.http, tags, kept))
        entries = [
            archive.keep(reply, role="overpass", origin=_area(city), key=f"overpass/{number}")
            for number, reply in enumerate(replies)
        ]
        try:
            check(entries)
        except WayscoreError:
            kept.discard()  # The same replies would fail again.
            raise
        archive.commit(entries, replacing=MAP_ROLES)
        kept.discard()
        watermark.update(area=_area(city), tags=list_tags(tags))


def _is_due(state: State, city: City, tags: WantedTags) -> bool:
    asked = state.watermark.get("area"), state.watermark.get("tags")
    if state.status != "ok" or not state.refreshed_at or asked != (_area(city), list_tags(tags)):
        return True
    return datetime.now(UTC) - state.refreshed_at >= timedelta(days=city.network.refresh_days)


def _area(city: City) -> str:
    return city.network.place or str(city.network.bbox)
