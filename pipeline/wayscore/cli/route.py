"""`wayscore route`: one route or a batch."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import wayscore
from wayscore.cli.output import GraphArgument, JsonFlag, ModeOption, say, say_json, say_table, warn
from wayscore.errors import WayscoreError
from wayscore.progress import track
from wayscore.routing import options

if TYPE_CHECKING:
    from wayscore import Graph, Route

_END = "lat,lon or a place name."


def route(
    graph: GraphArgument,
    start: Annotated[str | None, typer.Option("--from", metavar="A", help=_END)] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="B", help=_END)] = None,
    pairs: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="A table of from_lat, from_lon, to_lat, to_lon."),
    ] = None,
    mode: ModeOption = "walk",
    objective: Annotated[
        str, typer.Option(metavar="|".join(options.OBJECTIVES), help="What makes a route good.")
    ] = "safety",
    algorithm: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"One of {', '.join(options.ALGORITHMS)}.")
    ] = None,
    overhead: Annotated[
        float,
        typer.Option(
            metavar="PERCENT",
            help=f"How much longer than the shortest it may be, up to {options.MAX_OVERHEAD:g}.",
        ),
    ] = options.DEFAULT_OVERHEAD,
    as_json: JsonFlag = False,
) -> None:
    """Find a route, and compare it with the shortest one."""
    if (start is None) != (end is None) or (start is None) == (pairs is None):
        raise WayscoreError("give either --from and --to, or --pairs")
    options.check_options(algorithm or options.DEFAULT_ALGORITHM, objective, overhead)
    loaded = wayscore.load(graph, mode)
    find = partial(loaded.route, algorithm=algorithm, objective=objective, overhead=overhead)
    answers = _route_pairs(pairs, find) if pairs else [find(str(start), str(end))]

    warn(loaded.warnings)
    if as_json:
        say_json(_feature_collection(loaded, answers))
    elif pairs:
        _say_batch(answers)
    elif not isinstance(answers[0], str):
        say_route(loaded, answers[0])


def say_route(graph: "Graph", route: "Route") -> None:
    routes = [route] if route.shortest is route else [route, route.shortest]
    say_table([("route", *_HEADINGS), *((r.algorithm, *_cells(r)) for r in routes)], align=_ALIGN)
    say()
    for shown in routes:
        names = graph.edges["name"].iloc[list(shown.edge_ids)].dropna()
        via = ", ".join(name for name, _ in groupby(names)) or "unnamed ways"
        say(f"{shown.algorithm}: {via if shown.edge_ids else 'both ends are at the same junction'}")
    say(f"Its ends are {route.from_snap_m:.0f} m and {route.to_snap_m:.0f} m from the given ones.")
    warn(route.notes)


_HEADINGS = ("length", "extra", "time", "score")
_ALIGN = "<" + ">" * len(_HEADINGS)


def _cells(route: "Route") -> tuple[str, ...]:
    extra = route.length_m / route.shortest_length_m - 1 if route.shortest_length_m else 0.0
    minutes = route.travel_time_s / 60
    return f"{route.length_m:,.0f} m", f"{extra:+.0%}", f"{minutes:.1f} min", f"{route.score:,.0f}"


def _route_pairs(path: Path, find: Callable[..., "Route"]) -> list["Route | str"]:
    """Return a route or an error message for each row."""
    from wayscore.routing.pairs import read_pairs

    answers: list[Route | str] = []
    for pair in track(read_pairs(path), "Routes"):
        try:
            answers.append(pair if isinstance(pair, str) else find(*pair))
        except WayscoreError as error:
            answers.append(str(error))
    return answers


def _say_batch(answers: Sequence["Route | str"]) -> None:
    blank = ("-",) * len(_HEADINGS)
    rows = [
        (number, *blank, answer) if isinstance(answer, str) else (number, *_cells(answer), "")
        for number, answer in enumerate(answers, 1)
    ]
    say_table([("pair", *_HEADINGS, ""), *rows], align=_ALIGN + "<")


def _feature_collection(graph: "Graph", answers: Sequence["Route | str"]) -> dict[str, Any]:
    return {
        "type": "FeatureCollection",
        "version": graph.version,
        "attribution": graph.manifest["attribution"],
        "warnings": graph.warnings,
        "features": [
            {"type": "Feature", "geometry": None, "properties": {"error": answer}}
            if isinstance(answer, str)
            else answer.__geo_interface__
            for answer in answers
        ],
    }
