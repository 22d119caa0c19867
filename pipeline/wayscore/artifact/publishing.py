"""Publish a version: write it whole, check it, and only then point `latest.json` at it."""

import hashlib
import logging
from collections.abc import Iterable
from contextlib import suppress

from wayscore.artifact.manifest import MANIFEST, FileSummary, Manifest
from wayscore.artifact.versions import (
    LATEST,
    Version,
    latest_version,
    previous_version,
    read_checked,
    whole_versions,
)
from wayscore.errors import StoreError, WayscoreError
from wayscore.locks import locked
from wayscore.storage import Folder, timed_name

log = logging.getLogger(__name__)

PUBLISHING = "publishing"  # the lock

Files = Iterable[tuple[str, bytes]]


def write_version(parent: Folder, manifest: Manifest, files: Files) -> Version:
    """A folder without a manifest is no version, so the manifest is written last."""
    folder = parent / manifest.version
    try:
        summaries = {}
        for name, content in files:
            folder.write(name, content)
            sha256 = hashlib.sha256(content).hexdigest()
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


def finish_publishing(graphs: Folder, version: str) -> Version:
    """Point at a version that is whole, unless a newer one is out.

    One that a wrong clock has dated in the future is not newer: it would stay until that day.
    """
    if version < (latest := version_in_use(graphs)) <= timed_name():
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


def roll_back(latest: Version, to: str | None) -> Version:
    """Point at another version of the same store, by default the one before."""
    graphs = latest.folder.parent
    with locked(graphs.parent, PUBLISHING):
        if to is not None and to not in (kept := whole_versions(graphs)):
            raise WayscoreError(
                f"{graphs} has no version {to!r}; its newest are {', '.join(kept[-5:])}"
            )
        version = previous_version(latest) if to is None else Version(graphs / to)
        if not (graphs / version.manifest.version).has(MANIFEST):
            raise WayscoreError(
                f"{version.folder} is a copy; rename it to {version.manifest.version} first"
            )
        for name in version.manifest.files:
            version.read(name)
        graphs.write_json(LATEST, {"version": version.manifest.version})
    return version


def delete_version(folder: Folder) -> None:
    (folder / MANIFEST).remove()
    folder.remove()
