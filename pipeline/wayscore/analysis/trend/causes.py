"""What moves the scores between two versions, other than a change in the pace of incidents."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from wayscore.analysis.trend.noise import are_revised
from wayscore.analysis.trend.snapshots import Snapshot
from wayscore.config.sources import MAP_SOURCE
from wayscore.runtime.arrays import Flags
from wayscore.store.manifest import Manifest

Cause = tuple[str, Flags | bool]  # its words, and the zones that it holds for

_OTHER_MAP_SHARE = 0.01  # of a zone's streets, by length


def breaks(earlier: Snapshot, later: Snapshot) -> Iterator[Cause]:
    """Yield the changes in what is known, or in how it is scored. They are none in the street."""
    before, after = earlier.manifest, later.manifest
    yield "another release made it", not after.is_made_like(before)
    yield "its settings are different", _have_other_settings(before, after)
    yield "its map is different", _share_remapped(earlier, later) > _OTHER_MAP_SHARE
    yield from ((words, True) for words in _changed_sources(before, after))
    half_life_days = before.scoring.risk.half_life_days
    for name in filter(earlier.incidents.__contains__, later.incidents):
        is_revised = are_revised(earlier.incidents[name], later.incidents[name], half_life_days)
        yield f"{name} has revised its earlier records", is_revised


def other_evidence(earlier: Snapshot, later: Snapshot) -> Iterator[Cause]:
    """Yield the sources of lamps, complaints and the like that have changed. None is tested."""
    if not later.manifest.is_made_like(earlier.manifest):  # Their ids may differ.
        return
    changed = pd.concat([earlier.other_evidence, later.other_evidence]).drop_duplicates(keep=False)
    for name, rows in changed[changed["source"] != MAP_SOURCE].groupby("source"):
        is_changed = np.isin(np.arange(len(later.scores)), rows["zone"])
        yield f"the evidence of {name} has changed, which is not tested", is_changed


def _have_other_settings(before: Manifest, after: Manifest) -> bool:
    """A new source brings the weights of its own factors."""
    one, other = (manifest.scoring.model_dump(exclude={"profiles"}) for manifest in (before, after))
    for factor in before.added_factors.keys() ^ after.added_factors.keys():
        for settings in (one, other):
            settings["risk"]["weights"].pop(factor, None)
    return one != other or any(
        before.sources[name].factor_settings != after.sources[name].factor_settings
        for name in before.sources.keys() & after.sources.keys()
    )


def _changed_sources(before: Manifest, after: Manifest) -> Iterator[str]:
    for name in {**before.sources, **after.sources}:
        was, now = (manifest.sources.get(name) for manifest in (before, after))
        had, has = (bool(source and source.sound) for source in (was, now))
        if had != has:
            yield f"{name} is a new source" if has else f"{name} is no longer a source"
        elif has and was and now and now.status != "ok":
            yield f"{name} is {now.status}"
        elif has and was and was.status != "ok":
            yield f"{name} was {was.status}"


def _share_remapped(earlier: Snapshot, later: Snapshot) -> np.ndarray:
    was, now = (
        one.streets.groupby(["zone", "street"])["length_m"].sum() for one in (earlier, later)
    )
    changed_m = now.sub(was, fill_value=0).abs().groupby("zone").sum()
    length_m = np.maximum(earlier.scores["length_m"], later.scores["length_m"])
    return np.asarray((changed_m.reindex(length_m.index) / length_m).fillna(0))
