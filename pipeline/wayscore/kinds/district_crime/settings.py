"""The `district_crime` source."""

from typing import Annotated, Literal

from pydantic import Field

from wayscore.config.base import LocalPath, OneOrMany
from wayscore.plugins import TableSource


class DistrictCrimeSource(TableSource):
    """A table of offences by district and year, joined by name to the districts' outlines.
    See [Add district figures and police stations](../../how-to/evidence/districts-and-stations.md).
    """

    kind: Literal["district_crime"]
    boundaries: LocalPath
    """The districts' outlines, as GeoJSON, a GeoPackage or a zipped shapefile. Invalid polygons are
    repaired.
    """
    columns: dict[Literal["district", "year", "state"], str] = {}
    """The column of each field whose name is not recognised, as in `{district: Zone}`."""
    boundary_name: str | None = None
    """The property that names each outline. Usual names, such as `district` and `name`, are found
    without it.
    """
    counts: Annotated[tuple[str, ...], OneOrMany] = ()
    """The columns of offences to add up. Without it, the violent offences of India's NCRB tables
    are added up, or else the table's total is used.
    """
    state: str | None = None
    """The state to read from a national table. Without it, the state whose districts match the most
    outlines is read.
    """
    year: int | None = Field(default=None, gt=1900, lt=2200)
    """The year of a table that has no column of years."""
    aliases: dict[str, str] = {}
    """The outline that each differently named district belongs to, as
    `{name in the table: name of the outline}`.
    """
