"""`wayscore hotspots`: the worst stretches of street, for those who can mend them."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli import zone_options
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    from wayscore.analysis.hotspots.results import Hotspots

log = logging.getLogger(__name__)

_HEADER = ("", "stretch", "length", "harm", "risk", "incidents on it", "how sure", "rests on")


def hotspots(
    graph: shared.GraphArgument,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the list to this .html page, or .csv, .gpkg or .geojson file. May be "
            "repeated.",
        ),
    ] = None,
    zones: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A file of polygons. Each zone gets a list of its own."),
    ] = None,
    zones_name: zone_options.NameOption = None,
    zones_crs: zone_options.CrsOption = None,
    zones_layer: zone_options.LayerOption = None,
    top: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="How many stretches to list. [default: 10, or 5 for each zone]"
        ),
    ] = None,
    by: Annotated[
        str,
        typer.Option(
            metavar="harm|risk",
            help="Rank by where most happens (harm), or by the risk to one walker (risk).",
        ),
    ] = "harm",
    mode: shared.ModeOption = "walk",
    at: shared.AtOption = None,
    evidence: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write every record behind the stretches to this .csv file."
        ),
    ] = None,
    as_json: shared.JsonFlag = False,
) -> None:
    """List the worst stretches of street, with their causes and their evidence."""
    from wayscore.analysis.hotspots import files
    from wayscore.analysis.hotspots.finding import find_hotspots
    from wayscore.analysis.hotspots.results import HotspotRequest
    from wayscore.scored.streets import ScoredStreets
    from wayscore.store.paths import Folder
    from wayscore.store.versions import find_version

    zone_file = zone_options.zone_file(zones, zones_name, zones_crs, zones_layer)
    request = HotspotRequest(top, by.lower(), at, zone_file)
    writers = {path: _writer_of(path) for path in output or ()}
    if evidence:
        if evidence.suffix.lower() != ".csv":
            raise WayscoreError(f"the file for --evidence must end in .csv, unlike {evidence}")
        writers[evidence] = files.evidence_csv
    _check_distinct([*(output or ()), *filter(None, (evidence, zones))])

    found = find_hotspots(ScoredStreets(find_version(graph), mode), request)
    for path, content in {path: write(found) for path, write in writers.items()}.items():
        Folder.at(path.parent).write(path.name, content)
    warn(found.warnings)
    if as_json:
        say_json(files.as_json(found))
    else:
        _say_lists(found)
    for path in writers:
        (log.info if as_json else say)(f"Wrote {path}.")


def _writer_of(path: Path) -> Callable[["Hotspots"], bytes]:
    from wayscore.analysis.hotspots.files import WRITERS

    if (suffix := path.suffix.lower()) in (".html", ".htm"):
        from wayscore.report.hotspots.page import render_hotspots

        return render_hotspots
    if suffix not in WRITERS:
        advice = "; for a PDF, print the .html page" * (suffix == ".pdf")
        raise WayscoreError(f"end {path} in .html, {', '.join(WRITERS)} to give its format{advice}")
    return WRITERS[suffix]


def _check_distinct(paths: list[Path]) -> None:
    resolved = [path.resolve() for path in paths]
    for path in paths:
        if resolved.count(path.resolve()) > 1:
            raise WayscoreError(f"{path} is given twice, and would be overwritten")


def _say_lists(found: "Hotspots") -> None:
    from wayscore.analysis.hotspots.results import ratio_text

    say(f"Ranked by {found.ranked_by}.")
    for listing in found.listings:
        say(f"\n{listing.zone or found.manifest.city}")
        rows = [
            (
                *(spot.rank, spot.description.text, f"{spot.length_m:,.0f} m"),
                *(
                    f"{ratio_text(spot.harm_ratio)}x",
                    f"{ratio_text(spot.risk_ratio)}x",
                    f"{len(spot.incidents('on')):,}",
                ),
                *(spot.sureness.level, spot.basis.label.lower()),
            )
            for spot in listing.hotspots
        ]
        if rows:
            say_table([_HEADER, *rows], align="><>>>><<")
        else:
            say("Nothing to list." if listing.has_streets else "The graph has no street here.")
    say("\nHarm and one person's risk are multiples of the average street's.")
