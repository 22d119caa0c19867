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

FROM_HELP = "The start, as lat,lon, a place name or an address."
TO_HELP = "The destination, as lat,lon, a place name or an address."

ConfigArgument = Annotated[Path, typer.Argument(metavar="CONFIG", help="The city's config file.")]
GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="The graph, given as a store, a version's folder or a city config."
    ),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
ModeOption = Annotated[str, typer.Option(metavar="walk|drive", help="The mode of travel.")]
FromOption = Annotated[str | None, typer.Option("--from", metavar="A", help=FROM_HELP)]
ToOption = Annotated[str | None, typer.Option("--to", metavar="B", help=TO_HELP)]
ObjectiveOption = Annotated[
    str,
    typer.Option(
        metavar="|".join(OBJECTIVES),
        help="Whether to seek the safest route, the easiest to follow, or both.",
    ),
]
AlgorithmOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help=f"The search to use: {', '.join(ALGORITHMS)}. [default: least-risk for safety, "
        "otherwise easiest]",
    ),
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
    str,
    typer.Option(
        metavar="|".join(BUDGETS),
        help="Whether the overhead applies to the shortest length or to the fastest time.",
    ),
]
TurnPenaltyOption = Annotated[
    float,
    typer.Option(
        metavar="POINTS", help="The points that a turn at a plain crossroads costs, such as 10."
    ),
]
RiskMarginOption = Annotated[
    float | None,
    typer.Option(
        metavar="PERCENT",
        parser=lambda given: read_percent(given, "risk_margin"),
        help="With --objective both, how much riskier than the least risky route a route may "
        f"be. [default: {DEFAULT_RISK_MARGIN:g}]",
    ),
]
TurnScoresOption = Annotated[
    str | None,
    typer.Option(
        metavar="POINTS",
        help="The points that `best` and the MSR algorithms earn at each junction, such as "
        "straight=15,right=10,left=5.",
    ),
]
LanguageOption = Annotated[
    str,
    typer.Option(
        metavar="|".join(LANGUAGES), help="The language of the directions and the summary."
    ),
]
AlternativesOption = Annotated[
    int,
    typer.Option(
        metavar="N",
        help=f"Also find up to {MAX_ALTERNATIVES} routes that trade length against risk.",
    ),
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS",
        help="How long the algorithm `best` may search. [default: a fixed amount of work]",
    ),
]
AtOption = Annotated[
    str | None,
    typer.Option(
        metavar="TIME",
        help="The time of travel, such as 22:00, 2024-01-31T22:00, now, day or night. "
        "[default: day]",
    ),
]
ProfileOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="A named set of weights and things to avoid, such as step-free, well-lit or "
        "fewest-incidents.",
    ),
]
AvoidOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KINDS", help=f"What to keep off, separated by commas: {', '.join(KINDS)}."
    ),
]
WeightOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FACTOR=N", help="Multiply a factor of risk, as in lighting=10. May be repeated."
    ),
]
OutputsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the result to this .csv, .parquet, .gpkg or .geojson file. May be repeated.",
    ),
]
PairsOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="A table of trips, with the columns from_lat, from_lon, to_lat and to_lon.",
    ),
]
OriginsOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="The places to start from, as a GIS file or a table of coordinates or names.",
    ),
]
DestinationsOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="The places to go to, in the same form as --origins. The file has a single "
        "place, or a place for each origin.",
    ),
]
TripsOption = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN",
        help="The column that says how many trips a row stands for. [default: 1 trip a row]",
    ),
]
CrsOption = Annotated[
    str | None,
    typer.Option(metavar="EPSG:N", help="The coordinate system of a file that names none."),
]
LayerOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The layer to read from a file that has several.")
]
IdColumnOption = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN", help="The column that holds each row's id. [default: id or name]"
    ),
]
TopOption = Annotated[int, typer.Option(metavar="N", min=1, help="How many rows to print.")]
