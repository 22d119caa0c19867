"""Give an unused archive, and the caches that go by its name, to a source of the config.

Everything is copied before anything is deleted, and one log puts all of it in use at once. So a
move that is killed loses nothing, and is finished by repeating it.
"""

import os
import uuid
from collections.abc import Collection, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.errors import WayscoreError
from wayscore.refresh.sources import recovery_of
from wayscore.refresh.unused_archives import STATE, file_sizes, find_unused
from wayscore.refresh.unused_archives.deleting import (
    DELETING,
    delete_archive,
    unfinished_deletion,
)
from wayscore.refresh.unused_archives.matching import check_move
from wayscore.refresh.unused_archives.merging import Contents, merge
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive
from wayscore.store.caches import delete_cached, source_caches
from wayscore.store.checksums import CHECKSUMS
from wayscore.store.forgotten import follow_move
from wayscore.store.locks import locked
from wayscore.store.mending import mend
from wayscore.store.paths import Folder, check_write_guards


def move_archive(city: City, name: str, to: str) -> None:
    """Move the archive `name` to the source `to`, and merge it with any that this has already."""
    store, source = Folder.at(city.store), city.source(to)
    sources = [source.name for source in city.sources]
    find_unused(store, sources, name)  # The name becomes that of a lock.
    with ExitStack() as locks:
        for lock in sorted(Archive(store, each).lock for each in (name, to)):
            locks.enter_context(locked(store, lock))
        find_unused(store, sources, name)  # Another process may have taken it meanwhile.
        went_to = unfinished_deletion(store, name)
        if went_to is None:
            _copy_archive(store, city, name, source)
        elif went_to != to:
            was = f"was moved to {went_to}" if went_to else "was dropped"
            raise WayscoreError(f"{name} {was}, and is partly deleted; finish that with --drop")
        delete_archive(store, name, moved_to=to)
    follow_move(store, name, to)


def _copy_archive(store: Folder, city: City, name: str, source: Source) -> None:
    check_move(store, city, name, source)
    old, own = Archive(store, name), Archive(store, source.name)
    mend(old, recovery_of(source))
    mend(own, recovery_of(source))
    merged = merge(source, Contents.of(old), Contents.of(own))
    is_invented = old.holds_invented() or own.holds_invented()
    mark = {"invented": True} if is_invented else {}

    origin, target = store / "raw" / name, store / "raw" / source.name
    missing = set(_missing(origin, target)) - {STATE, DELETING}
    objects = {path for path in missing if Path(path).parent.name == "objects"}
    damaged = own.objects.find_unsound(set(own.objects.names()) & set(old.objects.names()))
    _copy(sorted(objects | {f"objects/{sha256}" for sha256 in damaged}), origin, target)
    own.update_state(watermark=own.state().watermark | mark)
    # This log is the last and names every key, so it holds whichever older logs have arrived.
    if keys := _logged_keys(old) | _logged_keys(own):
        unused = sorted(keys - {entry.key for entry in merged.entries})
        own.log.add(merged.entries, unused, invented=is_invented, spare=True)
    _copy(sorted(missing - objects), origin, target)
    changes = {"watermark": merged.state.watermark | mark, "log_files": len(own.log.names())}
    own.update_state(**merged.state.model_dump() | changes)
    parts = {folder.as_posix() for path in file_sizes(target) for folder in Path(path).parents}
    _copy_caches(source_caches(store, name), source_caches(store, source.name), parts - {"."})


def _logged_keys(archive: Archive) -> set[str]:
    history = archive.log.history()
    return {*history.current, *(entry.key for entry, _ in history.former)}


def _copy_caches(origin: Folder, target: Folder, parts: Collection[str]) -> None:
    """Lists of checksums go last. An entry that is named after a part of the archive is made anew.

    Such a part, like a day of polling, may have been in both archives.
    """

    def is_of_a_part(path: str) -> bool:
        return "/".join(path.split("/")[2:-1]) in parts  # <name>/<key>/<entry>/<file>

    for entry in {Path(path).parent for path in filter(is_of_a_part, file_sizes(target))}:
        delete_cached(target / entry.as_posix())
    files = [path for path in _missing(origin, target) if not is_of_a_part(path)]
    _copy(sorted(files, key=lambda path: Path(path).name == CHECKSUMS), origin, target)


def _missing(origin: Folder, target: Folder) -> list[str]:
    """Name the finished files that the target lacks."""
    paths = file_sizes(origin).keys() - file_sizes(target).keys()
    return sorted(path for path in paths if not Path(path).name.startswith("."))


def _copy(paths: Iterable[str], origin: Folder, target: Folder) -> None:
    for path in track([*paths], f"{target}: files copied"):
        with target.failing_to("write", path):
            _copy_file(origin / path, target / path)


def _copy_file(origin: Folder, target: Folder) -> None:
    """No reader sees a part of the copy. In a folder it is a second name, and takes no space."""
    check_write_guards()
    filesystem = target.filesystem
    if not target.is_local:
        filesystem.cp_file(origin.path, target.path)
        return
    filesystem.makedirs(target.parent.path, exist_ok=True)
    with suppress(OSError):
        os.link(origin.path, target.path)
        return
    draft = Path(target.parent.path, f".{uuid.uuid4().hex}.tmp")
    try:
        filesystem.cp_file(origin.path, str(draft))
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target.path)
    finally:
        draft.unlink(missing_ok=True)
