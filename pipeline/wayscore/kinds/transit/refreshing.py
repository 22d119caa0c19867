"""The nightly refresh of a transit source: its files, or one answer from its URL."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from wayscore.config.city import City
from wayscore.connectors.connecting import connect
from wayscore.connectors.cut_tables import cut_off, sign_of_a_cut
from wayscore.connectors.files import find_files
from wayscore.connectors.http import MAX_DOWNLOAD_BYTES
from wayscore.connectors.mirroring import TABLE_SUFFIXES, connector_tables
from wayscore.errors import sent_by_a_server
from wayscore.kinds.transit.dumps import is_table
from wayscore.kinds.transit.feed import ask_feed
from wayscore.kinds.transit.index import Index, Listing
from wayscore.kinds.transit.live import POLLING
from wayscore.kinds.transit.rows import REASONS
from wayscore.kinds.transit.settings import TransitSource
from wayscore.kinds.transit.snapshots import MAX_AGE_S, read_snapshots
from wayscore.runtime.plurals import agreeing, counted
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry

FEED_SUFFIXES = (".pb", ".pbf", ".bin", ".gpx", ".xml", *TABLE_SUFFIXES)
_POLLED_LATELY = timedelta(days=1)
_CLOCK_BEHIND = timedelta(hours=1)


def refresh(
    source: TransitSource, city: City, archive: Archive, watermark: dict[str, Any]
) -> str | None:
    """Archive what is new, and return a note on anything that makes the fixes worth less."""
    if source.path:
        watermark.clear()
        notes = _notes_on_files(_mirror_files(source, source.path, city, archive))
    elif source.connector:
        notes = _add_tables(source, city, archive, connector_tables(source, city))
    else:
        notes = _ask_once(source, city, archive, watermark)
    return "; ".join(notes) or None


def _mirror_files(source: TransitSource, pattern: str, city: City, archive: Archive) -> Listing:
    """Put the files in use instead of the earlier ones, once all of them have been parsed."""
    in_use = {entry.key: entry for entry in archive.entries("table", "vehicles")}
    files, entries = find_files(pattern, FEED_SUFFIXES, city.store), []
    for name, path in track(files.items(), f"{source.name}: files"):
        entry = archive.keep_file(path, role="vehicles", origin=name)
        if name in in_use and in_use[name].sha256 == entry.sha256:
            entries.append(in_use[name])
            continue
        with archive.open(entry) as file:
            role = "table" if is_table(file, name) else "vehicles"
        entries.append(entry.model_copy(update={"role": role}))
    if source.keep_removed:
        entries = [*_removed(in_use.values(), entries), *entries]
    listing = Index(source, city).of(archive, entries, is_live=False)
    archive.commit(entries, replacing=("table", "vehicles"))
    return listing


def _removed(in_use: Iterable[Entry], files: list[Entry]) -> list[Entry]:
    """Return the files that are gone or replaced, under keys that no file has."""
    hashes = {entry.sha256 for entry in files}
    gone = (entry for entry in in_use if entry.sha256 not in hashes)
    return [entry.model_copy(update={"key": f":removed/{entry.sha256}"}) for entry in gone]


def _ask_once(
    source: TransitSource, city: City, archive: Archive, watermark: dict[str, Any]
) -> list[str]:
    polling = archive.part(POLLING).state()
    with connect(source, city) as client:
        known = polling.watermark.get("seen", [])
        answer = ask_feed(
            client, source, archive, watermark, max_bytes=MAX_DOWNLOAD_BYTES, known=known
        )
        if answer.table and (sign := sign_of_a_cut(client, answer.table, MAX_DOWNLOAD_BYTES)):
            raise cut_off(client, sign)
    if reply := answer.table:
        table = client.origin, client.scrubber.body(reply.content)
        notes = _add_tables(source, city, archive, [table], reply.charset)
        watermark.update(notes=notes, is_table=True)
    elif answer.snapshot:
        notes = _notes_on_snapshot(*answer.snapshot, source.zone_in(city.zone))
        watermark.update(notes=notes, is_table=False)

    notes = list(watermark.get("notes", []))
    last_poll = polling.refreshed_at
    is_polled = last_poll and datetime.now(UTC) - last_poll < _POLLED_LATELY
    if source.poll and not is_polled and not watermark.get("is_table"):
        why = f" ({polling.note})" if polling.watermark and polling.note else ""
        notes.append(
            f"the feed has not been polled in the last day{why}, and single snapshots show no "
            "journeys; run `wayscore poll` or its DAG"
        )
    return notes


def _add_tables(
    source: TransitSource,
    city: City,
    archive: Archive,
    tables: Iterable[tuple[str, bytes]],
    charset: str = "",
) -> list[str]:
    """Each table adds to the earlier ones: the server may never send their days again."""
    in_use = {entry.key: entry for entry in archive.entries("table")}
    kept = (archive.keep(data, role="table", origin=name, charset=charset) for name, data in tables)
    entries = [in_use.get(entry.key, entry) for entry in kept]
    with sent_by_a_server():
        notes = _notes_on_files(Index(source, city).of(archive, entries, is_live=False))
    archive.commit(entries)
    return notes


def _notes_on_files(listing: Listing) -> list[str]:
    return listing.problems + _notes_on_times(
        usable=sum(piece.usable for piece in listing.pieces),
        stale=sum(piece.stale for piece in listing.pieces),
        borrowed=sum(piece.borrowed for piece in listing.pieces),
    )


def _notes_on_snapshot(entry: Entry, content: bytes, zone: ZoneInfo) -> list[str]:
    (chunk,) = read_snapshots([(entry, content)], zone, is_live=True)
    notes = _notes_on_times(
        usable=int((chunk.rows["reason"] == 0).sum()),
        stale=int((chunk.rows["reason"] == REASONS.index("stale_fix")).sum()),
        borrowed=int(chunk.rows["borrowed"].sum()),
    )
    if not chunk.polls:
        return notes + chunk.problems
    made = datetime.fromtimestamp(chunk.polls[0], UTC)
    if entry.fetched_at - made > _CLOCK_BEHIND:
        notes.append(
            f"the feed is frozen or its clock is behind: it says {made:%Y-%m-%d %H:%M} UTC"
        )
    return notes


def _notes_on_times(*, usable: int, stale: int, borrowed: int) -> list[str]:
    if stale and not usable:
        return [f"all fixes are stale: over {MAX_AGE_S // 60} minutes older than their snapshot"]
    if borrowed:
        have, their = agreeing(borrowed, "has", "have"), agreeing(borrowed, "its", "their")
        return [
            f"{borrowed:,} of {counted(usable, 'fix', 'fixes')} {have} no time of {their} own, "
            f"and got {their} snapshot's"
        ]
    return []
