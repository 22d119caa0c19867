"""`wayscore trend`: a city, its zones or its streets over the versions of a store."""

import json
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wayscore.cli import options as shared
from wayscore.cli import zone_options
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.cli.questions import figure
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

_HEADER = ("as of", "risk/km", "incident rate", "new", "change", "since the first", "")


def trend(
    store: Annotated[
        str, typer.Argument(metavar="STORE", help="The store, or a city config that names it.")
    ],
    zones: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A file of polygons to follow. [default: the whole city]"
        ),
    ] = None,
    street: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A street to follow, by its name or an edge_key. May be repeated."
        ),
    ] = None,
    lines: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A file of lines. The streets along each line are followed."
        ),
    ] = None,
    output: shared.OutputsOption = None,
    zones_name: zone_options.NameOption = None,
    zones_crs: zone_options.CrsOption = None,
    zones_layer: zone_options.LayerOption = None,
    mode: shared.ModeOption = "walk",
    as_json: shared.JsonFlag = False,
) -> None:
    """Follow zones or streets over a store's versions and studies, and mark what is noise."""
    from wayscore import trends
    from wayscore.frames.files import check_outputs, read_shapes_file, write_table

    if sum(map(bool, (zones, street, lines))) > 1:
        raise WayscoreError("give only one of --zones, --street and --lines")
    check_outputs(output or (), [zones, lines])
    file = zone_options.zone_file(zones, zones_name, zones_crs, zones_layer)
    polygons, streets = file and zone_options.read_polygons(file), street or None
    if lines:
        streets, _, notes = read_shapes_file(lines)
        warn(notes)
    table = trends.trend(store, polygons, streets=streets, mode=mode)
    for path in output or ():
        write_table(table, path, table.attrs)
    if as_json:
        rows = table.assign(as_of=table["as_of"].map(lambda time: time.isoformat()))
        say_json(
            {**table.attrs, "rows": json.loads(rows.to_json(orient="records", double_precision=15))}
        )
    else:
        _say_trends(table)
    for path in output or ():
        (log.info if as_json else say)(f"Wrote {path}.")


def _say_trends(table: "pd.DataFrame") -> None:
    table = table.fillna(dict.fromkeys(("change", "change_since_first", "notes", "error"), ""))
    for zone, versions in table.groupby("zone", sort=False):
        if (versions["error"] != "").all():
            say(f"{zone}: {versions['error'].iloc[0]}\n")
            continue
        say(str(zone))
        say_table([_HEADER, *map(_cells, versions.itertuples())], align="<>>><<<")
        say()
    say("x is the pace of new incidents, as a multiple of the earlier version's rate.")


def _cells(row: Any) -> tuple[str, ...]:
    def verdict(change: str, ratio: float) -> str:
        return change if ratio != ratio else f"{ratio:.2f}x {change}"

    return (
        f"{row.as_of:%Y-%m-%d}",
        *(figure(row.risk_per_km, ",.2f"), figure(row.incident_rate, ",.1f")),
        f"{row.new_incidents:,}" if row.change else "",
        verdict(row.change, row.ratio),
        verdict(row.change_since_first, row.ratio_since_first),
        row.error or row.notes,
    )
