"""What a reader should know of each source: its period, and how well it gives dates and places."""

from collections.abc import Iterator, Mapping

import pandas as pd

from wayscore.analysis.explain import Explainer
from wayscore.analysis.hotspots.results import SourceNote
from wayscore.evidence.matching.reach import is_precise
from wayscore.evidence.table import EvidenceKind
from wayscore.runtime.plurals import agreeing, counted
from wayscore.store.manifest import Manifest
from wayscore.store.source_fit import SourceFit

_MONTH_S = 28 * 86_400


def describe_sources(
    manifest: Manifest, explainer: Explainer, fixed_points: Mapping[str, int]
) -> list[SourceNote]:
    evidence, described = explainer.inputs.evidence, []
    for name, summary in manifest.sources.items():
        rows = evidence[evidence["source"] == name]
        dated = rows[["time", "span_s"]].dropna().sort_values("time")
        ends = dated.iloc[[0, -1]].itertuples(index=False) if len(dated) else ()
        first, last = [(explainer.date(*end) or "")[:10] for end in ends] or (None, None)
        incidents = rows[rows["kind"] == EvidenceKind.CRIME]
        notes = ["Its records are invented."] * summary.invented
        if len(incidents):
            notes += _of_incidents(incidents, explainer.crimes.fits[name], fixed_points.get(name))
        described.append(SourceNote(name, summary.kind, len(rows), first, last, notes))
    return described


def _of_incidents(rows: pd.DataFrame, fit: SourceFit, points: int | None) -> Iterator[str]:
    if (rows["span_s"] >= _MONTH_S).all():
        yield "It gives no day or hour, so its incidents count the same by day and by night."
    if points:
        yield (
            f"Its records share {counted(points, 'point')}, as anonymised ones do. The "
            "street with the point is not always the street of the incident."
        )
    if vague := int((~is_precise(rows)).sum()):
        are = agreeing(vague, "is", "are")
        yield f"{vague:,} of its {counted(len(rows), 'incident')} {are} placed only vaguely."
    if fit.scaled_up:
        yield (
            "It holds only a sample of what happens, so each incident also stands for others "
            f"within about {fit.scaled_up.width_m:,.0f} m."
        )
