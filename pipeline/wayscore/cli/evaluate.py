"""`wayscore evaluate`: do routes by these scores pass fewer of the incidents that came later?"""

from pathlib import Path
from typing import Annotated, Any

import typer

from wayscore.cli.across_sources import say_across_sources
from wayscore.cli.estimates import estimate_cell
from wayscore.cli.navigability import say_navigability
from wayscore.cli.options import AtOption, GraphArgument, JsonFlag, ModeOption, OverheadOption
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.routing import options

_OBJECTIVES = ("safety", "navigability")


def evaluate(
    graph: GraphArgument,
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="Score with the evidence before this date, and test on the rest. [default: test "
            "on the last quarter]",
        ),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="End the test period at this date.")
    ] = None,
    trips: Annotated[
        int, typer.Option(min=10, max=10_000, help="How many random trips to route.")
    ] = 200,
    overhead: OverheadOption = options.DEFAULT_OVERHEAD,
    seed: Annotated[
        int, typer.Option(min=0, help="The random seed of the trips and the confidence intervals.")
    ] = 0,
    mode: ModeOption = "walk",
    objective: Annotated[
        str, typer.Option(metavar="|".join(_OBJECTIVES), help="What to test the routes for.")
    ] = "safety",
    at: AtOption = None,
    counts: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A table of counts of walkers, to test footfall and risk against."
        ),
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(metavar="N", help="How many minutes a count lasted, if no column says."),
    ] = None,
    tune: Annotated[
        bool, typer.Option("--tune", help="Also fit the kernel and the decay, on earlier data.")
    ] = False,
    score_from: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SOURCES",
            help="With --test-on, the sources to score from, separated by commas. [default: all "
            "the others]",
        ),
    ] = None,
    test_on: Annotated[
        str | None,
        typer.Option(
            metavar="SOURCE", help="Score without this source, and test on its incidents."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The folder to write the results to. [default: <city>-evaluation]",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Back-test the scores on later incidents or another source, or measure how easy routes are."""
    from wayscore.analysis.evaluation import request
    from wayscore.analysis.evaluation.across_sources import choose_sources
    from wayscore.config import load_config
    from wayscore.refresh.stages import evidence_to_test
    from wayscore.store.paths import Folder
    from wayscore.store.versions import is_config

    asked = request.EvaluationRequest(
        objective=objective,
        as_of=as_of,
        until=until,
        trips=trips,
        overhead=overhead,
        seed=seed,
        at=at,
        counts=counts,
        minutes=minutes,
        tune=tune,
        score_from=tuple(name.strip() for names in score_from or () for name in names.split(",")),
        test_on=test_on,
    )
    if test_on is not None and is_config(graph):  # Reading the sources may take minutes.
        choose_sources([one.name for one in load_config(graph).sources], asked.score_from, test_on)
    subject = evidence_to_test(graph, mode)
    found = request.evaluate(subject, asked)

    path = output or Path(f"{subject.manifest.city}-evaluation")
    if "evaluation.json" in found.files:  # An earlier test's would pass for this one's.
        (Folder.at(path) / "agreement.png").remove()
    for name, content in found.files.items():
        Folder.at(path).write(name, content)
    warn(found.summary.get("warnings") or subject.warnings())
    if as_json:
        say_json(found.summary)
        return
    say(found.caption)
    if test_on is not None:
        say_across_sources(found.summary)
    else:
        (_say_summary if objective == "safety" else say_navigability)(found.summary)
    say(f"\nPlots, and every figure with its interval: {path}")


def _say_summary(summary: dict[str, Any]) -> None:
    for say_part in (_say_exposure, _say_seclusion_and_turns, _say_hit_rate):
        say_part(summary["methods"])
    _say_agreement(summary["methods"], summary["counts"])
    if tuned := summary["tuned"]:
        settings = ", ".join(f"{name}: {value:g}" for name, value in tuned.items())
        say(f"\nThe tuned settings, for the config:\n  scoring: {{risk: {{{settings}}}}}")


def _say_exposure(methods: dict[str, Any]) -> None:
    say("\nLater incidents near the routes, as a ratio to the shortest routes (95% interval):\n")
    rows: list[tuple[str, ...]] = [("", "within 50 m", "violent only", "25 m", "100 m", "length")]
    for method in methods.values():
        ratio = method["exposure_ratio"]
        near = (estimate_cell(ratio[group]["50 m"]) for group in ("all", "violent"))
        others = (
            estimate_cell(ratio["all"][radius], interval=False) for radius in ("25 m", "100 m")
        )
        rows.append((method["title"], *near, *others, f"{method['extra_length']:+.0%}"))
    say_table(rows, align="<>>>>>")


def _say_seclusion_and_turns(methods: dict[str, Any]) -> None:
    say("\nSecluded length as such a ratio, and the trips that have over 100 m more of it:\n")
    seclusion = [
        (m["title"], estimate_cell(m["seclusion_ratio"]), estimate_cell(m["lonelier_share"], ".1%"))
        for m in methods.values()
    ]
    say_table([("", "secluded", "lonelier trips"), *seclusion], align="<>>")

    say("\nSteps of the directions, turns, and turns with nothing to go by, as such ratios:\n")
    names = "step_ratio", "turn_ratio", "blind_turn_ratio"
    turns = [(m["title"], *(estimate_cell(m[name]) for name in names)) for m in methods.values()]
    say_table([("", "steps", "turns", "blind turns"), *turns], align="<>>>")


def _say_hit_rate(methods: dict[str, Any]) -> None:
    say("\nLater incidents on the riskiest share of the streets' length:\n")
    hits = [
        (m["title"], *(estimate_cell(hit, ".0%") for hit in m["hit_rate"]["all"].values()))
        for m in methods.values()
    ]
    say_table([("", "1%", "5%", "10%"), *hits], align="<>>>")
    say("wayscore ranks them here by incident risk, before footfall and seclusion.")


def _say_agreement(methods: dict[str, Any], counts: dict[str, Any] | None) -> None:
    if counts is None:
        say("\nFor footfall and per-walker agreement, add --counts FILE, with counts of walkers.")
        return
    say(f"\nRank correlations over {counts['sites']:,} sites counted by {counts['period']}.")
    say(f"Footfall, with the counted walkers: {estimate_cell(counts['footfall_agreement'])}")
    say("Risk per metre, with later violent offences per counted walker:\n")
    say_table(
        [(m["title"], estimate_cell(m["per_walker_agreement"])) for m in methods.values()],
        align="<>",
    )
