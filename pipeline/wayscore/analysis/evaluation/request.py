"""Evaluate as a command or an output asks for it, and return the files to keep."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from wayscore.analysis.evaluation import plots
from wayscore.analysis.evaluation.across_sources import compare_sources
from wayscore.analysis.evaluation.backtest import BacktestDesign, run_backtest
from wayscore.analysis.evaluation.data import BacktestData
from wayscore.analysis.evaluation.navigability import measure_navigability
from wayscore.errors import WayscoreError, check_choice
from wayscore.routing.options import DEFAULT_OVERHEAD, check_options
from wayscore.runtime.plurals import counted
from wayscore.scoring.footfall.counts import read_counts
from wayscore.tables import parse_moment


class Evaluation(NamedTuple):
    summary: dict[str, Any]
    caption: str
    files: dict[str, bytes]


@dataclass(frozen=True, kw_only=True)
class EvaluationRequest:
    """The options of `wayscore evaluate`, checked."""

    objective: str = "safety"
    as_of: str | None = None
    until: str | None = None
    trips: int = 200
    overhead: float = DEFAULT_OVERHEAD
    seed: int = 0
    at: str | None = None
    counts: Path | str | None = None
    minutes: float | None = None
    tune: bool = False
    score_from: tuple[str, ...] = ()
    test_on: str | None = None

    def __post_init__(self) -> None:
        check_options(None, "safety", self.overhead)
        check_choice("objective", self.objective, ("safety", "navigability"))
        if self.objective != "safety" and (self.as_of or self.until or self.counts or self.tune):
            raise WayscoreError(
                "--as-of, --until, --counts and --tune are for the objective safety"
            )
        if self.minutes is not None and not (self.counts and 0 < self.minutes <= 24 * 60):
            raise WayscoreError(
                "`--minutes` needs `--counts`, and must be above 0 and at most 1440"
            )
        if self.score_from and self.test_on is None:
            raise WayscoreError("--score-from needs --test-on, with the source to test on")
        if self.test_on in self.score_from:
            raise WayscoreError(
                f"{self.test_on} cannot be both scored from and tested on; to test its earlier "
                "incidents on its later ones, leave out --score-from and --test-on"
            )
        if self.test_on is not None and (unused := self._options_of_routes()):
            raise WayscoreError(f"--test-on compares streets, not routes, and takes no {unused[0]}")

    def _options_of_routes(self) -> list[str]:
        names = "objective", "trips", "overhead", "at", "counts", "tune"
        return [f"--{name}" for name in names if getattr(self, name) != getattr(type(self), name)]


def evaluate(data: BacktestData, asked: EvaluationRequest) -> Evaluation:
    zone = data.manifest.zone
    split, end = (
        None if text is None else parse_moment(text, zone, name=name)
        for name, text in (("--as-of", asked.as_of), ("--until", asked.until))
    )
    sites = read_counts(Path(asked.counts), zone, minutes=asked.minutes) if asked.counts else None
    design = BacktestDesign(
        split, end, asked.trips, asked.overhead, asked.seed, asked.tune, asked.at, sites
    )
    if asked.test_on is not None:
        return _across_sources(data, design, asked.score_from, asked.test_on)
    return (_safety if asked.objective == "safety" else _navigability)(data, design)


def _safety(data: BacktestData, design: BacktestDesign) -> Evaluation:
    backtest = run_backtest(data, design)
    summary, counts = backtest.summary, backtest.summary["incidents"]
    caption = (
        f"{summary['city']}: scored on {counts['before']:,} incidents before "
        f"{summary['split'][:10]}, tested on {counts['after']:,} later ones "
        f"({counts['violent_after']:,} violent). "
        f"{counted(summary['trips'], 'trip')} by {summary['period']}, "
        f"{summary['overhead']:g}% overhead."
    )
    shown = caption + data.manifest.invented * " Invented evidence."
    files = {
        "evaluation.json": _as_json(summary),
        "exposure.png": plots.plot_exposure(backtest, shown),
        "hit-rate.png": plots.plot_hit_rate(backtest, shown),
        "routes.png": plots.plot_routes(backtest, shown),
    }
    if summary["counts"]:
        files["agreement.png"] = plots.plot_agreement(backtest, shown)
    return Evaluation(summary, caption, files)


def _across_sources(
    data: BacktestData, design: BacktestDesign, score_from: tuple[str, ...], test_on: str
) -> Evaluation:
    found = compare_sources(data, design, score_from, test_on)
    scored, tested = found.summary["score_from"], found.summary["test_on"]
    caption = (
        f"{data.manifest.city}: scored on {scored['incidents']:,} incidents of "
        f"{', '.join(scored['sources'])}, tested on {tested['incidents']:,} of {test_on}."
    )
    shown = caption + data.manifest.invented * " Invented evidence."
    files = {
        "across-sources.json": _as_json(found.summary),
        "across-sources.png": plots.plot_across_sources(found, shown),
    }
    return Evaluation(found.summary, caption, files)


def _navigability(data: BacktestData, design: BacktestDesign) -> Evaluation:
    summary = measure_navigability(data, design)
    low_m, high_m = summary["apart_m"]
    caption = (
        f"{summary['city']}, {summary['mode']}: {counted(summary['trips'], 'trip')} of "
        f"{low_m / 1000:g} to {high_m / 1000:g} km by {summary['period']}, "
        f"{summary['overhead']:g}% overhead."
    )
    files = {
        "navigability.json": _as_json(summary),
        "navigability.png": plots.plot_navigability(summary, caption),
    }
    return Evaluation(summary, caption, files)


def _as_json(summary: dict[str, Any]) -> bytes:
    return json.dumps(summary, indent=2).encode() + b"\n"
