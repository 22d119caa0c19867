"""One trip's question to the searches, and their answer, as edges of the city."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import shapely

from wayscore.routing.network import NONE
from wayscore.routing.options import Options
from wayscore.routing.shapes import draw
from wayscore.routing.snapping import Snap
from wayscore.routing.streets import StreetArrays
from wayscore.routing.timing import travel_time_s
from wayscore.runtime.arrays import Floats, Ints
from wayscore.scoring.factors import RiskPreferences

Path = tuple[Ints, Floats]  # edges, and the share of each


class Query(NamedTuple):
    options: Options
    preferences: RiskPreferences
    departure: datetime | None
    start_s: float | None  # into the week, if travel times depend on it
    start: Snap
    end: Snap
    notes: tuple[str, ...]
    began: float


class Found(NamedTuple):
    shortest: Path
    path: Path
    is_exact: bool = True
    notes: tuple[str, ...] = ()
    alternatives: tuple[Path, ...] = ()  # `shortest` itself may be one
    direct_m: float | None = None  # of the shortest path that avoids nothing, if the query avoids


def line_of(
    streets: StreetArrays, query: Query, edges: Ints, share: Floats
) -> tuple[shapely.LineString, tuple[float, float]]:
    """Return it with the shares at which it enters its first edge and leaves its last."""
    corners, shares = corners_of(streets, query, edges, share)
    return shapely.linestrings(corners), shares


def corners_of(
    streets: StreetArrays, query: Query, edges: Ints, share: Floats
) -> tuple[Floats, tuple[float, float]]:
    """The same, with the line as rows of longitude and latitude."""
    start, first = query.start.stop, 0.0
    if not len(edges):
        spot = streets.tables.manifest.plane.lon_lat(start.x, start.y)
        return np.array([spot] * 2), (0.0, 1.0)
    if start.junction == NONE:
        first = start.share if edges[0] == start.edge else 1 - start.share
    last = min(float(share[-1]) + first * (len(edges) == 1), 1.0)
    return draw(streets.shapes, edges, first, last), (first, last)


def duration_s(streets: StreetArrays, query: Query, edges: Ints, share: Floats) -> float:
    free_s = streets.numbers["travel_time_s"][edges] * share
    if query.start_s is None:
        return float(free_s.sum())
    return travel_time_s(streets.slowdowns, edges, free_s, query.start_s)
