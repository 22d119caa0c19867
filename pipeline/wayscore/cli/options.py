"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from wayscore.languages import LANGUAGES
from wayscore.routing.options import (
    ALGORITHMS,
    BUDGETS,
    DEFAULT_RISK_MARGIN,
    MAX_ALTERNATIVES,
    MAX_OVERHEAD,
    OBJECTIVES,
    read_percent,
)
from wayscore.schema.cautions import KINDS

END_HELP = "lat,lon, a place name or an address."

ConfigArgument = Annotated[Path, typer.Argument(metavar="CONFIG", help="A city config.")]
GraphArgument = Annotated[
    str, typer.Argument(metavar="GRAPH", help="A store, a version folder or a city config.")
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
ModeOption = Annotated[str, typer.Option(metavar="walk|drive", help="How to travel.")]
FromOption = Annotated[str | None, typer.Option("--from", metavar="A", help=END_HELP)]
ToOption = Annotated[str | None, typer.Option("--to", metavar="B", help=END_HELP)]
ObjectiveOption = Annotated[
    str, typer.Option(metavar="|".join(OBJECTIVES), help="What makes a route good.")
]
AlgorithmOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=f"{', '.join(ALGORITHMS)}. [default: by the objective]"),
]
OverheadOption = Annotated[
    float,
    typer.Option(
        metavar="PERCENT",
        parser=lambda given: read_percent(given, "overhead"),
        help=f"How much longer than the shortest a route may be, up to {MAX_OVERHEAD:g}.",
    ),
]
BudgetOption = Annotated[
    str, typer.Option(metavar="|".join(BUDGETS), help="What the overhead is a share of.")
]
TurnPenaltyOption = Annotated[
    float,
    typer.Option(metavar="POINTS", help="What a turn at a plain crossroads costs, such as 10."),
]
RiskMarginOption = Annotated[
    float | None,
    typer.Option(
        metavar="PERCENT",
        parser=lambda given: read_percent(given, "risk_margin"),
        help=f"For `both`: how much riskier than the least. [default: {DEFAULT_RISK_MARGIN:g}]",
    ),
]
TurnScoresOption = Annotated[
    str | None,
    typer.Option(metavar="POINTS", help="For `best` and MSR: straight=15,right=10,left=5."),
]
LanguageOption = Annotated[
    str, typer.Option(metavar="|".join(LANGUAGES), help="Of the directions and the summary.")
]
AlternativesOption = Annotated[
    int,
    typer.Option(
        metavar="N", help=f"Up to {MAX_ALTERNATIVES} routes that trade length against risk."
    ),
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="For `best`. [default: a fixed amount of work]"),
]
AtOption = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="22:00, 2024-01-31T22:00, now, day or night. [default: day]"),
]
ProfileOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Such as step-free, well-lit or fewest-incidents."),
]
AvoidOption = Annotated[
    list[str] | None,
    typer.Option(metavar="KINDS", help=f"With commas between: {', '.join(KINDS)}."),
]
WeightOption = Annotated[
    list[str] | None,
    typer.Option(metavar="FACTOR=N", help="Multiply a factor of the risk. May be repeated."),
]
OutputsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="A .csv, .parquet, .gpkg or .geojson file. May be repeated.",
    ),
]
PairsOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table of from_lat, from_lon, to_lat, to_lon."),
]
OriginsOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Points, or a table of places.")
]
DestinationsOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Likewise: one place, or one for each origin.")
]
TripsOption = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="How many trips each row stands for. [default: 1]"),
]
CrsOption = Annotated[
    str | None, typer.Option(metavar="EPSG:N", help="For a file that names no system.")
]
LayerOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="For a file with several layers.")
]
IdColumnOption = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="Gives each row's id. [default: id or name]")
]
TopOption = Annotated[int, typer.Option(metavar="N", min=1, help="How many rows to print.")]
