"""Refresh and read a source of any kind."""

import logging
import math
from typing import Any, get_args

import pandas as pd

from wayscore.config.city import City
from wayscore.config.sources import (
    ComplaintsSource,
    DistrictCrimeSource,
    IncidentsSource,
    NewsSource,
    Source,
    TrafficSource,
)
from wayscore.geo import Box
from wayscore.sources import complaints, districts, news, police_uk, socrata, tables, traffic
from wayscore.sources.archive import Archive, Role, State
from wayscore.sources.files import MissingFileError

log = logging.getLogger(__name__)

_APIS = {"police-uk": police_uk.refresh, "socrata": socrata.refresh}


def refresh_source(
    source: Source, city: City, archive: Archive, bounds: Box | None, *, offline: bool
) -> None:
    """Archive what is new. Offline, local files are still read, and the archive covers the rest."""
    if archive.state().watermark.get("invented") and not source.invented:
        # Invented records must not live on without their mark.
        archive.commit([], replacing=get_args(Role))
        archive.update_state(**State().model_dump())
    if offline and source.url:
        return
    if unset := source.unset_variables:
        note = f"the environment variable {unset[0]} is not set"
        archive.update_state(status="skipped", note=note)
        return
    area = _round_outward(bounds) if bounds else None
    assert area or not source.needs_map, "a source that needs the map is given its bounds"
    try:
        with archive.refreshing() as watermark:
            left_out = _refresh_kind(source, city, archive, watermark, area, offline=offline)
            watermark["invented"] = source.invented
    except MissingFileError as error:
        if source.optional:
            archive.update_state(status="skipped", note=str(error))
        elif not (offline and archive.state().refreshed_at):
            raise
        return
    if left_out:
        log.warning("%s: %s", source.name, left_out)
        archive.update_state(note=left_out)


def read_records(source: Source, city: City, archive: Archive) -> pd.DataFrame:
    """Return the records that the archive holds."""
    if isinstance(source, NewsSource):
        return news.read_records(source, city, archive)
    if isinstance(source, DistrictCrimeSource):
        return districts.read_records(source, city, archive)
    if isinstance(source, TrafficSource):
        return traffic.read_records(source, city, archive)
    if isinstance(source, ComplaintsSource):
        return complaints.read_records(source, city, archive)
    return tables.read_records(source, city, archive)


def _refresh_kind(
    source: Source,
    city: City,
    archive: Archive,
    watermark: dict[str, Any],
    area: Box | None,
    *,
    offline: bool,
) -> str | None:
    """Returns a note if the refresh went well but has left something out."""
    if isinstance(source, TrafficSource):
        return traffic.refresh(source, city, archive, watermark)
    if isinstance(source, ComplaintsSource):
        return complaints.refresh(source, city, archive, watermark, area)
    if isinstance(source, NewsSource):
        news.refresh(source, city, archive, watermark, offline=offline)
    elif isinstance(source, DistrictCrimeSource):
        districts.refresh(source, city, archive, watermark)
    elif isinstance(source, IncidentsSource) and source.api and area:
        _APIS[source.api](source, city, archive, watermark, area)
    else:
        tables.refresh(source, city, archive, watermark)
    return None


def _round_outward(bounds: Box) -> Box:
    """Add a margin and round to 0.01 degrees, so that a small edit of the map changes nothing."""
    west, south = (math.floor(edge * 100 - 0.2) / 100 for edge in bounds[:2])
    east, north = (math.ceil(edge * 100 + 0.2) / 100 for edge in bounds[2:])
    return Box(west, south, east, north)
