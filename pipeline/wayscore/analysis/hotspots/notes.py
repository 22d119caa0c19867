"""What else a reader should be told of a stretch. Each function yields a sentence, or none."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.hotspots.causes import Cause
from wayscore.analysis.hotspots.pieces import Zone
from wayscore.analysis.hotspots.ranking import Finding
from wayscore.analysis.hotspots.risk import GENERAL_FACTORS
from wayscore.analysis.hotspots.stretches import Stretch, Stretches
from wayscore.analysis.zones.files import some_of

_ABOUT_AVERAGE = 1.05
_LEAST_DRAWBACK = 0.05
_SHARED_WEIGHT = 0.2


def of_level(ratio: float) -> Iterator[str]:
    if ratio < _ABOUT_AVERAGE:
        yield "Its figure is no higher than that of the city's average street."


def raised_apart_from(finding: Finding, findings: list[Finding]) -> list[Stretch]:
    """Return the stretches that a finding raises, but for roads that the list has elsewhere."""
    listed = {one.stretch.road for one in findings}
    return [one for one in finding.raised if one.road not in listed]


def of_raised(raised: list[Stretch], *, has_more: bool) -> Iterator[str]:
    names = [one.name for one in raised if one.name]
    if has_more:
        names.append("other ways around")
    elif unnamed := len(raised) - len(names):
        names.append("an unnamed way" if unnamed == 1 else f"{unnamed} unnamed ways")
    if names:
        yield f"Affected by the same cause, and not listed separately: {', '.join(names)}."


def of_drawbacks(causes: list[Cause]) -> Iterator[str]:
    """Name what could be mended, among the causes of one walker's risk."""
    if said := [
        f"{cause.words} ({cause.share:.0%})"
        for cause in causes
        if cause.share >= _LEAST_DRAWBACK and cause.factor not in ("crime", *GENERAL_FACTORS)
    ]:
        yield f"Adding to one walker's risk: {'; '.join(said)}."


def of_shared(finding: Finding, findings: list[Finding]) -> Iterator[str]:
    own = finding.incidents

    def shares_with(other: pd.DataFrame) -> bool:
        both = np.intersect1d(own.index, other.index, assume_unique=True)
        if not len(both):
            return False
        is_on = (own.loc[both, "position"] == "on") & (other.loc[both, "position"] == "on")
        weight = np.minimum(own.loc[both, "share"], other.loc[both, "share"]).sum()
        return bool(is_on.any() or weight >= _SHARED_WEIGHT)

    ranked = enumerate(findings, 1)
    if ranks := [str(n) for n, one in ranked if one is not finding and shares_with(one.incidents)]:
        yield f"Some of its incidents also count for no. {some_of(ranks)}."


def of_borders(
    stretch: Stretch, stretches: Stretches, zone: Zone, zones: list[Zone]
) -> Iterator[str]:
    pieces, others = stretches.pieces, [one for one in zones if one is not zone]
    length_m = pieces.length_m[stretch.pieces]
    if sharing := [
        str(one.name)
        for one in others
        if length_m @ np.isin(stretch.pieces, one.pieces) >= length_m.sum() / 2
    ]:
        yield f"Much of it also lies in {some_of(sharing)}, or along the border."
    road = np.flatnonzero(stretches.roads.number == stretch.road)
    outside = road[~np.isin(road, zone.pieces) & (stretches.density[road] >= stretch.level / 2)]
    beyond = outside[shapely.dwithin(pieces.lines[outside], pieces.shape(stretch.pieces), 1.0)]
    if zone.name and len(beyond):
        into = [str(one.name) for one in others if np.isin(beyond, one.pieces).any()]
        yield f"It goes on beyond the border{f', into {some_of(into)}' if into else ''}."
