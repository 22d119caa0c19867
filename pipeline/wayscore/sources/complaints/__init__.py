"""The `complaints` source: a city's service requests, from an API, files or a web page."""

from typing import Any

from wayscore.config.city import City
from wayscore.config.sources import ComplaintsSource
from wayscore.geo import Box
from wayscore.sources import tables
from wayscore.sources.archive import Archive
from wayscore.sources.complaints import open311, portal
from wayscore.sources.complaints.reading import read_entry, read_records

__all__ = ["read_records", "refresh"]


def refresh(
    source: ComplaintsSource,
    city: City,
    archive: Archive,
    watermark: dict[str, Any],
    area: Box | None,
) -> str | None:
    """Archive what is new or changed. Returns a note if some complaints are still missing."""
    if source.api == "open311":
        return open311.refresh(source, city, archive, watermark)
    if source.api == "socrata" and area:
        portal.refresh(source, city, archive, watermark, area)
        return None
    tables.mirror(
        source,
        city,
        archive,
        watermark,
        lambda entry: read_entry(entry, source, city, archive),
        suffixes=tables.TABLE_SUFFIXES + tables.PAGE_SUFFIXES,
    )
    return None
