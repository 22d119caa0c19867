"""`wayscore reach`: the streets within a time and a risk of some places."""

from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli import questions
from wayscore.cli.output import say, say_table
from wayscore.cli.questions import figure
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    import pandas as pd


def reach(
    context: typer.Context,
    graph: shared.GraphArgument,
    start: shared.FromOption = None,
    origins: shared.OriginsOption = None,
    minutes: Annotated[
        list[float] | None,
        typer.Option(
            metavar="N", help="The longest travel time. With --outline, it may be repeated."
        ),
    ] = None,
    max_risk: Annotated[
        float | None,
        typer.Option(metavar="N", help="The most risk on the way, in the unit of a route's risk."),
    ] = None,
    outline: Annotated[
        bool,
        typer.Option(
            "--outline", help="Give a polygon around the reached streets, instead of the edges."
        ),
    ] = False,
    mode: shared.ModeOption = "walk",
    at: shared.AtOption = None,
    profile: shared.ProfileOption = None,
    weight: shared.WeightOption = None,
    avoid: shared.AvoidOption = None,
    id_column: shared.IdColumnOption = None,
    crs: shared.CrsOption = None,
    layer: shared.LayerOption = None,
    output: shared.OutputsOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """Find the streets that can be reached within a time and a risk."""
    if (start is None) == (origins is None):
        raise WayscoreError("give either --from or --origins")
    if not minutes and max_risk is None:
        raise WayscoreError("give --minutes, such as 15, or --max-risk, or both")
    if len(minutes or ()) > 1 and not outline:
        raise WayscoreError("several --minutes need --outline; each edge has its own time")
    from wayscore.graph import streets_of

    given = context.params
    streets = streets_of(loaded := questions.open_graph(given, origins))
    places = questions.read_ends(streets, "origins", given) if origins else {start: start}
    options = questions.route_options(given) | {"max_risk": max_risk}
    if outline:
        table = loaded.reach_outline(places, minutes=minutes or None, **options)
    else:
        table = loaded.reach(places, minutes=minutes[0] if minutes else None, **options)
    questions.answer(streets, table, given, lambda: (_say_areas if outline else _say_edges)(table))


def _say_edges(edges: "pd.DataFrame") -> None:
    rows = [
        (
            *(origin, f"{len(own):,}", f"{own['street_id'].nunique():,}"),
            *(f"{own['arrival_s'].max() / 60:.1f} min", f"{own['arrival_risk'].max():,.2f}"),
        )
        for origin, own in edges.groupby("from_id", sort=False)
    ]
    if not rows:
        say("Nothing can be reached within these limits.")
        return
    say_table([("from", "edges", "streets", "longest", "most risk"), *rows], align="<>>>>")
    say(f"Risk is that of the {edges.attrs['period']}.")


def _say_areas(outlines: "pd.DataFrame") -> None:
    rows = [
        (
            *(row.from_id, figure(row.minutes, "g"), figure(row.street_length_m / 1000, ",.1f")),
            *(figure(row.area_km2, ",.2f"), row.error),
        )
        for row in outlines.fillna({"error": ""}).itertuples()
    ]
    say_table([("from", "minutes", "km of street", "km²", ""), *rows], align="<>>><")
