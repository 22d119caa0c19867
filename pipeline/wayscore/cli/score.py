"""`wayscore score`: the risk of drawn lines and GPS tracks."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli import questions
from wayscore.cli.output import say, say_table, warn
from wayscore.cli.questions import figure
from wayscore.errors import WayscoreError, describe

if TYPE_CHECKING:
    import pandas as pd

_HEADER = ("line", "length", "matched", "risk", "secluded", "confidence", "")


def score(
    context: typer.Context,
    graph: shared.GraphArgument,
    lines: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="The lines to score, as GPX, in any GIS format, or in a table with WKT.",
        ),
    ],
    mode: shared.ModeOption = "walk",
    at: shared.AtOption = None,
    profile: shared.ProfileOption = None,
    weight: shared.WeightOption = None,
    id_column: shared.IdColumnOption = None,
    crs: shared.CrsOption = None,
    layer: shared.LayerOption = None,
    output: shared.OutputsOption = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """Match lines or GPS tracks to the streets, and give their risk."""
    import pandas as pd

    from wayscore.graph import streets_of

    given = context.params
    loaded = questions.open_graph(given, *lines)
    rows = pd.concat([_read_lines(path, id_column, crs, layer) for path in lines])
    scored = loaded.score(rows.drop(columns="unread"), **questions.route_options(given))
    scored["error"] = scored["error"].mask(rows["unread"].to_numpy() != "", rows["unread"].array)
    questions.answer(streets_of(loaded), scored, given, lambda: _say_lines(scored))


def _read_lines(
    path: Path, id_column: str | None, crs: str | None, layer: str | None
) -> "pd.DataFrame":
    """`unread` says why a row has no line."""
    from wayscore.analysis.tracks.gpx import read_gpx
    from wayscore.decoding import read_whole
    from wayscore.frames.files import read_shapes_file

    if path.suffix.lower() == ".gpx":
        try:
            rows, notes = read_gpx(read_whole(path), path.name)
        except OSError as error:
            raise WayscoreError(f"cannot read {path}: {describe(error)}") from error
        errors = [""] * len(rows)
    else:
        rows, errors, notes = read_shapes_file(path, id_column=id_column, crs=crs, layer=layer)
    warn(notes)
    return rows.assign(file=path.name, unread=errors).set_axis(rows.index.astype("str"))


def _say_lines(scored: "pd.DataFrame") -> None:
    has_files = scored["file"].nunique() > 1
    rows = [
        (
            f"{row.file}: " * has_files + (row.name or row.Index),
            *(figure(row.length_m) + " m", f"{row.matched_share:.0%}", figure(row.risk, ",.2f")),
            *(figure(row.secluded_m) + " m", figure(row.confidence, ".2f"), row.error),
        )
        for row in scored.fillna({"error": ""}).itertuples()
    ]
    say_table([_HEADER, *rows], align="<>>>>><")
    say(f"Risk is that of the {scored.attrs['period']}. What is not matched is unknown, not safe.")
