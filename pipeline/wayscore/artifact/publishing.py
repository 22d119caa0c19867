"""Publish a version: write it whole, check it, and only then point `latest.json` at it."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress

from wayscore.artifact.manifest import MANIFEST, FileSummary, Manifest
from wayscore.artifact.versions import LATEST, Version, latest_version, read_checked
from wayscore.storage import Folder


def publish_version(
    graphs: Folder, manifest: Manifest, files: Iterable[tuple[str, bytes]]
) -> Version:
    """A folder without a manifest is no version, so the manifest is written last."""
    folder = graphs / manifest.version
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
        with suppress(OSError):
            folder.remove()
        raise
    graphs.write_json(LATEST, {"version": manifest.version})
    return Version(folder)


def finish_publishing(graphs: Folder, version: str) -> Version:
    """Repeat the last step for a version that is whole already, unless a newer one is out."""
    if version > (latest_version(graphs) or ""):
        graphs.write_json(LATEST, {"version": version})
    return Version(graphs / version)
