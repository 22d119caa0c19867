"""Mirror a source's tables: what its files, its URL or its connector have now replaces the rest.

Only records that have left a window of time stay; see `earlier_tables`.
"""

import io
import logging
import re
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import IO, Any

from wayscore.config.city import City
from wayscore.config.registry import blaming_package
from wayscore.config.secrets import redact_url
from wayscore.config.sources import Source
from wayscore.config.sources.reports import ReportsSource
from wayscore.config.sources.tables import ARCGIS_PATH, TableSource
from wayscore.connectors.connecting import connect
from wayscore.connectors.crawling import CrawlPolicy
from wayscore.connectors.cut_tables import download_whole
from wayscore.connectors.earlier_tables import EarlierTables, may_keep_history
from wayscore.connectors.files import find_files
from wayscore.connectors.http import Client, Reply
from wayscore.errors import sent_by_a_server
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry
from wayscore.store.earlier import by_night, is_earlier
from wayscore.tables import SUFFIXES, bundle_siblings
from wayscore.tables.formats import PLAIN_SUFFIXES

log = logging.getLogger(__name__)

# Among photos, fixes or place names, a zip is more likely something else, such as a timetable.
TABLE_SUFFIXES = PLAIN_SUFFIXES
PAGE_SUFFIXES = (".html", ".htm", ".xml")
MAX_PAGE_BYTES = 64 * 2**20
MAX_TABLE_BYTES = 64 * 2**30  # only so that a reply that never ends does not fill the disk

_END_BYTES = 2**18
_STAMPED_BYTES = 16 * 2**20  # A file of this size is hashed only if its size or times have changed.


def mirror(
    source: Source,
    city: City,
    archive: Archive,
    watermark: dict[str, Any],
    read: Callable[[Entry], object],
    *,
    suffixes: Collection[str] = TABLE_SUFFIXES,
    adding: bool = False,
) -> None:
    """Archive the source's files, and put them in use if every new one can be `read`.

    With `adding`, what was in use stays in use.
    """
    adding = adding and getattr(source, "keeps_rows", source.keep_removed) is not False

    def keep(name: str, content: bytes | IO[bytes], charset: str = "") -> Entry:
        key = None if adding else name
        return archive.keep(content, role="table", origin=name, key=key, charset=charset)

    def put_in_use(entries: list[Entry]) -> None:
        before = archive.entries("table")
        in_use = {entry.sha256 for entry in before}
        new = [entry for entry in entries if entry.sha256 not in in_use]
        for entry in track(new, f"{source.name}: files checked"):
            read(entry)
        if isinstance(source, TableSource) and may_keep_history(source) and not adding:
            entries = [*EarlierTables(source, city, archive).to_keep(entries), *entries]
        if adding:
            archive.retire(_reverted(before, entries))
        archive.commit(entries, replacing=() if adding else ("table",))
        if new:
            archive.compact(() if adding else _successors(before, entries))

    if source.path:
        known, stamps = watermark.get("files", {}), dict[str, list[str]]()
        files = find_files(source.path, suffixes, city.store).items()
        entries = [_keep_file(name, path, archive, known, stamps) for name, path in files]
        put_in_use([e.model_copy(update={"key": e.sha256}) if adding else e for e in entries])
        watermark.clear()
        watermark.update({"files": stamps} if stamps else {})
        return
    if isinstance(source, TableSource) and source.connector:
        entries = [keep(name, content) for name, content in connector_tables(source, city)]
    else:
        with connect(source, city) as client, tempfile.TemporaryFile() as file:
            if (reply := _download(client, source, city, archive, watermark, file)) is None:
                _drop_unwanted_history(source, archive)
                return
            entries = [keep(client.origin, file, reply.charset)]
            _warn_of_more_rows(source, client, file)
    with sent_by_a_server():
        put_in_use(entries)


def connector_tables(source: TableSource, city: City) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of each table, without the source's secrets."""
    connector = source.connector
    assert connector
    with connect(source, city) as client, blaming_package(connector.name):
        for name, content in connector.loaded_fetch(source, client):
            yield redact_url(client.scrubber.text(name)), client.scrubber.body(content)


def page_check(source: Source, client: Client) -> Callable[[str], None] | None:
    """Posts or complaints at an address that names no data file are a page, and so are crawled."""
    path = client.url.partition("?")[0].lower()
    if isinstance(source, ReportsSource) and not path.endswith((*SUFFIXES, ".gz", ".bz2")):
        return CrawlPolicy(client, source.hosts).check
    return None


def _reverted(before: list[Entry], now: list[Entry]) -> list[Entry]:
    """Return the files that are back at an earlier version, which must become the latest again."""
    latest, keys = {entry.origin: entry.key for entry in before}, {entry.key for entry in now}
    had = {(entry.origin, entry.key) for entry in before}
    return [e for e in now if (e.origin, e.key) in had and latest[e.origin] not in keys]


def _successors(before: list[Entry], after: list[Entry]) -> list[tuple[Entry, Entry]]:
    """Pair tables with those that most likely share their rows. A name may hold the day's date."""
    old, new = ({e.key: e for e in tables if not is_earlier(e)} for tables in (before, after))
    pairs = [(old[key], new[key]) for key in old.keys() & new.keys()]
    gone, come = sorted(old.keys() - new.keys()), sorted(new.keys() - old.keys())
    pairs += [(old[one], new[other]) for one, other in zip(gone, come, strict=False)]
    if (had := by_night(before)) and (has := by_night(after)):
        pairs.append((had[-1][0], has[-1][0]))
    return pairs


def _warn_of_more_rows(source: Source, client: Client, file: IO[bytes]) -> None:
    """An ArcGIS query that words its own page is not paged. The flag is at one end of its reply."""
    if not re.search(ARCGIS_PATH, client.url, re.IGNORECASE):
        return
    file.seek(max(file.seek(0, io.SEEK_END) - _END_BYTES, 0))
    end = file.read()
    file.seek(0)
    if re.search(rb'"exceededTransferLimit"\s*:\s*true', file.read(_END_BYTES) + end):
        log.warning(
            "%s: its server has more rows than it sent; to fetch them all, take "
            "`resultRecordCount`, `resultOffset` and any summary out of `url`",
            source.name,
        )


def _drop_unwanted_history(source: Source, archive: Archive) -> None:
    if not may_keep_history(source):
        archive.retire(filter(is_earlier, [*archive.entries("table"), *archive.lost("table")]))


def _keep_file(
    name: str,
    path: Path,
    archive: Archive,
    known: dict[str, list[str]],
    stamps: dict[str, list[str]],
) -> Entry:
    """`known` has the stamp and the hash of each large file on the last night, and `stamps` now."""
    if bundle := bundle_siblings(path):
        return archive.keep(bundle, role="table", origin=name, key=name)
    stamp = None
    with suppress(OSError):  # Opening the file gives the better message.
        if (status := path.stat()).st_size >= _STAMPED_BYTES:
            stamp = f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    in_use = archive.entries("table") if stamp and name in known else []
    same = (e for e in in_use if e.key == name and known[name] == [stamp, e.sha256])
    entry = next(same, None) or archive.keep_file(path, role="table", origin=name)
    if stamp:
        stamps[name] = [stamp, entry.sha256]
    return entry


def _download(
    client: Client,
    source: Source,
    city: City,
    archive: Archive,
    watermark: dict[str, Any],
    file: IO[bytes],
) -> Reply | None:
    if not (in_use := [entry for entry in archive.entries("table") if not is_earlier(entry)]):
        watermark.pop("validators", None)

    def earlier() -> AbstractContextManager[IO[bytes]]:
        return archive.open(in_use[-1]) if in_use else io.BytesIO()

    check = page_check(source, client)
    max_bytes = MAX_PAGE_BYTES if check else MAX_TABLE_BYTES
    return download_whole(
        client, city.http, watermark, file, max_bytes=max_bytes, check=check, earlier=earlier
    )
