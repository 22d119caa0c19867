"""Publish a version: write it whole, check it, and only then point `latest.json` at it."""

import logging
from collections.abc import Iterable
from contextlib import suppress

from wayscore.errors import StoreError, WayscoreError
from wayscore.store.caches import delete_caches_of_records
from wayscore.store.checksums import checksum
from wayscore.store.forgotten import read_forgotten
from wayscore.store.locks import locked
from wayscore.store.manifest import MANIFEST, FileSummary, Manifest
from wayscore.store.paths import Folder, is_timed_name, timed_name
from wayscore.store.versions import (
    LATEST,
    STUDIES,
    Version,
    latest_version,
    read_checked,
    whole_versions,
)

log = logging.getLogger(__name__)

PUBLISHING = "publishing"  # the lock

Files = Iterable[tuple[str, bytes]]


def write_version(parent: Folder, manifest: Manifest, files: Files) -> Version:
    """A folder without a manifest is no version, so the manifest is written last."""
    folder = parent / manifest.version
    _check_nothing_was_forgotten(parent.parent, manifest)
    try:
        summaries = {}
        for name, content in files:
            folder.write(name, content)
            sha256 = checksum(content)
            summaries[name] = FileSummary(sha256=sha256, bytes=len(content))
        manifest = manifest.model_copy(update={"files": summaries})
        for name in summaries:
            read_checked(folder, manifest, name)
        folder.write_json(MANIFEST, manifest.model_dump(mode="json"))
    except BaseException:
        with suppress(WayscoreError):
            delete_version(folder)
        raise
    return Version(folder)


def _check_nothing_was_forgotten(store: Folder, manifest: Manifest) -> None:
    """A run that began earlier has read the record, and may have cached it again."""
    forgotten = read_forgotten(store)
    if late := [
        one for one in forgotten if not one.erased_at or one.erased_at > manifest.created_at
    ]:
        (store / "drafts" / manifest.version).remove()
        delete_caches_of_records(store, {name for record in late for name in record.sources})
        raise WayscoreError("a record was forgotten while this graph was being made; run again")


def finish_publishing(graphs: Folder, version: str) -> Version:
    """Point at a version that is whole, unless a newer one is out.

    One that a wrong clock has dated in the future is not newer: it would stay until that day.
    """
    latest = version_in_use(graphs)
    if version < latest <= timed_name() and (graphs / latest).has(MANIFEST):
        log.warning("%s was begun later, and stays the latest version", latest)
    else:
        graphs.write_json(LATEST, {"version": version})
    return Version(graphs / version)


def version_in_use(graphs: Folder) -> str:
    """Name the latest version. A damaged `latest.json` names none, so publishing mends it."""
    try:
        return latest_version(graphs) or ""
    except StoreError:
        raise
    except WayscoreError:
        return ""


def roll_back(graphs: Folder, to: str | None) -> Version:
    """Point at another version, by default the newest sound one before the latest.

    The latest itself may be damaged or gone, and so may `latest.json`.
    """
    with locked(graphs.parent, PUBLISHING):
        version = _sound_version_before_latest(graphs) if to is None else _sound_version(graphs, to)
        graphs.write_json(LATEST, {"version": version.manifest.version})
    return version


def _sound_version(graphs: Folder, name: str) -> Version:
    if name in whole_versions(graphs.parent / STUDIES):
        raise WayscoreError(f"{name} is a study; `wayscore run --as-of` publishes a past date")
    if name not in (kept := whole_versions(graphs)):
        raise WayscoreError(
            f"{graphs} has no version {name!r}; its newest are {', '.join(kept[-5:])}"
        )
    version = Version(graphs / name)
    if not (graphs / version.manifest.version).has(MANIFEST):
        raise WayscoreError(
            f"{version.folder} is a copy; rename it to {version.manifest.version} first"
        )
    if damaged := version.damaged_files():
        raise WayscoreError(f"{name} is damaged in {damaged[0]}; choose another version")
    return version


def _sound_version_before_latest(graphs: Folder) -> Version:
    latest = version_in_use(graphs)
    names = [name for name in filter(is_timed_name, graphs.names()) if not latest or name < latest]
    for name in reversed(names):
        try:
            return _sound_version(graphs, name)
        except StoreError:
            raise
        except WayscoreError:
            log.warning("%s is damaged or unfinished, and is passed over", name)
    if latest and not names:
        raise WayscoreError(f"{latest} is the first version in {graphs}")
    raise WayscoreError(f"{graphs} has no sound version to go back to; `wayscore run` makes one")


def delete_version(folder: Folder) -> None:
    (folder / MANIFEST).remove()
    folder.remove()
