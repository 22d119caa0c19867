"""`wayscore evaluate`: do routes by these scores pass fewer of the incidents that came later?"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wayscore.cli.options import GraphArgument, JsonFlag, ModeOption, OverheadOption
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.routing import options

if TYPE_CHECKING:
    from wayscore.artifact.manifest import Manifest
    from wayscore.evaluation.backtest import Backtest


def evaluate(
    graph: GraphArgument,
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="Score with what came before it; test on the rest. [default: the last quarter]",
        ),
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="End the test here.")] = None,
    trips: Annotated[int, typer.Option(min=10, max=10_000, help="How many random trips.")] = 200,
    overhead: OverheadOption = options.DEFAULT_OVERHEAD,
    seed: Annotated[int, typer.Option(min=0, help="For the trips and the intervals.")] = 0,
    mode: ModeOption = "walk",
    tune: Annotated[
        bool, typer.Option("--tune", help="Also fit the kernel and the decay, on earlier data.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A folder. [default: <city>-evaluation]")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Back-test the scores on later incidents, beside simpler rules."""
    from wayscore.evaluation.backtest import Design, run_backtest
    from wayscore.stages import evidence_to_test
    from wayscore.tables import parse_moment

    options.check_options(None, "safety", overhead)
    subject = evidence_to_test(graph, mode)
    manifest = subject.manifest
    split, end = (
        None if text is None else parse_moment(text, manifest.zone, name=name)
        for name, text in (("--as-of", as_of), ("--until", until))
    )
    backtest = run_backtest(subject, Design(split, end, trips, overhead, seed, tune))

    folder = output or Path(f"{manifest.city}-evaluation")
    _save(backtest, manifest, folder)
    warn(manifest.warnings())
    if as_json:
        say_json(backtest.summary)
    else:
        _say_summary(backtest.summary)
        say(f"\nPlots, and every figure with its interval: {folder}")


def _caption(summary: dict[str, Any]) -> str:
    counts, day = summary["incidents"], summary["split"][:10]
    return (
        f"{summary['city']}: scored on {counts['before']:,} incidents before {day}, "
        f"tested on {counts['after']:,} later ones ({counts['violent_after']:,} violent). "
        f"{summary['trips']} trips, {summary['overhead']:g}% overhead."
    )


def _save(backtest: "Backtest", manifest: "Manifest", path: Path) -> None:
    from wayscore.evaluation.plots import plot_exposure, plot_hit_rate
    from wayscore.storage import Folder

    folder = Folder.at(path)
    caption = _caption(backtest.summary) + manifest.invented * " Invented evidence."
    folder.write_json("evaluation.json", backtest.summary)
    folder.write("exposure.png", plot_exposure(backtest, caption))
    folder.write("hit-rate.png", plot_hit_rate(backtest, caption))


def _say_summary(summary: dict[str, Any]) -> None:
    def cell(estimate: dict[str, float] | None, form: str, *, interval: bool = True) -> str:
        if not estimate:
            return "-"
        value, low, high = (format(number, form) for number in estimate.values())
        return f"{value} ({low}-{high})" if interval else value

    methods = summary["methods"].values()
    say(_caption(summary))
    say("\nLater incidents near the routes, as a ratio to the shortest routes (95% interval):\n")
    rows: list[tuple[str, ...]] = [("", "within 50 m", "violent only", "25 m", "100 m", "length")]
    for method in methods:
        ratio = method["exposure_ratio"]
        near = (cell(ratio[group]["50 m"], ".2f") for group in ("all", "violent"))
        others = (cell(ratio["all"][radius], ".2f", interval=False) for radius in ("25 m", "100 m"))
        rows.append((method["title"], *near, *others, f"{method['extra_length']:+.0%}"))
    say_table(rows, align="<>>>>>")

    say("\nLater incidents on the riskiest share of the streets' length:\n")
    hits = [
        (m["title"], *(cell(hit, ".0%") for hit in m["hit_rate"]["all"].values())) for m in methods
    ]
    say_table([("", "1%", "5%", "10%"), *hits], align="<>>>")
    if tuned := summary["tuned"]:
        settings = ", ".join(f"{name}: {value:g}" for name, value in tuned.items())
        say(f"\nThe tuned settings, for the config:\n  scoring: {{risk: {{{settings}}}}}")
