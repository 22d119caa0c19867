"""Where the snapshots of a live feed are archived: in one part for each day, in UTC.

    raw/<source>/live/<date>/    gzipped snapshots, and their log
    raw/<source>/polling/        the state of polling, which the nightly refresh only reads

Writers only add files under new names, so polling and the nightly run need no lock. Invented
snapshots lie apart, in `invented/<date>`, and so go out of use the moment that their mark does.
"""

import gzip
from datetime import UTC, date, datetime, timedelta

from wayscore.config.sources import TransitSource
from wayscore.sources.archive import Archive, Entry

POLLING = "polling"

# For a snapshot that is being written at midnight, and for machines whose clocks differ.
_GRACE = timedelta(hours=1)


def add_snapshot(source: TransitSource, archive: Archive, content: bytes, origin: str) -> Entry:
    """Archive a snapshot, and put it in use at once, so that a kill loses none."""
    folder = "invented" if source.invented else "live"
    part = archive.part(f"{folder}/{datetime.now(UTC):%Y-%m-%d}")
    entry = part.keep(_pack(content), role="vehicles", origin=origin)
    part.append(entry)
    return entry


def live_parts(source: TransitSource, archive: Archive) -> list[str]:
    """Name the parts that are in use."""
    return archive.parts("live") + (archive.parts("invented") if source.invented else [])


def is_finished(part: str) -> bool:
    """Whether nothing will be added to a part any more."""
    try:
        return date.fromisoformat(part.rpartition("/")[2]) < (datetime.now(UTC) - _GRACE).date()
    except ValueError:
        return False


def _pack(content: bytes) -> bytes:
    """Compress a snapshot, unless it came so, to the same bytes whenever it is the same."""
    is_packed = content.startswith(b"\x1f\x8b")
    return content if is_packed else gzip.compress(content, compresslevel=6, mtime=0)
