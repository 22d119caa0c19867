"""`wayscore.trend`: a city, its zones or its streets over the versions of their graph."""

import logging
import os
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from wayscore.analysis.trend.snapshots import Snapshot, Snapshots
from wayscore.analysis.trend.subjects import Subjects, choose_subjects, unknown_street
from wayscore.analysis.trend.table import tabulate
from wayscore.errors import StoreError, WayscoreError, check_choice, check_path, checking_call
from wayscore.graph import Graph, streets_of
from wayscore.runtime.plurals import agreeing, counted
from wayscore.runtime.progress import track
from wayscore.scored.streets import ScoredStreets
from wayscore.store.manifest import INVENTED_NOTICE, MANIFEST
from wayscore.store.paths import is_timed_name
from wayscore.store.versions import (
    STUDIES,
    Version,
    VersionFiles,
    find_version,
    open_location,
    whole_versions,
)

log = logging.getLogger(__name__)

_ADVICE = "give a store, a city config or a list of graphs"


@checking_call
def trend(
    store: str | os.PathLike[str] | Sequence[Graph],
    zones: Any = None,
    *,
    streets: Any = None,
    mode: str | None = None,
) -> pd.DataFrame:
    """Follow the scores of zones or streets over time, and tell real changes from noise.

    Args:
        store: A store or a city config. All its published versions and studies count, in the order
            of their `as_of`. You may also give a list of graphs, such as those of `build`.
        zones: Polygons in any CRS. Without zones or streets, the whole city is the one zone.
        streets: Streets to follow, as names, `edge_key`s or lines.
        mode: The graph to read of each version, "walk" or "drive".

    Returns:
        A DataFrame with a row for each version and zone. `zone` holds the index of your polygons.
        `change` compares a version with the version before. It is "rose" or "fell" if the pace of
        incidents differs by more than chance would explain (`p_value` under 0.01), and otherwise
        "noise". It is "not comparable" after a change of release, settings, sources or map, which
        `notes` names. `change_since_first` compares with the first version in the same way.
    """
    if mode is not None:
        check_choice("mode", mode, ("walk", "drive"))
    versions, mode = _choose_versions(store, mode)
    subjects = choose_subjects(zones, streets, versions[-1].manifest.city)
    table = tabulate(_snapshots(versions, mode, subjects), subjects)
    has_streets = table.groupby("zone", dropna=False)["length_m"].max() > 0
    for name in subjects.names:
        if not has_streets[name]:
            raise unknown_street(name, ScoredStreets(versions[-1], mode))
    if any(version.manifest.invented for version in versions):
        log.warning("%s", INVENTED_NOTICE)
    if len(versions) == 1:
        log.warning(
            "There is only one version. `wayscore run CONFIG --as-of A..B` makes a history of "
            "studies from the same records."
        )
    table.attrs = versions[-1].manifest.table_notes()
    return table


def _choose_versions(store: Any, mode: str | None) -> tuple[list[VersionFiles], str]:
    if isinstance(store, Graph | list | tuple):
        graphs = [streets_of(graph) for graph in ([store] if isinstance(store, Graph) else store)]
        if not graphs:
            raise WayscoreError(f"the list of graphs is empty; {_ADVICE}")
        if any(graph.own_risk for graph in graphs):
            raise WayscoreError("a trend is of published scores; give graphs without `with_risk`")
        if len(modes := {graph.mode for graph in graphs}) > 1 and mode is None:
            raise WayscoreError("some of these graphs are for walking and some for driving")
        versions, mode = [graph.version for graph in graphs], mode or modes.pop()
    else:
        versions, mode = list(_stored(check_path("store", store, _ADVICE))), mode or "walk"
    versions.sort(key=lambda version: (version.manifest.as_of, version.manifest.created_at))
    if not (usable := [version for version in versions if mode in [*version.manifest.modes]]):
        versions[-1].manifest.check_mode(mode)
    if lacking := len(versions) - len(usable):
        total, have = counted(len(versions), "version"), agreeing(lacking, "has", "have")
        log.warning("%d of %s %s no %s graph", lacking, total, have, mode)
    return usable, mode


def _stored(location: str) -> list[VersionFiles]:
    """A folder of versions, such as a store's `studies`, gives only its own."""
    folder, versions = open_location(location), list[VersionFiles]()
    for parent in () if folder.has(MANIFEST) else (folder / "graphs", folder / STUDIES, folder):
        for name in filter(is_timed_name, whole_versions(parent)):
            try:
                versions.append(Version(parent / name))
            except WayscoreError as error:
                _leave_out(name, error)
    return versions or [find_version(location)]


def _snapshots(versions: list[VersionFiles], mode: str, subjects: Subjects) -> Iterator[Snapshot]:
    snapshots, failures = Snapshots(subjects), 0
    for version in track(versions, "Versions read"):
        try:
            yield snapshots.take(ScoredStreets(version, mode))
        except WayscoreError as error:
            if (failures := failures + 1) == len(versions):
                raise
            _leave_out(version.manifest.version, error)


def _leave_out(name: str, error: WayscoreError) -> None:
    if isinstance(error, StoreError):
        raise error
    log.warning("The version %s is left out: %s", name, error)
