"""The options of the commands that take a file of zones."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayscore.cli.output import warn
from wayscore.errors import WayscoreError

if TYPE_CHECKING:
    import geopandas as gpd

    from wayscore.analysis.zones.files import ZoneFile

NameOption = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN", help="The column of the zones' names. [default: the likeliest column]"
    ),
]
CrsOption = Annotated[
    str | None,
    typer.Option(
        metavar="EPSG:N", help="The coordinate system of the zones, if their file names none."
    ),
]
LayerOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The layer of the zones, if their file has several."),
]


def zone_file(
    path: Path | None, name: str | None, crs: str | None, layer: str | None
) -> "ZoneFile | None":
    from wayscore.analysis.zones.files import ZoneFile

    if path is None and (name or crs or layer):
        raise WayscoreError("--zones-name, --zones-crs and --zones-layer need --zones")
    return ZoneFile(path, name, crs, layer) if path else None


def read_polygons(file: "ZoneFile") -> "gpd.GeoSeries":
    """Return the zones by their names, and warn of any that were left out."""
    import geopandas as gpd
    import pandas as pd

    from wayscore.analysis.zones.files import read_zones
    from wayscore.geo import WGS84

    names, areas, notes = read_zones(file)
    warn(notes)
    return gpd.GeoSeries(areas, pd.Index(names, name="zone"), crs=WGS84)
