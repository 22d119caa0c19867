"""The map in a graph's store. Other routers are built from all of it, and the graph from a part."""

import logging
from typing import TYPE_CHECKING

from wayscore.config.sources import MAP_SOURCE
from wayscore.errors import WayscoreError
from wayscore.store.archive import Archive
from wayscore.store.versions import Version, VersionFiles

if TYPE_CHECKING:
    from wayscore.network.osm_data import OsmData

log = logging.getLogger(__name__)


def read_archived_map(version: VersionFiles) -> "OsmData | None":
    """Return None for a version apart from its store, or without the `build` extra."""
    if not isinstance(version, Version):
        return None
    try:
        from wayscore.network.reading import read_osm, read_overpass

        archive = Archive(version.folder.parent.parent, MAP_SOURCE)
        if files := archive.entries("map"):
            return read_osm(archive.read(files[0]), files[0].origin)
        if replies := archive.entries("overpass"):
            return read_overpass(map(archive.read, replies), "the downloaded map")
    except (ImportError, WayscoreError) as error:
        log.info("The archived map cannot be read: %s", error)
    return None
