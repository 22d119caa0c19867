"""Compare a night's scores with those that it would have had without each source."""

import numpy as np
import pandas as pd

from wayscore.analysis.influence.causes import likely_cause
from wayscore.analysis.influence.other_scores import changed_scores, differs_by_share
from wayscore.analysis.influence.rescoring import Rescoring, Without
from wayscore.analysis.influence.routes import Streets, count_changes
from wayscore.analysis.influence.trips import Trip, choose_trips
from wayscore.config.city import Mode
from wayscore.runtime.arrays import Floats
from wayscore.scored.drafts import Draft
from wayscore.store.influence import PERIODS, Effect, Influence, Period, SourceInfluence

_DECIMALS = 6


def measure_influence(
    draft: Draft, mode: Mode, rescoring: Rescoring, edges: pd.DataFrame, *, trips: int
) -> Influence:
    """The draft must hold this mode's tables already."""
    risk, risks, sources = rescoring.risk, {}, {}
    for group in rescoring.groups:
        without = rescoring.without([group])
        risks[group], sources[group] = without.risk, _compare(rescoring, group, without, edges)

    chosen = list(choose_trips(draft.map.nodes(mode), edges, draft.map.plane, mode, trips))
    if chosen:
        turns = draft.table(f"{mode}/turns", "from_edge", "to_edge", "trouble_m")
        streets = Streets.of(edges, turns, draft.manifest.scoring.detours.per_metre)
        changes = count_changes(streets, chosen, risk, list(risks.values()))
        for source, counts in zip(sources.values(), changes.tolist(), strict=True):
            source.day.trips_changed, source.night.trips_changed = counts
            if any(counts):
                source.changes_risk, source.other_changes, source.cause = True, [], None

    of_map = next(iter(risks.values())) if len(risks) == 1 else rescoring.without(risks).risk
    together = _share(risk - of_map, risk)
    one_by_one = sum(_share(risk - other, risk) for other in risks.values())
    return Influence(
        mode=mode,
        trips=len(chosen),
        trip_length_m=_lengths_m(chosen),
        map_share=_by_period(1 - together),
        overlap_share=_by_period(together - one_by_one),
        sources=sources,
    )


def add_other_mode(influence: Influence, rescoring: Rescoring, edges: pd.DataFrame) -> None:
    """Note what the sources that change no risk in the compared mode change in this one."""
    for group, source in influence.sources.items():
        if not source.changes_risk and rescoring.may_matter(group):
            source.other_changes += changed_scores(
                rescoring, group, rescoring.without([group]), edges
            )


def _compare(
    rescoring: Rescoring, group: str, without: Without, edges: pd.DataFrame
) -> SourceInfluence:
    risk, added = rescoring.risk, rescoring.risk - without.risk
    day, night = (
        Effect(risk_share=share, moved_share=moved, trips_changed=0)
        for share, moved in zip(_share(added, risk), _share(np.abs(added), risk), strict=True)
    )
    source = SourceInfluence(
        day=day, night=night, changes_risk=differs_by_share(risk, without.risk)
    )
    if not source.changes_risk:
        source.cause = likely_cause(rescoring, group, without)
        if rescoring.may_matter(group):
            source.other_changes = changed_scores(rescoring, group, without, edges)
    return source


def _share(part: Floats, risk: Floats) -> Floats:
    """Of the risk of all streets, by day and by night."""
    total = risk.sum(axis=0)
    return _rounded(np.divide(part.sum(axis=0), total, out=np.zeros(2), where=total > 0))


def _rounded(shares: Floats) -> Floats:
    return shares.round(_DECIMALS) + 0.0  # The sum turns -0.0 into 0.0.


def _by_period(shares: Floats) -> dict[Period, float]:
    return dict(zip(PERIODS, _rounded(shares).tolist(), strict=True))


def _lengths_m(trips: list[Trip]) -> tuple[int, int] | None:
    lengths_m = [round(trip.length_m) for trip in trips]
    return (min(lengths_m), max(lengths_m)) if trips else None
