"""A table of routes, one for each origin and its destination."""

from collections.abc import Callable
from typing import TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.frames.places import Places, pair_up
from wayscore.geo import WGS84
from wayscore.routing.batch.columns import Describer
from wayscore.routing.batch.finder import RouteFinder
from wayscore.routing.batch.threads import map_chunks
from wayscore.routing.batch.trips import Answer, RouteBatch
from wayscore.routing.request import Request
from wayscore.routing.router import Router

T = TypeVar("T")

_DTYPES = {
    **dict.fromkeys(("algorithm", "period", "summary", "error"), "str"),
    **dict.fromkeys(("turns", "blind_turns"), "Int64"),
    "is_exact": "boolean",
}


def route_table(
    router: Router,
    request: Request,
    origins: Places,
    destinations: Places,
    *,
    directions: bool = False,
) -> gpd.GeoDataFrame:
    """Pair the places row by row. `directions` adds `summary`, `cautions` and `directions`."""
    origins, destinations = pair_up(origins, destinations)
    finder = RouteFinder(
        router, request, origins, destinations, trips=len(origins), keeps_routes=directions
    )
    describe = Describer(router.streets, request, directions=directions).describe
    parts = _in_chunks(finder, len(origins), describe) or [describe([])]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    columns |= {name: pd.array(columns[name], _DTYPES[name]) for name in _DTYPES.keys() & columns}
    lines = gpd.array.from_shapely(columns.pop("geometry"), WGS84)
    ids = {"from_id": origins.ids.array, "to_id": destinations.ids.array}
    return gpd.GeoDataFrame(ids | columns, geometry=lines)


def find_routes(
    router: Router, request: Request, origins: Places, destinations: Places
) -> RouteBatch:
    """Return only the edges of each row's route, or why it has none."""

    def bare(answers: list[Answer]) -> list[Answer]:
        return [Answer(answer.error, answer.path) for answer in answers]

    origins, destinations = pair_up(origins, destinations)
    finder = RouteFinder(router, request, origins, destinations, trips=len(origins))
    parts = _in_chunks(finder, len(origins), bare)
    return RouteBatch.of([answer for part in parts for answer in part])


def _in_chunks(finder: RouteFinder, count: int, keep: Callable[[list[Answer]], T]) -> list[T]:
    def work(chunk: slice) -> T:
        rows = np.arange(chunk.start, chunk.stop)
        return keep(finder.find(rows, rows))

    return list(map_chunks(work, count, "Routes", sizes=finder.chunk_sizes))
