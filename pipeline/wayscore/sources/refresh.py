"""Refresh and read a source of any kind."""

import pandas as pd

from wayscore.config.city import City
from wayscore.config.sources import NewsSource, Source
from wayscore.sources import news, tables
from wayscore.sources.archive import Archive
from wayscore.sources.files import MissingFileError


def refresh_source(source: Source, city: City, archive: Archive, *, offline: bool) -> None:
    """Archive what is new. Offline, local files are still read, and the archive covers the rest."""
    if offline and source.url:
        return
    if unset := source.unset_variables:
        note = f"the environment variable {unset[0]} is not set"
        archive.update_state(status="skipped", note=note)
        return
    try:
        with archive.refreshing() as watermark:
            if isinstance(source, NewsSource):
                news.refresh(source, city, archive, watermark, offline=offline)
            else:
                tables.refresh(source, city, archive, watermark)
    except MissingFileError:
        if not (offline and archive.state().refreshed_at):
            raise


def read_records(source: Source, city: City, archive: Archive) -> pd.DataFrame:
    """Return the records that the archive holds."""
    if isinstance(source, NewsSource):
        return news.read_records(source, city, archive)
    return tables.read_records(source, city, archive)
