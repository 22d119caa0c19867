"""Erase the records on the list. Each step can be done again, and needs nothing but the list."""

import logging
from collections.abc import Sequence
from datetime import UTC, datetime

from wayscore.config import City
from wayscore.errors import about
from wayscore.refresh.forgetting.archives import erase_from_archive, sources_of_kind
from wayscore.refresh.forgetting.screening import Cleaned, Screen
from wayscore.refresh.forgetting.versions import erase_from_versions
from wayscore.store.caches import delete_caches_of_records
from wayscore.store.forgotten import FORGETTING, ForgottenRecord, read_forgotten, write_forgotten
from wayscore.store.locks import locked
from wayscore.store.paths import Folder

log = logging.getLogger(__name__)


def finish_forgetting(
    city: City, new: Sequence[ForgottenRecord] = (), cleaned: Cleaned | None = None
) -> None:
    """Finish what a killed `forget` has left, and erase `new` records. The caller holds no lock."""
    store = Folder.at(city.store)
    if not (new or read_forgotten(store)):
        return
    with locked(store, FORGETTING):
        if any(not record.erased_at for record in read_forgotten(store)):
            log.info("Erasing records that are still to be forgotten")
        _erase(city, read_forgotten(store))
        if new:
            _erase(city, [*read_forgotten(store), *new], cleaned)


def _erase(city: City, listed: list[ForgottenRecord], cleaned: Cleaned | None = None) -> None:
    store = Folder.at(city.store)
    if listed:
        write_forgotten(store, listed)
    if not (due := [record for record in listed if not record.erased_at]):
        return
    searched = []
    for kind in dict.fromkeys(record.kind for record in due):
        for source in sources_of_kind(city, kind):
            if (screen := Screen(source, city, due, cleaned)).records:
                with about(source.name):
                    erase_from_archive(store, screen)
                searched.append(source.name)
    delete_caches_of_records(store, {*searched, *(name for one in due for name in one.sources)})
    erase_from_versions(store, due)
    for record in due:
        record.erased_at = datetime.now(UTC)
    write_forgotten(store, listed)
