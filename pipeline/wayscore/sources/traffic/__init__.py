"""The `traffic` source: an account's posts, from its service or from exported files.

Services forget old posts, so everything that was archived stays in use and the posts add up.
"""

from typing import Any

from wayscore.config.city import City
from wayscore.config.sources import TrafficSource
from wayscore.sources import tables
from wayscore.sources.archive import Archive
from wayscore.sources.connecting import connect
from wayscore.sources.traffic.paging import catch_up
from wayscore.sources.traffic.reading import read_export, read_records
from wayscore.sources.traffic.services import SERVICES

__all__ = ["read_records", "refresh"]


def refresh(
    source: TrafficSource, city: City, archive: Archive, watermark: dict[str, Any]
) -> str | None:
    """Archive the posts that are new. Returns a note if some are left for the next refresh."""
    if source.api:
        with connect(source, city) as client:
            return catch_up(SERVICES[source.api], source, city, client, archive, watermark)
    tables.mirror(
        source,
        city,
        archive,
        watermark,
        lambda entry: read_export(entry, source, city, archive),
        suffixes=tables.TABLE_SUFFIXES + tables.PAGE_SUFFIXES,
        adding=True,
    )
    return None
