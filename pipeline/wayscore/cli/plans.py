"""The options and the output that the dispatch commands share."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli.output import say, say_json, warn
from wayscore.dispatch.options import DATE_ORDERS
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    from wayscore.dispatch.plan import Plan

_FAR_M = 100

GeoJsonOption = Annotated[
    Path | None,
    typer.Option("--geojson", metavar="FILE", help="Write the plan to this GeoJSON file."),
]
RiskWeightOption = Annotated[
    float,
    typer.Option(
        metavar="N",
        help="The price of risk. At 1, risk costs as much as travel on an average street.",
    ),
]
RushHourFlag = Annotated[
    bool,
    typer.Option(
        "--rush-hour",
        help="Slow down the streets that have no measured travel times, by a made-up curve.",
    ),
]
DateOrderOption = Annotated[
    str | None,
    typer.Option(metavar="|".join(DATE_ORDERS), help="How to read a date such as 03/04/2024."),
]


def check_destination(geojson: Path | None) -> None:
    """Before the work, which may be long."""
    if geojson and (geojson.is_dir() or not geojson.resolve().parent.is_dir()):
        cause = "it is a folder" if geojson.is_dir() else "its folder does not exist"
        raise WayscoreError(f"cannot write {geojson}: {cause}")


def hand_over(
    plan: "Plan", geojson: Path | None, as_json: bool, describe: Callable[["Plan"], None]
) -> None:
    from wayscore.store.paths import Folder

    summary = plan.summary
    warn(summary["warnings"])
    if geojson:
        content = json.dumps(plan.__geo_interface__, allow_nan=False).encode()
        Folder.at(geojson.parent).write(geojson.name, content)
    if as_json:
        say_json(summary)
        return
    describe(plan)
    if reasons := [f"{count:,} {reason}" for reason, count in summary["rejected"].items()]:
        say(f"\nRows set aside: {', '.join(reasons)}.")
    if (moved_m := summary["furthest_snap_m"]) > _FAR_M:
        say(
            f"Places were moved onto the streets by up to {moved_m:,.0f} m, which no figure counts."
        )
    for note in summary["notes"]:
        say(note)
    if geojson:
        say(f"The plan is in {geojson}")


def minutes(seconds: float | None) -> str:
    return "none" if seconds is None else f"{seconds / 60:,.1f} min"
