"""`wayscore matrix`: the length, time and risk from every origin to every destination."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli import questions
from wayscore.cli.output import log, say, say_json, say_table
from wayscore.errors import WayscoreError
from wayscore.routing.options import ALGORITHMS, DEFAULT_OVERHEAD

if TYPE_CHECKING:
    import pandas as pd


def matrix(
    context: typer.Context,
    graph: shared.GraphArgument,
    origins: shared.OriginsOption = None,
    destinations: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The places to go to, in the same form as --origins. [default: the origins]",
        ),
    ] = None,
    start: shared.FromOption = None,
    end: shared.ToOption = None,
    mode: shared.ModeOption = "walk",
    objective: shared.ObjectiveOption = "safety",
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"The search to use: {', '.join(ALGORITHMS)}.")
    ] = "shortest",
    overhead: shared.OverheadOption = DEFAULT_OVERHEAD,
    at: shared.AtOption = None,
    profile: shared.ProfileOption = None,
    weight: shared.WeightOption = None,
    avoid: shared.AvoidOption = None,
    budget: shared.BudgetOption = "length",
    turn_penalty: shared.TurnPenaltyOption = 0.0,
    time_limit: shared.TimeLimitOption = None,
    risk_margin: shared.RiskMarginOption = None,
    turn_scores: shared.TurnScoresOption = None,
    id_column: shared.IdColumnOption = None,
    crs: shared.CrsOption = None,
    layer: shared.LayerOption = None,
    destinations_layer: questions.DestinationsLayerOption = None,
    top: shared.TopOption = 20,
    output: shared.OutputsOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """Find the length, time and risk from every origin to every destination."""
    if (
        bool(origins) == bool(start)
        or (destinations and end)
        or (start and not (destinations or end))
    ):
        raise WayscoreError("give --origins or --from, with --destinations or --to")
    from wayscore.frames.files import write_table
    from wayscore.graph import streets_of

    given = context.params
    streets = streets_of(loaded := questions.open_graph(given, origins, destinations))
    starts = questions.read_ends(streets, "origins", given) if origins else {start: start}
    ends = questions.read_ends(streets, "destinations", given) if destinations else starts
    table = loaded.matrix(starts, {end: end} if end else ends, **questions.route_options(given))

    manifest = streets.manifest
    for path in output or ():
        write_table(table, path, manifest.table_notes())
    if as_json:
        rows = json.loads(table.to_json(orient="records", double_precision=15))
        about = {"version": manifest.version, "attribution": manifest.attribution}
        say_json(about | {"warnings": manifest.warnings(), "rows": rows})
    else:
        _say_first(table, top, is_written=bool(output))
    for path in output or ():
        (log.info if as_json else say)(f"Wrote {path}.")


def _say_first(table: "pd.DataFrame", top: int, *, is_written: bool) -> None:
    rows = [
        (row.from_id, row.to_id, "-", "-", "-", row.error)
        if isinstance(row.error, str)
        else (
            *(row.from_id, row.to_id, f"{row.length_m:,.0f} m"),
            *(f"{row.travel_time_s / 60:.1f} min", f"{row.risk:,.2f}", ""),
        )
        for row in table.head(top).itertuples()
    ]
    say_table([("from", "to", "length", "time", "risk", ""), *rows], align="<<>>><")
    if len(table) > top:
        say(f"... and {len(table) - top:,} more" + "; --output writes them all" * (not is_written))
    left_out = table["error"].count()
    say(f"Pairs: {len(table) - left_out:,} with a route, {left_out:,} without.")
