"""Split the incidents in time, score every method on the earlier ones, and measure each."""

import logging
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import product
from typing import Any
from zoneinfo import ZoneInfo

import geopandas as gpd
import pandas as pd

from wayscore.arrays import Floats
from wayscore.artifact.manifest import Manifest
from wayscore.errors import WayscoreError, about
from wayscore.evaluation.measures import RADII_M, SHARES, Estimate, Outcomes
from wayscore.evaluation.methods import Method, baselines, graded
from wayscore.evaluation.trips import Trips
from wayscore.evidence.table import Kind, could_be_after
from wayscore.matching.index import StreetIndex
from wayscore.matching.reports import spots_of
from wayscore.progress import track
from wayscore.scoring.severity import is_violent
from wayscore.scoring.surroundings import Surroundings

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
MIN_INCIDENTS = 30
KERNELS_M = (15.0, 25.0, 40.0, 60.0, 90.0)
HALF_LIVES_DAYS = (180.0, 730.0, 1825.0, 7300.0)

_HEADLINE_M = 50


@dataclass(frozen=True)
class Subject:
    """One mode's streets, with all the evidence that there is."""

    manifest: Manifest
    nodes: gpd.GeoDataFrame
    edges: gpd.GeoDataFrame
    features: gpd.GeoDataFrame
    evidence: gpd.GeoDataFrame
    mode: str


@dataclass(frozen=True)
class Design:
    split: datetime | None = None  # by default, the last quarter of the incidents is held out
    until: datetime | None = None
    trips: int = 200
    overhead: float = 20.0
    seed: int = 0
    tune: bool = False


@dataclass(frozen=True)
class Backtest:
    summary: dict[str, Any]
    hit_curves: dict[str, tuple[Floats, Floats]]


def run_backtest(subject: Subject, design: Design) -> Backtest:
    """Only what is dated before the split reaches a score."""
    manifest, zone = subject.manifest, subject.manifest.zone
    index = StreetIndex(subject.edges, manifest.plane)
    end = min(design.until or manifest.as_of, manifest.as_of)
    city = Surroundings(
        subject.mode, index, subject.features, subject.evidence, end, zone, manifest.scoring
    )
    past, later = _split(city, design.split, zone)

    def draw_trips(seed: int) -> Trips:
        return Trips(subject.nodes, subject.edges, manifest.plane, count=design.trips, seed=seed)

    trips, methods, tuned = draw_trips(design.seed), [graded(past)], None
    if design.tune:
        tuned = _tune(past, draw_trips(design.seed + 1), zone, design)
        methods.append(graded(_with(past, tuned), "tuned", "wayscore, tuned"))
    methods += baselines(past)

    violent = later[is_violent(later["label"])]
    groups = {"all": later, "violent": violent if len(violent) >= MIN_INCIDENTS else violent[:0]}
    outcomes = {name: _outcomes(rows, city, design) for name, rows in groups.items()}
    summary = {
        "format_version": FORMAT_VERSION,
        "city": manifest.city,
        "mode": city.mode,
        "split": past.as_of.astimezone(zone).isoformat(),
        "trips": design.trips,
        "overhead": design.overhead,
        "seed": design.seed,
        "incidents": {
            "before": len(past.evidence_of(Kind.CRIME)),
            "after": len(later),
            "violent_after": len(violent),
        },
        "warnings": manifest.warnings(),
        "tuned": tuned,
        "methods": {method.key: _measure(method, trips, outcomes, design) for method in methods},
    }
    return Backtest(summary, {m.key: outcomes["all"].hit_curve(m.riskiness) for m in methods})


def _split(
    city: Surroundings, split: datetime | None, zone: ZoneInfo
) -> tuple[Surroundings, gpd.GeoDataFrame]:
    """Return what was known then, and the later incidents. One across the split is in neither."""
    crimes = spots_of(city.evidence_of(Kind.CRIME))
    if crimes.empty:
        raise WayscoreError(
            "a back-test needs incidents, and there are none before "
            f"{city.as_of.astimezone(zone).date()}; "
            "add a source, run it, or test until a later date"
        )
    if split is None:
        last_quarter = crimes["time"].quantile(0.75, interpolation="higher").tz_convert(zone)
        split = datetime.combine(last_quarter.date(), datetime.min.time(), zone)
    before, later = (~could_be_after(crimes, split)).sum(), crimes[crimes["time"] >= split]
    if min(before, len(later)) < MIN_INCIDENTS:
        first, last, day = (
            pd.Timestamp(time).tz_convert(zone).date()
            for time in (crimes["time"].min(), crimes["time"].max(), split)
        )
        raise WayscoreError(
            f"too little data for a back-test: it needs {MIN_INCIDENTS} incidents before {day} and "
            f"{MIN_INCIDENTS} after, and has {before} and {len(later)}, from {first} to {last}"
        )
    return replace(city, all_evidence=city.evidence, as_of=split), later


def _outcomes(incidents: gpd.GeoDataFrame, city: Surroundings, design: Design) -> Outcomes:
    return Outcomes(incidents, city.index, max_m=city.scoring.max_match_m, seed=design.seed)


def _measure(
    method: Method, trips: Trips, outcomes: dict[str, Outcomes], design: Design
) -> dict[str, Any]:
    log.info("Testing: %s", method.title)
    routes = trips.routes(method.algorithm, method.by_street, design.overhead)
    taken, direct = trips.streets(routes), trips.streets(trips.shortest)

    def plain(estimate: Estimate | None) -> dict[str, float] | None:
        return estimate._asdict() if estimate else None

    return {
        "title": method.title,
        "extra_length": trips.length_m(routes) / trips.length_m(trips.shortest) - 1,
        "exposure_ratio": {
            name: {f"{r} m": plain(later.exposure_ratio(taken, direct, r)) for r in RADII_M}
            for name, later in outcomes.items()
        },
        "hit_rate": {
            name: {f"{s:.0%}": plain(later.hit_rate(method.riskiness, s)) for s in SHARES}
            for name, later in outcomes.items()
        },
    }


def _tune(past: Surroundings, trips: Trips, zone: ZoneInfo, design: Design) -> dict[str, float]:
    """Back-test each kernel and half-life within the earlier incidents, on trips of their own."""
    with about("--tune, which splits the earlier incidents again"):
        earliest, held_out = _split(past, None, zone)
    outcomes = _outcomes(held_out, past, design)

    def exposure(settings: dict[str, float]) -> float:
        method = graded(_with(earliest, settings))
        taken = trips.streets(trips.routes(method.algorithm, method.by_street, design.overhead))
        return outcomes.exposure(taken, _HEADLINE_M)

    risk = past.scoring.risk
    # The config's own settings come first, so they stay unless others do better.
    pairs = dict.fromkeys(
        [(risk.kernel_m, risk.half_life_days), *product(KERNELS_M, HALF_LIVES_DAYS)]
    )
    candidates = [{"kernel_m": kernel, "half_life_days": days} for kernel, days in pairs]
    return min(track(candidates, "Settings tried"), key=exposure)


def _with(around: Surroundings, settings: dict[str, float]) -> Surroundings:
    risk = around.scoring.risk.model_copy(update=settings)
    return replace(around, scoring=around.scoring.model_copy(update={"risk": risk}))
