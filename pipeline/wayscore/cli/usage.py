"""`wayscore usage`: how many of some trips use each street."""

from typing import TYPE_CHECKING

import typer

from wayscore.cli import options as shared
from wayscore.cli import questions
from wayscore.cli.output import say_table
from wayscore.routing.options import DEFAULT_OVERHEAD

if TYPE_CHECKING:
    import pandas as pd


def usage(
    context: typer.Context,
    graph: shared.GraphArgument,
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
    """Count how many of some trips use each street."""
    from wayscore.graph import streets_of

    given = context.params
    streets = streets_of(loaded := questions.open_graph(given, pairs, origins, destinations))
    starts, ends, counts = questions.read_trips(streets, given)
    edges = loaded.usage(starts, ends, trips=counts, **questions.route_options(given))
    used = edges[edges["trips"] > 0]
    questions.answer(streets, used, given, lambda: _say_busiest(used, top))


def _say_busiest(edges: "pd.DataFrame", top: int) -> None:
    """A name is listed once, at its busiest."""
    streets = edges.drop_duplicates("street_id").assign(words=questions.name_streets)
    streets = streets.sort_values(["street_trips", "length_m"], ascending=False)
    is_repeat = streets["name"].fillna(streets["beside"]).notna() & streets["words"].duplicated()
    rows = [
        (row.words, row.edge_id, f"{row.length_m:,.0f} m", f"{row.street_trips:,.10g}")
        for row in streets[~is_repeat].head(top).itertuples()
    ]
    if rows:
        say_table([("street", "busiest edge", "length", "trips"), *rows], align="<>>>")
    questions.say_trips(edges)
