"""Incidents from a Socrata portal (SODA 2): all of them once, then those that have changed.

Pages stay in use, and a later version of a row supersedes the earlier. A row that the publisher
deletes goes unnoticed.
"""

import logging
import re
from datetime import UTC, datetime, timedelta
from typing import Any

from wayscore.config.city import City
from wayscore.config.sources import IncidentsSource
from wayscore.errors import FetchError, sent_by_a_server
from wayscore.geo import Box
from wayscore.sources.archive import Archive, Entry
from wayscore.sources.http import Client
from wayscore.sources.tables import read_entry

log = logging.getLogger(__name__)

MAX_PAGES = 10_000

_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+")
# A row may change while the pages are being fetched, so the watermark stays behind the start.
_OVERLAP = timedelta(hours=1)


def refresh(
    source: IncidentsSource, city: City, archive: Archive, watermark: dict[str, Any], area: Box
) -> None:
    started = datetime.now(UTC)
    with Client(city.http, source.url, source.headers) as client:
        where = _conditions(source, area)
        asked = f"{client.origin} {where}"
        since = watermark.get("updated_at") if watermark.get("asked") == asked else None
        if since:
            where += f" AND :updated_at >= '{since}'"

        entries: list[Entry] = []
        updated = [since or ""]
        for page in range(MAX_PAGES):
            offset = page * source.page_size
            content, rows = client.query(
                {
                    "$select": ":*,*",
                    "$where": where,
                    "$order": ":id",  # without an order, pages overlap and leave gaps
                    "$limit": source.page_size,
                    "$offset": offset,
                }
            )
            origin = f"{started:%Y-%m-%d}, page {page + 1}"
            key = f"{started:%Y%m%dT%H%M%S.%f}/{page:05}"
            entries.append(archive.keep(content, role="socrata", origin=origin, key=key))
            if page and entries[-1].sha256 == entries[-2].sha256:
                raise FetchError(f"{client.origin} sends the same page again and again")
            with sent_by_a_server():
                read_entry(entries[-1], source, city, archive)
            times = (_TIMESTAMP.match(str(row.get(":updated_at"))) for row in rows)
            updated.append(max((time[0] for time in times if time), default=""))
            if len(rows) < source.page_size:
                break
            log.info("%s: %s rows fetched", source.name, f"{offset + len(rows):,}")
        else:
            raise FetchError(f"{client.origin} has over {MAX_PAGES:,} pages", permanent=True)

    if since:
        known = {entry.sha256 for entry in archive.entries("socrata")}
        archive.commit(entry for entry in entries if entry.sha256 not in known)
    else:
        archive.commit(entries, replacing=("socrata",))
    watermark.update(
        asked=asked, updated_at=min(max(updated), f"{started - _OVERLAP:%Y-%m-%dT%H:%M:%S}")
    )


def _conditions(source: IncidentsSource, area: Box) -> str:
    """Word the filter in SoQL. The config has checked that the column names are identifiers."""
    lat, lon = source.columns.get("lat", "latitude"), source.columns.get("lon", "longitude")
    conditions = [f"{lat} >= {area.south}", f"{lat} <= {area.north}"]
    conditions += [f"{lon} >= {area.west}", f"{lon} <= {area.east}"]
    if source.since:
        conditions.append(f"{source.columns.get('time', 'date')} >= '{source.since}T00:00:00'")
    if source.where:
        conditions.append(f"({source.where})")
    return " AND ".join(conditions)
