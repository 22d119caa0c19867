"""`wayscore tasks` and `wayscore jobs`: what one worker should take on."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import wayscore
from wayscore.cli import options as shared
from wayscore.cli import plans
from wayscore.cli.output import say, say_table
from wayscore.dispatch import options
from wayscore.runtime.plurals import agreeing, counted

if TYPE_CHECKING:
    from wayscore.dispatch.plan import Plan

StartOption = Annotated[str, typer.Option("--from", metavar="A", help=shared.FROM_HELP)]


def tasks(
    graph: shared.GraphArgument,
    table: Annotated[
        Path,
        typer.Option("--tasks", metavar="CSV", help="A table of tasks, with lat, lon and reward."),
    ],
    a: StartOption,
    b: Annotated[str, typer.Option("--to", metavar="B", help=shared.TO_HELP)],
    via: Annotated[
        list[str] | None,
        typer.Option(
            metavar="POINT", help="A place that the preferred way passes. May be repeated."
        ),
    ] = None,
    overhead: Annotated[
        float,
        typer.Option(
            metavar="PERCENT", help="How much longer than the preferred way a route may be."
        ),
    ] = options.TASK_OVERHEAD,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="|".join(options.TASK_SEARCHES),
            help="The exact search, or one of four heuristics.",
        ),
    ] = "exact",
    nearest: Annotated[
        int,
        typer.Option(
            metavar="K", help="How many of the nearest tasks the algorithm kgh tries next."
        ),
    ] = options.NEAREST,
    mode: shared.ModeOption = "walk",
    risk_weight: plans.RiskWeightOption = 0.0,
    at: shared.AtOption = None,
    geojson: plans.GeoJsonOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """List the best trades of detour against reward for tasks along a way."""
    plans.check_destination(geojson)
    plan = wayscore.tasks(
        wayscore.load(graph, mode),
        table,
        a,
        b,
        via=via or (),
        overhead=overhead,
        algorithm=algorithm,
        nearest=nearest,
        risk_weight=risk_weight,
        at=at,
    )
    plans.hand_over(plan, geojson, as_json, _say_skyline)


def jobs(
    graph: shared.GraphArgument,
    table: Annotated[
        Path,
        typer.Option(
            "--jobs",
            metavar="CSV",
            help="A table of jobs, with lat, lon, utility, start, and end or minutes.",
        ),
    ],
    a: StartOption,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="When the shift starts, such as 09:00 or 2024-01-31T09:00."
        ),
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="When the shift ends.")] = None,
    budget_km: Annotated[
        float | None,
        typer.Option(
            metavar="KM", help="The most kilometres of travel in the shift. [default: no limit]"
        ),
    ] = None,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="NAME", help=f"How to choose the jobs: {', '.join(options.JOB_SEARCHES)}."
        ),
    ] = "exact",
    mode: shared.ModeOption = "walk",
    risk_weight: plans.RiskWeightOption = 0.0,
    rush_hour: plans.RushHourFlag = False,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The random seed of the algorithm `random`.")
    ] = 0,
    date_order: plans.DateOrderOption = None,
    geojson: plans.GeoJsonOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """Choose the jobs, each at a fixed place and time, that pay most in one shift."""
    plans.check_destination(geojson)
    plan = wayscore.jobs(
        wayscore.load(graph, mode),
        table,
        a,
        start=start,
        end=end,
        budget_km=budget_km,
        algorithm=algorithm,
        risk_weight=risk_weight,
        rush_hour=rush_hour,
        seed=seed,
        date_order=date_order,
    )
    plans.hand_over(plan, geojson, as_json, _say_jobs)


def _say_skyline(plan: "Plan") -> None:
    figures = plan.summary
    say(
        f"The preferred way is {figures['preferred_length_m']:,.0f} m. Within "
        f"{figures['budget_m']:,.0f} m, {figures['in_reach']:,} of "
        f"{counted(figures['read'], 'task')} {agreeing(figures['in_reach'], 'is', 'are')} "
        "in reach.\n"
    )
    rows = [
        (
            f"{route['detour_m']:,.0f} m",
            f"{route['reward']:,.10g}",
            f"{route['length_m']:,.0f} m",
            f"{route['risk']:,.2f}",
            ", ".join(map(_name, route["ids"], route["rows"])),
        )
        for route in figures["skyline"]
    ]
    if rows:
        say_table([("detour", "reward", "length", "risk", "tasks"), *rows], align=">>>><")
    elif figures["preferred_length_m"]:
        say("No route with a task was found. A larger --overhead may allow one.")
    else:
        say("No route with a task was found. For a round trip, give its far end as --via.")


def _say_jobs(plan: "Plan") -> None:
    figures = plan.summary
    if limits := [
        f"{verb} at {datetime.fromisoformat(figures[key]):%Y-%m-%d %H:%M}"
        for key, verb in (("start", "starts"), ("end", "ends"))
        if figures[key]
    ]:
        say(f"The shift {' and '.join(limits)}.")
    say(
        f"{figures['taken']:,} of the shift's {counted(figures['in_shift'], 'job')} "
        f"{agreeing(figures['taken'], 'pays', 'pay')} "
        f"{figures['utility']:,.10g}, for {figures['total_length_m'] / 1000:,.1f} km of travel."
    )
    rows = [
        (
            _name(job.id, job.row),
            f"{job.start:%Y-%m-%d %H:%M}",
            f"{job.end:%H:%M}",
            f"{job.utility:,.10g}",
            f"{job.length_m:,.0f} m",
            plans.minutes(job.travel_s),
        )
        for job in plan.table.itertuples()
    ]
    if rows:
        say()
        say_table([("job", "start", "end", "pay", "way there", "time"), *rows], align="<<<>>>")


def _name(given: str, row: int) -> str:
    return given or f"row {row}"
