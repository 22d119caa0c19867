"""What the benchmarks of `routes` and `matrix` share."""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np

import wayscore
from benchmarks.cities import publish_city
from wayscore.runtime.arrays import Ints

SCATTER_M = 15.0


class Timed(NamedTuple):
    wall_s: float
    cpu_s: float  # of all threads
    result: Any


@contextmanager
def newport() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(sys.argv[1]) if len(sys.argv) > 1 else publish_city("newport", Path(folder))


def points_near(graph: wayscore.Graph, nodes: Ints) -> gpd.GeoSeries:
    points = graph.nodes.geometry.iloc[nodes]
    points = points.to_crs(points.estimate_utm_crs())
    east, north = np.random.default_rng(nodes[0]).normal(0, SCATTER_M, (2, len(nodes)))
    return gpd.GeoSeries.from_xy(points.x + east, points.y + north, crs=points.crs).to_crs(4326)


def timed(work: Callable[..., Any], *arguments: Any) -> Timed:
    started, cpu_started = time.perf_counter(), time.process_time()
    result = work(*arguments)
    return Timed(time.perf_counter() - started, time.process_time() - cpu_started, result)
