"""Refresh a source of any kind."""

import logging

from wayscore.config import City
from wayscore.config.registry import blaming_package, kind_of
from wayscore.config.sources import Source
from wayscore.connectors.files import MissingFileError
from wayscore.network.city_map import CityMap
from wayscore.plugins import Reader, Recoverer, Refreshing
from wayscore.refresh.forgetting.screening import screened
from wayscore.store.archive import Archive, State
from wayscore.store.mending import Recovery, mend

log = logging.getLogger(__name__)


def reader_of(source: Source) -> Reader:
    reader: Reader = kind_of(source).loaded_reader
    return reader


def recovery_of(source: Source) -> Recovery:
    return reader.recovery if isinstance(reader := reader_of(source), Recoverer) else Recovery()


def refresh_archive(
    source: Source, city: City, archive: Archive, city_map: CityMap | None, *, offline: bool
) -> None:
    """Archive what is new. Offline, local files are still read, and the archive covers the rest."""
    mend(archive, recovery_of(source))
    archive = screened(archive, source, city)
    if archive.holds_invented() and not source.invented:
        # Invented records must not live on without their mark.
        archive.retire(archive.log.history().current.values())
        archive.update_state(**State().model_dump())
    if offline and source.url:
        return
    if unset := source.unset_variables:
        note = f"the environment variable {unset[0]} is not set"
        archive.update_state(status="skipped", note=note)
        return
    try:
        with (
            archive.refreshing(invented=source.invented) as watermark,
            blaming_package(source.kind),
        ):
            run = Refreshing(city, archive, watermark, city_map, offline)
            left_out = reader_of(source).refresh(source, run)
    except MissingFileError as error:
        if source.optional:
            archive.update_state(status="skipped", note=str(error))
        elif not (offline and (archive.state().refreshed_at or archive.log.names())):
            raise
        return
    if loss := archive.describe_loss():
        log.warning("%s: %s", source.name, loss)
    if left_out:
        log.warning("%s: %s", source.name, left_out)
        archive.update_state(note=left_out)
