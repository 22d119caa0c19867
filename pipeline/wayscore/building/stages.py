"""The stages of a run, in a store that lasts for one call, and with no gate and no outputs."""

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from wayscore.building.kept_caches import KeptCaches
from wayscore.building.own_rows import trace_rows
from wayscore.building.sources import GivenFrame
from wayscore.building.wording import reword_notes
from wayscore.config import City
from wayscore.errors import WayscoreError
from wayscore.refresh import stages
from wayscore.report import render_report
from wayscore.scored.drafts import Draft
from wayscore.scored.memory_version import MemoryVersion
from wayscore.store.history import History
from wayscore.store.manifest import REPORT
from wayscore.store.paths import Folder
from wayscore.store.publishing import finish_publishing, write_version

_CACHES = KeptCaches()


def make_version(
    city: City, frames: Sequence[GivenFrame], as_of: datetime | None, *, only_mode: str | None
) -> MemoryVersion:
    """Evidence is matched to the streets of all the city's modes, even if only one is scored.

    A whole version also has a report.
    """
    store = Folder.at(city.store)
    lent = _CACHES.lend(Path(city.store))
    map_id = stages.prepare_map(city)
    try:
        for source in city.sources:
            stages.refresh_source(city, source.name, map_id)
        draft = Draft.open(store, stages.gather_evidence(city, map_id, as_of=as_of))
        manifest = draft.manifest
        manifest.modes = {m: size for m, size in manifest.modes.items() if only_mode in (m, None)}
        reword_notes(manifest)
        trace_rows(draft, city, frames)
        draft.save()
        stages.score_streets(city, manifest.version)
    finally:  # After a mistake in a table, the next try has the streets.
        _CACHES.take_back(Path(city.store), map_id, lent)
    draft = Draft.open(store, manifest.version)
    files = dict(draft.files())
    if only_mode is None:
        files[REPORT] = render_report(draft, History(), None).encode()
    return MemoryVersion(draft.manifest, files)


def check_can_save(folder: str | os.PathLike[str]) -> None:
    if Folder.at(folder).has("raw"):
        raise WayscoreError(
            f"save_to: {folder} is the store of a config, whose graphs must pass its gate; "
            "choose another folder"
        )


def save_version(version: MemoryVersion, folder: str | os.PathLike[str]) -> None:
    """Add it to those that the folder has, as their latest."""
    graphs, manifest = Folder.at(folder) / "graphs", version.manifest
    write_version(graphs, manifest, ((name, version.read(name)) for name in manifest.files))
    finish_publishing(graphs, manifest.version)
