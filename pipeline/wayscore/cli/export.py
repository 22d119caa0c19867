"""`wayscore export`: a graph in the format of another tool."""

from pathlib import Path
from typing import Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli.output import say, warn
from wayscore.routing.options import parse_weights


def export(
    graph: shared.GraphArgument,
    file_format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="gpkg, geojson, graphml, pgrouting, osrm, valhalla, graphhopper or "
            "openrouteservice. [default: by the output's suffix]",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file to write. [default: <city>-<mode>-<format>]"),
    ] = None,
    mode: shared.ModeOption = "walk",
    at: shared.AtOption = None,
    profile: shared.ProfileOption = None,
    weight: shared.WeightOption = None,
    strength: Annotated[
        float,
        typer.Option(help="How strongly another router avoids risk. With 0, it ignores risk."),
    ] = 1.0,
    valhalla_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="The address of your Valhalla server, to check the exported lines against.",
        ),
    ] = None,
) -> None:
    """Write the graph for a GIS, for osmnx or for another router."""
    from wayscore import exports
    from wayscore.exports.job import Job
    from wayscore.scored.streets import ScoredStreets
    from wayscore.store.versions import find_version

    name = exports.choose_format(file_format, output)
    chosen, streets = exports.FORMATS[name], ScoredStreets(find_version(graph), mode)
    moment = streets.moment(at)
    preferences = streets.preferences(moment or at, profile, parse_weights(weight))
    job = Job(streets, preferences, strength, valhalla_url, moment)
    if output is None or output.is_dir():
        output = (output or Path()) / exports.default_name(job, name)
    written = exports.export(job, name, output)
    warn(exports.warnings(job, name))
    if name == "gpkg" and output.suffix.lower() != chosen.suffix:
        warn([f"QGIS knows a GeoPackage by its suffix; rename {output} to end in {chosen.suffix}."])
    *others, last = map(str, written)
    listed = f"{', '.join(others)} and {last}" if others else last
    say(f"Wrote {listed}. {chosen.advice}")
