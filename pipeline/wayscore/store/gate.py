"""Object to a graph that differs so much from the last that a fault is the likeliest cause."""

import logging
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice
from typing import Protocol

import pandas as pd

from wayscore.config.city import Gate
from wayscore.errors import StoreError, WayscoreError
from wayscore.store.forgotten import REASON, SCORED_BEFORE
from wayscore.store.manifest import Manifest, ModeSummary
from wayscore.store.paths import Folder, is_timed_name
from wayscore.store.publishing import version_in_use
from wayscore.store.versions import Version, readable_versions, whole_versions

log = logging.getLogger(__name__)

_SAME_TIME = timedelta(days=62)
_NOTABLE_SHARE = 0.01
_KEY = "edge_key"
_SCORES = ["safety", "safety_night", "navigability"]


class Draft(Protocol):
    """A graph that is scored, and not yet published."""

    manifest: Manifest

    def table(self, name: str, *columns: str) -> pd.DataFrame: ...


def version_to_compare(graphs: Folder) -> Version | None:
    """Return the latest version, or the last night's if a look at another time has replaced that.

    Where the latest cannot be opened, the one before it serves.
    """
    latest = version_in_use(graphs)
    names = [n for n in filter(is_timed_name, whole_versions(graphs)) if not latest or n <= latest]
    kept = []
    for version in readable_versions(graphs, names[::-1]):
        kept.append(version)
        if not (version.manifest.is_of_the_past or version.manifest.is_of_the_future):
            break
    nights = [version for version in kept if not version.manifest.is_of_the_future]
    return max(nights or kept[:1], key=lambda version: version.manifest.as_of, default=None)


def objections(last: Version | None, draft: Draft, limits: Gate) -> list[str]:
    """A last version that cannot be read is no reason to withhold a new one."""
    found = [
        f"{name} has lost its records: {source.note}"
        for name, source in draft.manifest.sources.items()
        if source.has_lost
    ]
    try:
        for objection in _objections(last, draft, limits) if last else ():
            found.append(objection)
    except StoreError:
        raise
    except WayscoreError as error:
        log.warning("The new graph's scores were not compared with the last: %s", error)
    return found


def _objections(last: Version, draft: Draft, limits: Gate) -> Iterator[str]:
    if last.manifest.city != draft.manifest.city:
        yield f"the last graph in this store is of {last.manifest.city}; give each city its own"
        return
    had_evidence = any(source.used for source in last.manifest.sources.values())
    is_comparable = last.manifest.is_made_like(draft.manifest)
    # Evidence ages, so time alone moves the scores.
    is_of_this_time = not last.manifest.is_of_the_future and (
        not last.manifest.is_of_the_past or draft.manifest.as_of - last.manifest.as_of < _SAME_TIME
    )
    is_changed_on_purpose = draft.manifest.is_much_corrected_since(
        last.manifest
    ) or _has_forgotten_much(last.manifest)
    for mode, before in last.manifest.modes.items():
        if (after := draft.manifest.modes.get(mode)) is None:
            yield f"the {mode} graph is gone"
            continue
        yield from islice(_losses(mode, before, after, limits, is_comparable=is_comparable), 1)
        if had_evidence and is_comparable and is_of_this_time and not is_changed_on_purpose:
            yield from _jumps(mode, last, draft, limits)


def _has_forgotten_much(manifest: Manifest) -> bool:
    """Whether its scores rest on enough records that are now gone for those to move them."""
    return SCORED_BEFORE in manifest.notes and any(
        source.rejected.get(REASON, 0) > _NOTABLE_SHARE * source.used
        for source in manifest.sources.values()
    )


def _losses(
    mode: str, before: ModeSummary, after: ModeSummary, limits: Gate, *, is_comparable: bool
) -> Iterator[str]:
    """Where a release cuts the streets changes their number, and not their length."""
    sizes = {
        "edges": (before.edges, after.edges),
        "km of streets": (before.street_km, after.street_km),
        "connected junctions": tuple(s.nodes * s.largest_component_share for s in (before, after)),
    }
    for unit in sizes if is_comparable else ["km of streets"]:
        old, new = sizes[unit]
        if (old - new) * 100 > limits.max_lost * old:
            yield f"the {mode} graph has {new:,.0f} {unit}, down from {old:,.0f}"


def _jumps(mode: str, last: Version, draft: Draft, limits: Gate) -> Iterator[str]:
    columns = [_KEY, "length_m", *_SCORES]
    old = last.arrow(f"{mode}/edges", *columns).to_pandas()
    new = draft.table(f"{mode}/edges", *columns)
    both = new.merge(old, on=_KEY, suffixes=("", "_old"))
    for score in _SCORES:
        has_jumped = (both[score] - both[f"{score}_old"]).abs() > limits.jump_points
        share = both["length_m"][has_jumped].sum() / (both["length_m"].sum() or 1)
        if share * 100 > limits.max_jumped:
            yield (
                f"{score} has moved by over {limits.jump_points:g} points "
                f"on {share:.0%} of the {mode} streets"
            )
            return
