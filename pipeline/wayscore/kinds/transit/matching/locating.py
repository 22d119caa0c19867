"""Turn the counts of many days into evidence: dead zones, and streets with buses after dark."""

from collections.abc import Collection
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from wayscore.config.scoring import Buses
from wayscore.evidence.hashes import hash_columns
from wayscore.evidence.table import EvidenceKind
from wayscore.geo import Plane
from wayscore.geo.sun import is_dark
from wayscore.kinds.transit.matching.cells import Cells
from wayscore.kinds.transit.matching.counting import PassCounts
from wayscore.runtime.arrays import Objects

# Every feed loses fixes at random, so on a busy street ten silent buses alone prove nothing.
_TIMES_THE_USUAL = 3.0
_SILENT_SHARE_RANGE = (0.25, 0.75)
# A gap reaches beyond its zone by up to one interval. Well inside, most silent buses are nearer
# to a missing fix than to a heard one. Near the edge fewer are, but still next to none is heard.
_DEEP_SHARE = 0.8
_EDGE_DEEP_SHARE = 0.3
_EDGE_SILENT_SHARE = 0.93
_MIN_DARK_PASSES = 3
_STEP_S = 600


def dead_zones(total: PassCounts, cells: Cells, lines: Objects, settings: Buses) -> pd.DataFrame:
    """Return a row for each dead part of a street: its `course` in metres, and how many buses."""
    counts = total.cells.query("passes > 0").set_index("cell")
    counts["buses"] = total.silent["cell"].value_counts()
    counts["share"] = counts["silent"] / counts["passes"]
    usual = counts["silent"].sum() / max(counts["passes"].sum(), 1)
    deep_share = np.where(counts["share"] >= _EDGE_SILENT_SHARE, _EDGE_DEEP_SHARE, _DEEP_SHARE)
    dead = counts[
        (counts["buses"] >= settings.dead_zone_buses)
        & (counts["share"] >= np.clip(_TIMES_THE_USUAL * usual, *_SILENT_SHARE_RANGE))
        & (counts["deep"] >= deep_share * counts["silent"])
    ].reset_index()

    dead["street"] = cells.street[dead["cell"]]
    run = ((dead["cell"].diff() != 1) | (dead["street"].diff() != 0)).cumsum()
    parts = dead.groupby(run).agg(
        street=("street", "first"),
        low=("cell", "min"),
        high=("cell", "max"),
        value=("buses", "max"),
        confidence=("share", "mean"),
        time=("last_silent", "max"),
    )
    first, count = cells.first[parts["street"]], np.diff(cells.first)[parts["street"]]
    shares = (parts["low"] - first) / count, (parts["high"] + 1 - first) / count
    courses = [
        substring(line, start, end, normalized=True)
        for line, start, end in zip(lines[parts["street"]], *shares, strict=True)
    ]
    return parts[["street", "value", "confidence", "time"]].assign(
        kind=EvidenceKind.DEAD_ZONE.value, course=courses
    )


def night_buses(total: PassCounts, cells: Cells, lines: Objects, dark_hours: float) -> pd.DataFrame:
    """Return a row for each street with buses after dark: its `course`, and how many an hour."""
    counts = total.cells.query("dark > 0")
    streets = counts.groupby(cells.street[counts["cell"]]).agg(
        passes=("dark", "sum"), time=("last_dark", "max")
    )
    streets["passes"] = streets["passes"] / np.diff(cells.first)[streets.index]
    served = streets[streets["passes"] >= _MIN_DARK_PASSES]
    return served[["time"]].assign(
        street=served.index,
        value=served["passes"] / dark_hours,
        confidence=1.0,
        kind=EvidenceKind.NIGHT_BUSES.value,
        course=lines[served.index],
    )


def hours_of_darkness(days: Collection[date], zone: ZoneInfo, plane: Plane) -> float:
    midnights = np.array([datetime.combine(day, time(), zone).timestamp() for day in days])
    moments = midnights[:, None] + np.arange(0, 86_400, _STEP_S)
    return max(int(is_dark(moments, plane.lon, plane.lat).sum()), 1) * _STEP_S / 3600


def as_located(found: pd.DataFrame, edge_keys: pd.Series, plane: Plane) -> pd.DataFrame:
    """Give findings the columns that `make_evidence` takes.

    Each is known by its kind and the key of its street, and so keeps its id as buses come and go.
    """
    found = found.assign(edge_key=edge_keys.to_numpy()[found["street"].to_numpy(int)])
    courses = found["course"].to_numpy(object)
    middles = shapely.line_interpolate_point(courses, 0.5, normalized=True)
    lon, lat = plane.lon_lat(shapely.get_x(middles), shapely.get_y(middles))
    return found.assign(
        course=plane.unproject(courses),
        lon=lon,
        lat=lat,
        label=found["kind"],
        time=pd.to_datetime(found["time"], unit="s", utc=True),
        reason="",
        content_hash=hash_columns(found, ("kind", "edge_key")),
    ).reset_index(drop=True)
