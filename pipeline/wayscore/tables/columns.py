"""Recognise what a table's columns hold from their names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar

import pandas as pd

from wayscore.config.dates import DateOrder

NAMES_SHOWN = 20  # in the message on a missing column
# A row with a value in this column stands where a forgotten one stood, so that the rows after it
# keep their numbers. It is no record.
PLACEHOLDER = ":forgotten"

_LAT = ("latitude", "lat")
_LON = ("longitude", "lon", "lng", "long")
_PLACE = ("geometry", "lat", "lon")
_START = ("from", "origin", "start", "pickup")
_END = ("to", "destination", "dest", "end", "dropoff")


def _pairs(prefixes: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    return tuple(prefix + name for prefix in prefixes for name in names)


# For each field, the usual names without case or punctuation, the likeliest first.
USUAL_NAMES: Mapping[str, tuple[str, ...]] = {
    "lat": (*_pairs(("", "stop", "location", "gps"), _LAT), "y"),
    "lon": (*_pairs(("", "stop", "location", "gps"), _LON), "x"),
    "geometry": (
        "geometry", "geom", "thegeom", "wkt", "wkb", "geometrywkt", "wktgeometry", "wktgeom",
        "geomwkt", "wkbgeometry", "geoshape", "geojson", "shapewkt", "shape", "multipolygon",
        "multilinestring", "polygon", "linestring",
    ),
    "time": (
        "datetime", "occurredat", "occurred", "occurredondate", "incidentdatetime",
        "incidentdate", "occurrencedate", "offensedate", "offencedate", "dateocc", "date",
        "timestamp", "datesingle", "reportdate", "reporteddate", "reportedat", "yearmonth",
        "month", "time", "when",
    ),
    "clock": ("time", "incidenttime", "timeocc", "timeofday"),
    "label": (
        "crimetype", "primarytype", "offencetype", "offensetype", "offence", "offense",
        "incidenttype", "incidentcategory", "crimecategory", "category", "label", "crime", "type",
        "kind",
    ),
    "id": ("crimeid", "incidentid", "id", "casenumber", "incidentnumber", "uid"),
    "row_id": (":id",),
    "link": ("link", "url"),
    "text": ("text", "fulltext", "content", "message", "body", "description"),
    "district": (
        "district", "districtname", "policedistrict", "statesutsdistrict", "stateutdistrict",
        "dtname", "distname", "name",
    ),
    "state": ("state", "statesuts", "stateut", "statename"),
    "year": ("year",),
    # NCRB's heads that endanger a passer-by, of which none includes another; then all crime.
    "murder": ("murder",),
    "attempted_murder": ("attempttocommitmurder", "attempttomurder"),
    "rape": ("rape",),
    "kidnapping": ("kidnappingabductiontotal", "kidnappingabduction"),
    "dacoity": ("dacoity",),
    "robbery": ("robbery",),
    "riots": ("riots", "rioting"),
    "hurt": ("grievoushurt", "hurtgrevioushurt", "hurt"),
    "assault_on_women": (
        "assaultonwomenwithintenttooutragehermodesty", "crimeagainstwomen", "crimesagainstwomen",
    ),
    "total": (
        "totalcognizableipccrimes", "totalipccrimes", "totalipcbns", "totalipc", "totalcrimes",
        "total", "crimes", "count", "incidents",
    ),
    "name": ("name", "stopname", "placename", "stationname", "place", "locality", "title"),
    "from_lat": _pairs(_START, _LAT),
    "from_lon": _pairs(_START, _LON),
    "to_lat": _pairs(_END, _LAT),
    "to_lon": _pairs(_END, _LON),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class TimeSample:
    """What settles how all the times in a file are read, whichever part of it is at hand."""

    cells: pd.DataFrame  # some rows of the fields of time
    date_order: DateOrder | None  # where any column of the file shows it


@dataclass(frozen=True)
class Layout:
    """The fields that a reader wants from a table, and how their columns are found.

    The field `geometry` brings `lat` and `lon` with it, and either stands in for the other.

    Attributes:
        required: The fields that a table must have.
        optional: The fields that a table may have.
        usual: For a field, the other names that its column often has, in lower case and without
            punctuation.
        notes: Sentences for the report on how the columns were chosen.
    """

    # Whether a file's shapes also come as they are stored, in the column `formats.STORED_SHAPES`.
    keeps_stored_shapes: ClassVar[bool] = False

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    named: Mapping[Any, str] = field(default_factory=dict)
    renamable: bool = False  # whether the user has a `columns` setting to name them with
    one_of: tuple[str, ...] = ()  # optional fields, of which a table must have at least one
    usual: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # instead of USUAL_NAMES
    sparse: bool = False  # whether a named column may be absent, as when an API omits nulls
    settings: tuple[str, ...] = ()  # fields whose column is named by a setting of the same name
    # Of a file with several layers, the names or patterns of those to read. With (), the file must
    # have only one. With None, all that have the fields are joined, and points outrank the rest.
    layers: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()  # for the user, on how the columns were chosen
    # Where a sample of the file was examined: the fields in `named` that were chosen from it, which
    # another sheet may spell in a usual way; and its columns, which need no second look.
    chosen: frozenset[str] = frozenset()
    examined: frozenset[str] = frozenset()
    times: TimeSample | None = field(default=None, compare=False, repr=False)
    # By a file's digest, the order of day and month that an earlier part of it has shown.
    date_orders: dict[str, DateOrder] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @property
    def fields(self) -> tuple[str, ...]:
        given = self.required + self.optional
        return tuple(dict.fromkeys((*given, "lat", "lon"))) if "geometry" in given else given

    @property
    def has_shapes(self) -> bool:
        return "geometry" in self.required + self.optional

    def find(self, header: Sequence[str]) -> dict[str, int]:
        """Return the position of each field that this header has."""
        names = [_simplify(name) for name in header]
        found = {
            wanted: header.index(column) if column in header else names.index(_simplify(column))
            for wanted, column in self.named.items()
            if _simplify(column) in names
        }
        for wanted in self.fields:
            if wanted not in found and (wanted in self.chosen or wanted not in self.named):
                spellings = self.usual.get(wanted) or USUAL_NAMES.get(wanted, (_simplify(wanted),))
                usual = [names.index(name) for name in spellings if name in names]
                if wanted not in (*self.required, "geometry"):
                    usual = [at for at in usual if header[at].strip() not in self.examined]
                if free := [position for position in usual if position not in found.values()]:
                    found[wanted] = free[0]
        return found

    def narrow(self, header: Sequence[str]) -> list[str]:
        """Return the columns worth reading: those found, and enough to explain a missing one."""
        shown = range(min(len(header), NAMES_SHOWN) if self.missing(header) else 0)
        wanted = [header[position] for position in sorted({*shown, *self.find(header).values()})]
        return list(dict.fromkeys([*wanted, PLACEHOLDER])) if PLACEHOLDER in header else wanted

    def missing(self, header: Sequence[str]) -> list[str]:
        found = self.find(header)
        given = (
            [] if self.sparse else [wanted for wanted in self.named if wanted not in self.chosen]
        )
        is_placed = self.has_shapes and ("geometry" in found or {"lat", "lon"} <= found.keys())
        needed = [*(name for name in self.required if not (is_placed and name in _PLACE)), *given]
        if not found.keys() & self.one_of:
            needed += self.one_of[:1]
        return [wanted for wanted in dict.fromkeys(needed) if wanted not in found]


@lru_cache(4096)
def _simplify(name: str) -> str:
    """Drop case and punctuation, but for the colon that starts Socrata's own fields."""
    return ":" * name.startswith(":") + re.sub(r"[\W_]+", "", name.casefold())
