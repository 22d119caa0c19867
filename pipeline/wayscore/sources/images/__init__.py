"""The `images` source: photos in a folder, or street images from Mapillary or Street View."""

from typing import Any

import geopandas as gpd
import pandas as pd

from wayscore.config.city import City
from wayscore.config.sources import ImagesSource
from wayscore.sources.archive import Archive, Entry
from wayscore.sources.images.folders import read_folder
from wayscore.sources.images.mirroring import mirror_folder
from wayscore.sources.images.providers import read_downloads, survey_streets


def refresh(
    source: ImagesSource,
    city: City,
    archive: Archive,
    watermark: dict[str, Any],
    streets: gpd.GeoSeries | None,
) -> str | None:
    """Archive the images that are new. Returns a note if something was left out.

    `streets` are lines in WGS84, which only a service needs.
    """
    if source.path:
        return mirror_folder(source, city, archive)
    assert streets is not None, "a source that needs the map is given it"
    return survey_streets(source, city, archive, watermark, streets)


def read_records(source: ImagesSource, city: City, archive: Archive) -> pd.DataFrame:
    """Return `lat`, `lon`, `time` (which may be NaT), `span_s` and `link` of each image."""
    return (read_folder if source.path else read_downloads)(source, city, archive)


def entries_by_hash(source: ImagesSource, archive: Archive) -> dict[str, Entry]:
    """Return where the archive has the image of a record with some `sha256`."""
    return {entry.sha256: entry for entry in archive.entries(source.api or "photo")}
