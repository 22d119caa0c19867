"""Erase forgotten records from the raw archives.

Cleaned bytes are stored first, then the log names them, and only then do the old bytes go.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import islice

from pydantic import ValidationError

from wayscore.config import City
from wayscore.config.registry import find_kind
from wayscore.config.sources import Source
from wayscore.errors import StoreError, WayscoreError
from wayscore.plugins import ArchiveMerger
from wayscore.refresh.forgetting.screening import Screen
from wayscore.refresh.sources import recovery_of
from wayscore.refresh.unused_archives import unused_archives
from wayscore.refresh.unused_archives.matching import may_be_of_kind
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry
from wayscore.store.archive_view import ArchiveView
from wayscore.store.changes import short_name
from wayscore.store.locks import locked
from wayscore.store.mending import mend
from wayscore.store.paths import DamagedError, Folder

log = logging.getLogger(__name__)


def sources_of_kind(city: City, kind: str) -> Iterator[Source]:
    """Yield the config's own, and then settings by which to read each unused archive."""
    store = Folder.at(city.store)
    yield from (source for source in city.sources if source.kind == kind)
    for unused in unused_archives(store, [source.name for source in city.sources]):
        if may_be_of_kind(store, unused.name, kind):
            yield from islice(_settings_for(Archive(store, unused.name), kind, city), 1)


def erase_from_archive(store: Folder, screen: Screen) -> None:
    source = screen.source
    archive = Archive(store, source.name)
    # In a record's own source, bytes that cannot be searched are taken to hold it.
    is_own = any(source.name in record.sources for record in screen.records)
    with locked(store, archive.lock):
        if not archive.log.names() and not archive.objects.names():
            return
        mend(archive, recovery_of(source))
        changed, unsearched = _store_cleaned(archive, screen)
        archive.log.rewrite(changed)
        entries = archive.log.all_entries()
        state = archive.state().model_dump(include={"note", "watermark"})
        if (cleaned := screen.clean_state(state, entries)) != state:
            archive.update_state(**cleaned)
        archive.reconsider_lost()
        kept = {entry.sha256 for entry in entries}
        due = {old for entry in entries for old in entry.hashes} - kept
        if is_own:
            due |= unsearched | _unlogged(archive, kept)
            archive.changes.delete_damaged()
            archive.log.delete_set_aside()
            (store / "raw" / source.name).remove_unfinished(datetime.now(UTC))
        archive.changes.delete(due)
        for sha256 in due.intersection(archive.objects.names()):
            archive.objects.remove(sha256)


def _store_cleaned(archive: Archive, screen: Screen) -> tuple[dict[Entry, Entry], set[str]]:
    """Return the entries as they are to be, and the hashes of bytes that could not be searched."""
    view, in_use = ArchiveView(archive), {*archive.log.history().current.values()}
    used_bytes, bases = {entry.sha256 for entry in in_use}, archive.changes.bases()
    changed, unsearched = {}, set()
    to_shrink = defaultdict[str, set[str]](set)  # cleaned copies, by what they differed from
    for entry in track(archive.log.all_entries(), f"{archive.source}: archived files searched"):
        new, content = screen.rename(entry), None
        try:
            if view.has_bytes_of(entry):
                new, content = screen.clean(archive, entry)
            else:
                unsearched.add(entry.sha256)
        except StoreError:
            raise
        except WayscoreError as error:
            if isinstance(error, DamagedError) or entry.sha256 not in used_bytes:
                unsearched.add(entry.sha256)
            else:
                log.warning("%s: %s was not searched: %s", archive.source, new.origin, error)
        if new != entry:
            changed[entry] = new
        if content is not None:
            archive.objects.add(content)
        for former in to_shrink.pop(short_name(entry.sha256), set()) - used_bytes - {new.sha256}:
            with suppress(DamagedError):
                archive.changes.shrink(former, new.sha256)
        if entry in in_use:
            used_bytes.add(new.sha256)
        elif content is not None and entry.sha256 not in used_bytes:
            to_shrink[bases.get(short_name(entry.sha256), "")].add(new.sha256)
    for entry in in_use & changed.keys():
        _make_whole(archive, changed[entry])
    cleaned = {new.sha256 for old, new in changed.items() if new.sha256 != old.sha256}
    return changed, unsearched - cleaned


def _make_whole(archive: Archive, entry: Entry) -> None:
    """A replaced copy may, once it is cleaned, be the very bytes of one in use."""
    if not archive.objects.has(entry.sha256):
        with suppress(DamagedError), archive.open(entry) as file:
            archive.objects.add_file(file)


def _unlogged(archive: Archive, logged: set[str]) -> set[str]:
    """Return what failed refreshes have left."""
    changes = archive.changes.bases().keys() - set(map(short_name, logged))
    return changes | set(archive.objects.names()) - logged


def _settings_for(archive: Archive, kind: str, city: City) -> Iterator[Source]:
    """Yield those that read it, of the config's sources and of the kind's defaults."""
    if not (found := find_kind(kind)):
        return
    name, reader = archive.source, found.loaded_reader
    candidates = [one.model_copy(update={"name": name}) for one in city.sources if one.kind == kind]
    with suppress(ValidationError, WayscoreError):
        candidates.append(found.settings.model_validate({"name": name, "kind": kind, "path": "/"}))
    roles = {entry.role for entry in archive.log.history().current.values()}
    for source in candidates:
        try:
            if isinstance(reader, ArchiveMerger):
                if roles and reader.roles and roles.isdisjoint(reader.roles_read(source)):
                    continue
                reader.check_archive(source, city, ArchiveView(archive))
        except WayscoreError:
            continue
        yield source
