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
from wayscore.errors import WayscoreError
from wayscore.locks import locked
from wayscore.storage import Folder

log = logging.getLogger(__name__)

PUBLISHING = "publishing"  # the lock

Files = Iterable[tuple[str, bytes]]


def publish_version(graphs: Folder, manifest: Manifest, files: Files) -> Version:
    write_version(graphs, manifest, files)
    return finish_publishing(graphs, manifest.version)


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
    """Point at a version that is whole, unless a newer one is out."""
    if version >= (latest := latest_version(graphs) or ""):
        graphs.write_json(LATEST, {"version": version})
    else:
        log.warning("%s was begun later, and stays the latest version", latest)
    return Version(graphs / version)


def roll_back(latest: Version, to: str | None) -> Version:
    """Point at another version of the same store, by default the one before."""
    graphs = latest.folder.parent
    with locked(graphs.parent, PUBLISHING):
        if to is not None and to not in (kept := whole_versions(graphs)):
            raise WayscoreError(
                f"{graphs} has no version {to!r}; its newest are {', '.join(kept[-5:])}"
            )
        version = previous_version(latest) if to is None else Version(graphs / to)
        for name in version.manifest.files:
            version.read(name)
        graphs.write_json(LATEST, {"version": version.manifest.version})
    return version


def delete_version(folder: Folder) -> None:
    (folder / MANIFEST).remove()
    folder.remove()
