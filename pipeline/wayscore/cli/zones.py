"""`wayscore zones`: the scores and the evidence of each ward or district."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli import options as shared
from wayscore.cli import zone_options
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.cli.questions import figure

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

_HEADER = ("zone", "street km", "risk/km", "at night", "safety", "confidence", "incidents", "")
_MOSTLY_MAPPED = 0.9


def zones(
    graph: shared.GraphArgument,
    zones: Annotated[Path, typer.Option(metavar="FILE", help="A file of polygons, such as wards.")],
    output: shared.OutputsOption = None,
    zones_name: zone_options.NameOption = None,
    zones_crs: zone_options.CrsOption = None,
    zones_layer: zone_options.LayerOption = None,
    mode: shared.ModeOption = "walk",
    as_json: shared.JsonFlag = False,
) -> None:
    """Give each zone the scores of its streets, and count its evidence."""
    from wayscore.analysis.zones.files import ZoneFile
    from wayscore.analysis.zones.scoring import score_zones
    from wayscore.frames.files import as_geojson, check_outputs, write_table
    from wayscore.scored.streets import ScoredStreets
    from wayscore.store.versions import find_version

    check_outputs(output or (), [zones])
    streets = ScoredStreets(find_version(graph), mode)
    polygons = zone_options.read_polygons(ZoneFile(zones, zones_name, zones_crs, zones_layer))
    table, manifest = score_zones(streets, polygons).reset_index(), streets.manifest
    for path in output or ():
        write_table(table, path, manifest.table_notes())
    warn(manifest.warnings())
    if as_json:
        said = {"version": manifest.version, "attribution": manifest.attribution}
        say_json(as_geojson(table) | said | {"warnings": manifest.warnings()})
    else:
        _say_zones(table)
    for path in output or ():
        (log.info if as_json else say)(f"Wrote {path}.")


def _say_zones(table: "pd.DataFrame") -> None:
    """The riskiest comes first."""
    from wayscore.analysis.zones.files import some_of

    mapped = table[table["error"].isna()].sort_values("risk_per_km", ascending=False)
    rows = [
        (
            *(row.zone, f"{row.length_m / 1000:,.1f}"),
            *(figure(row.risk_per_km, ",.2f"), figure(row.risk_night_per_km, ",.2f")),
            *(figure(row.safety, ".1f"), figure(row.confidence, ".2f"), f"{row.incidents:,}"),
            f"{row.mapped_share:.0%} is on the map" * (row.mapped_share < _MOSTLY_MAPPED),
        )
        for row in mapped.itertuples()
    ]
    if rows:
        say_table([_HEADER, *rows], align="<>>>>>><")
    if unknown := list(table["zone"][table["error"].notna()]):
        say("\n" * bool(rows) + f"The graph has no street in {some_of(unknown)}.")
