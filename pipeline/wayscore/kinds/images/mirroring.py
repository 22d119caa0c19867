"""Archive a folder of photos, sidecars and side tables. What is there replaces what was before."""

import hashlib
import logging
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from wayscore.config.city import City
from wayscore.connectors.files import MissingFileError, find_files, is_wanted, read_file, suffix_of
from wayscore.connectors.mirroring import TABLE_SUFFIXES
from wayscore.errors import WayscoreError
from wayscore.kinds.images.settings import ImagesSource
from wayscore.kinds.images.side_tables import NOTE_SUFFIXES, NoSideTableError, read_side_table
from wayscore.kinds.images.sidecars import find_sidecars, read_sidecar
from wayscore.runtime.progress import track
from wayscore.store.archive import Archive, Entry
from wayscore.store.caches import Cache, cache_key
from wayscore.store.checksums import digest
from wayscore.store.memo import Memo
from wayscore.store.paths import Folder
from wayscore_models.scenes import MAX_BYTES, SUFFIXES

log = logging.getLogger(__name__)

# Phones write these. They are listed, so that they do not go missing without a word.
_UNSUPPORTED_SUFFIXES = (".dng",)
_PHOTO_SUFFIXES = (*SUFFIXES, *_UNSUPPORTED_SUFFIXES)
_ROLES = ("photo", "photo-table", "photo-sidecar", "unfetched")
_UNREADABLE = b"<"  # stands for a sidecar that cannot be read, and is neither XML nor JSON


def mirror_folder(source: ImagesSource, city: City, archive: Archive) -> str | None:
    """Returns a note if a file looks like a side table but cannot serve as one."""
    photos = find_photos(source, city)
    tables, note = keep_tables(source, city, archive, photos)

    in_use = {entry.key: entry for entry in archive.entries("photo")}
    hashes = Memo(Cache(Folder.at(city.store), "photo-files", cache_key(__name__)))
    entries, learnt = [], {}
    for name, file in track(photos.items(), f"{source.name}: photos archived"):
        stamp = _stamp(file)
        if name in in_use and stamp in hashes and hashes[stamp] == in_use[name].sha256:
            entries.append(in_use[name])
            continue
        entries.append(entry := keep_photo(name, file, archive))
        if entry.role == "photo":
            learnt[stamp] = entry.sha256
    hashes.add(learnt)
    # A forgotten photo is archived under no name, and its sidecars not at all.
    kept = {entry.key: photos[entry.key] for entry in entries if entry.key in photos}
    entries += tables + keep_sidecars(kept, archive)
    if source.keep_removed:
        entries += _removed(photos, entries, archive)
    archive.commit(entries, replacing=_ROLES)
    return note


def _removed(photos: Mapping[str, Path], present: list[Entry], archive: Archive) -> list[Entry]:
    """Return the photos that have left the folder, with their sidecars, and the tables that have.

    A file that was only renamed has not.
    """
    keys, hashes = {entry.key for entry in present}, {entry.sha256 for entry in present}
    kept = [
        entry
        for entry in (*archive.entries("photo", "photo-table"), *archive.lost("photo"))
        if entry.key not in keys and entry.sha256 not in hashes
    ]
    gone = {entry.key for entry in kept} - photos.keys()
    return kept + [entry for entry in archive.entries("photo-sidecar") if entry.origin in gone]


def find_photos(source: ImagesSource, city: City) -> dict[str, Path]:
    assert source.path
    found = find_files(source.path, _PHOTO_SUFFIXES, city.store)
    photos = {
        # A name that is no UTF-8 could not be stored.
        os.fsencode(name).decode(errors="backslashreplace"): file
        for name, file in found.items()
        if suffix_of(file) in _PHOTO_SUFFIXES
    }
    if not photos:
        raise MissingFileError(
            f"{source.path} names no {', '.join(SUFFIXES)} file; "
            "`path` is for the photos, and `table` for a list of their positions"
        )
    return photos


def _stamp(file: Path) -> str:
    """Name a file's present state without reading it. Tagging tools can keep size and mtime."""
    try:
        status = file.stat()
    except OSError:
        return ""
    return digest(str(file), f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}")


def keep_photo(name: str, file: Path, archive: Archive) -> Entry:
    """Of a photo that is not archived, the reason is."""
    try:
        if suffix_of(file) in _UNSUPPORTED_SUFFIXES:
            reason = "unsupported_image"
        elif file.stat().st_size > MAX_BYTES:
            reason = "image_too_large"
        else:
            return archive.keep(file.read_bytes(), role="photo", origin=name, key=name)
    except OSError:
        reason = "missing_image"
    return archive.keep(reason.encode(), role="unfetched", origin=name, key=name)


def keep_sidecars(photos: Mapping[str, Path], archive: Archive) -> list[Entry]:
    """Each is kept under its photo's name. One that tells no place or time is something else."""
    in_use = {entry.key: entry for entry in archive.entries("photo-sidecar")}
    entries = []
    for photo, file in find_sidecars(photos):
        try:
            content = file.read_bytes() if file.stat().st_size <= MAX_BYTES else _UNREADABLE
        except OSError:
            content = _UNREADABLE
        key = f"{photo}/sidecar{file.suffix.lower()}"
        if key in in_use and in_use[key].sha256 == hashlib.sha256(content).hexdigest():
            entries.append(in_use[key])
        elif any(read_sidecar(content, key)):
            entries.append(archive.keep(content, role="photo-sidecar", origin=photo, key=key))
    return entries


def keep_tables(
    source: ImagesSource, city: City, archive: Archive, photos: Mapping[str, Path]
) -> tuple[list[Entry], str | None]:
    """A table that the config names must be readable. One that lies about may be something else."""

    def keep(name: str, file: Path) -> Entry:
        content = read_file(file)
        read_side_table(content, name, source, city)
        return archive.keep(content, role="photo-table", origin=name, key=name)

    name, file = next(iter(photos.items()))
    root = file.parents[name.count("/")]
    if source.table:
        table = Path(source.table)
        name = table.relative_to(root).as_posix() if table.is_relative_to(root) else table.name
        return [keep(name, table)], None

    entries, doubts = [], {}
    for name, file in _possible_tables(root, photos):
        try:
            entries.append(keep(name, file))
        except NoSideTableError as error:
            if error.is_close:
                doubts[name] = error
    if source.columns and not entries:
        raise next(iter(doubts.values()), None) or WayscoreError(
            "no table among the photos has these `columns`; name it with `table`"
        )
    # The errors quote the file, so they are kept out of the note, which is published.
    for doubt in doubts.values():
        log.warning("%s: %s", source.name, doubt)
    return entries, f"not read as a side table: {', '.join(doubts)}" if doubts else None


def _possible_tables(root: Path, photos: Mapping[str, Path]) -> Iterator[tuple[str, Path]]:
    """Look beside and above the photos, but not at the notes that tools keep on each one."""
    own_notes = {*photos.values(), *(photo.with_suffix("") for photo in photos.values())}
    sidecars = {file for _, file in find_sidecars(photos)}
    folders = {above for photo in photos.values() for above in photo.relative_to(root).parents}
    for file in sorted(file for folder in folders for file in (root / folder).glob("*")):
        name = file.relative_to(root)
        if (
            suffix_of(file) in TABLE_SUFFIXES
            and not (file.suffix in NOTE_SUFFIXES and file.with_suffix("") in own_notes)
            and file not in sidecars
            and is_wanted(name)
            and file.is_file()
            and file.stat().st_size <= MAX_BYTES
        ):
            yield name.as_posix(), file
