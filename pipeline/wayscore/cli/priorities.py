"""`wayscore priorities`: where removing a factor of risk would help some trips the most."""

from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli import questions
from wayscore.cli.output import say, say_table
from wayscore.routing.options import DEFAULT_OVERHEAD

if TYPE_CHECKING:
    import pandas as pd

_HEADER = ("", "street", "edge", "length", "risk saved", "trips", "lighting")


def priorities(
    context: typer.Context,
    graph: shared.GraphArgument,
    factor: Annotated[
        list[str],
        typer.Option(
            metavar="NAME", help="The factor of risk to remove, such as lighting. May be repeated."
        ),
    ],
    pairs: shared.PairsOption = None,
    origins: shared.OriginsOption = None,
    destinations: shared.DestinationsOption = None,
    start: shared.FromOption = None,
    end: shared.ToOption = None,
    trips: shared.TripsOption = None,
    mode: shared.ModeOption = "walk",
    objective: shared.ObjectiveOption = "safety",
    algorithm: shared.AlgorithmOption = None,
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
    top: shared.TopOption = 10,
    output: shared.OutputsOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """Rank the streets by the risk that some trips would save if a factor were removed."""
    from wayscore.graph import streets_of

    given = context.params
    streets = streets_of(loaded := questions.open_graph(given, pairs, origins, destinations))
    starts, ends, counts = questions.read_trips(streets, given)
    options = questions.route_options(given)
    ranked = loaded.priorities(starts, ends, factor=",".join(factor), trips=counts, **options)
    questions.answer(streets, ranked, given, lambda: _say_best(ranked, top))


def _say_best(ranked: "pd.DataFrame", top: int) -> None:
    best = ranked.head(top).assign(words=questions.name_streets).fillna({"lighting": ""})
    rows = [
        (
            *(rank, row.words, row.edge_id, f"{row.length_m:,.0f} m"),
            *(f"{row.risk_saved:,.2f}", f"{row.trips:,.10g}", row.lighting),
        )
        for rank, row in enumerate(best.itertuples(), 1)
    ]
    if rows:
        header = _HEADER if best["lighting"].any() else (*_HEADER[:-1], "")
        say_table([header, *rows], align="><>>>><")
    questions.say_trips(ranked)
    if rows:
        risk, saved = ranked.attrs["risk"], ranked["risk_saved_if_all"].sum()
        what = " and ".join(ranked.attrs["factors"])
        share = f"{saved / risk:.1%}"
        say(f"Their risk is {risk:,.2f}. With no risk from {what} anywhere, it is {share} less.")
