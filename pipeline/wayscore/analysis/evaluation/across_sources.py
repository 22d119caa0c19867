"""Score the streets from some sources, and see where the incidents of another one lie."""

import logging
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from wayscore.analysis.evaluation.backtest import FORMAT_VERSION, Backtest, BacktestDesign
from wayscore.analysis.evaluation.data import BacktestData
from wayscore.analysis.evaluation.intervals import Estimate, as_json
from wayscore.analysis.evaluation.measures import SHARES, LaterIncidents
from wayscore.analysis.evaluation.methods import risk_per_metre
from wayscore.analysis.evaluation.split import MIN_INCIDENTS
from wayscore.errors import WayscoreError, suggest
from wayscore.evidence.matching.reports import spots_of
from wayscore.evidence.table import EvidenceKind, could_be_after, end_of_span
from wayscore.runtime.arrays import Floats
from wayscore.runtime.plurals import agreeing, counted
from wayscore.scoring.crime import incident_rate, weigh_crimes
from wayscore.scoring.inputs import ScoringInputs
from wayscore.store.manifest import Manifest

log = logging.getLogger(__name__)

TOP_SHARES = (*SHARES, 0.20)


class _Ranking(NamedTuple):
    title: str
    riskiness: Floats  # of each street, per metre
    tested_on: LaterIncidents


def choose_sources(known: Collection[str], score_from: Sequence[str], test_on: str) -> list[str]:
    """Return the sources to score from. Unless some are named, those are all the others."""
    for name in (*score_from, test_on):
        if name not in known:
            advice = suggest(name, known) if known else "the city has none"
            raise WayscoreError(f"there is no source {name!r}; {advice}")
    return [name for name in known if name in score_from or not (score_from or name == test_on)]


def compare_sources(
    data: BacktestData, design: BacktestDesign, score_from: Sequence[str], test_on: str
) -> Backtest:
    manifest = data.manifest
    city = data.known_at(min(design.until or manifest.as_of, manifest.as_of))
    crimes = city.evidence_of(EvidenceKind.CRIME)
    scored = crimes[crimes["source"].isin(choose_sources(manifest.sources, score_from, test_on))]
    tested = crimes[crimes["source"] == test_on]
    if design.split:
        scored = scored[~could_be_after(scored, design.split)]
        tested = tested[tested["time"] >= design.split]
    tested = _on_streets(tested, city)
    _check_enough(scored, tested, manifest, design.split, score_from, test_on)

    used = [name for name in manifest.sources if (scored["source"] == name).any()]
    rankings = _rankings(city, scored, tested, design, ", ".join(used), test_on)
    rates = {
        key: (one.title, [one.tested_on.hit_rate(one.riskiness, share) for share in TOP_SHARES])
        for key, one in rankings.items()
    }
    rates["chance"] = "Chance", [Estimate(share, share, share) for share in TOP_SHARES]
    why_no_forecast = _why_no_forecast(scored, tested, manifest, [*used, test_on])
    warnings = [*data.warnings(), *_warnings(manifest, score_from, used, test_on)]
    reached = city.length_m[rankings["sources"].riskiness > 0].sum() / city.length_m.sum()
    if reached < max(TOP_SHARES):
        warnings.append(
            f"The scored incidents reach only {reached:.0%} of the streets' length, so the rest "
            "of a larger share is filled by chance."
        )
    summary = {
        "format_version": FORMAT_VERSION,
        "city": manifest.city,
        "mode": data.mode,
        "seed": design.seed,
        "score_from": {"sources": used, **_describe(scored, manifest)},
        "test_on": {"source": test_on, **_describe(tested, manifest)},
        "claim": "agreement" if why_no_forecast else "forecast",
        "why_no_forecast": why_no_forecast,
        "warnings": warnings,
        "methods": {
            key: {
                "title": title,
                "hit_rate": {f"{s:.0%}": as_json(h) for s, h in zip(TOP_SHARES, hits, strict=True)},
            }
            for key, (title, hits) in rates.items()
        },
    }
    curves = {key: one.tested_on.hit_curve(one.riskiness) for key, one in rankings.items()}
    return Backtest(summary, curves)


def _rankings(
    city: ScoringInputs,
    scored: gpd.GeoDataFrame,
    tested: gpd.GeoDataFrame,
    design: BacktestDesign,
    score_from: str,
    test_on: str,
) -> dict[str, _Ranking]:
    def outcome(rows: gpd.GeoDataFrame) -> LaterIncidents:
        max_m = city.scoring.max_match_m
        return LaterIncidents(spots_of(rows), city.index, max_m=max_m, seed=design.seed)

    def by_rate(title: str, rows: gpd.GeoDataFrame, on: LaterIncidents, at: datetime) -> _Ranking:
        log.info("Scoring the streets: %s", title)
        inputs = replace(city, all_evidence=rows, as_of=at)
        vars(inputs).update(levels=city.levels, reach=city.reach, samples=city.samples)
        rate = incident_rate(inputs, weigh_crimes(inputs))
        return _Ranking(title, risk_per_metre(rate, inputs), on)

    whole, then = outcome(tested), min(design.split or city.as_of, city.as_of)
    rankings = {
        "sources": by_rate(f"Scored from {score_from}", scored, whole, then),
        "ceiling": by_rate(f"Ceiling: {test_on}, tested on itself", tested, whole, city.as_of),
    }
    if len(tested) >= 2 * len(scored):
        shuffled, count = tested.sample(frac=1, random_state=design.seed), len(scored)
        title = f"{count:,} of {test_on}, tested on the rest"
        rankings["same_number"] = by_rate(
            title, shuffled.iloc[:count], outcome(shuffled.iloc[count:]), city.as_of
        )
    footfall = city.footfall["footfall"].to_numpy(float)
    return rankings | {"footfall": _Ranking("The map's busiest streets", footfall, whole)}


def _on_streets(crimes: gpd.GeoDataFrame, city: ScoringInputs) -> gpd.GeoDataFrame:
    if crimes.empty:
        return crimes
    spots = spots_of(crimes).geometry
    street, _ = city.index.nearest(spots.x, spots.y, max_m=city.scoring.max_match_m)
    return crimes[street >= 0]


def _check_enough(
    scored: pd.DataFrame,
    tested: pd.DataFrame,
    manifest: Manifest,
    split: datetime | None,
    score_from: Sequence[str],
    test_on: str,
) -> None:
    day = split and split.astimezone(manifest.zone).date()
    if scored.empty:
        names = " or ".join(score_from) or f"any source but {test_on}"
        raise WayscoreError(
            f"there is no incident to score from in {names}{f' before {day}' if day else ''}"
            f"{_most_rejected(manifest, score_from)}"
        )
    if len(tested) < MIN_INCIDENTS:
        raise WayscoreError(
            f"too little data for a test: it needs {MIN_INCIDENTS} incidents on the streets"
            f"{f' from {day} on' if day else ''}, and {test_on} has {len(tested)}"
            f"{_most_rejected(manifest, [test_on])}"
        )


def _most_rejected(manifest: Manifest, names: Sequence[str]) -> str:
    for name in names:
        rejected = manifest.sources[name].rejected
        if sum(rejected.values()) > manifest.sources[name].used:
            reason = max(rejected, key=rejected.__getitem__)
            were = agreeing(rejected[reason], "was", "were")
            return f"; {counted(rejected[reason], 'record')} of {name} {were} rejected as {reason}"
    return ""


def _why_no_forecast(
    scored: pd.DataFrame, tested: pd.DataFrame, manifest: Manifest, names: Sequence[str]
) -> str | None:
    for name in names:
        if "stated_date" in manifest.sources[name].factor_settings:
            return f"{name} has a stated `date`, so its stories may be of any time"
    if could_be_after(scored, tested["time"].min()).any():
        return "not all that was scored comes before all that was tested; --as-of can part them"
    return None


def _describe(crimes: pd.DataFrame, manifest: Manifest) -> dict[str, Any]:
    ends = end_of_span(crimes) - pd.to_timedelta(crimes["span_s"].clip(upper=1), unit="s")
    first, last = (t.tz_convert(manifest.zone) for t in (crimes["time"].min(), ends.max()))
    return {"incidents": len(crimes), "first": first.isoformat(), "last": last.isoformat()}


def _warnings(
    manifest: Manifest, named: Sequence[str], used: Sequence[str], test_on: str
) -> Iterator[str]:
    for name in named:
        if name not in used:
            yield f"{name} gives no incident to score from, so it plays no part."
    kinds = {name: source.kind for name, source in manifest.sources.items()}
    if kinds[test_on] == "news" and any(kinds[name] == "news" for name in used):
        yield "An event that both sides report counts for only one, which lowers the figure."
