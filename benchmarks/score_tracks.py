"""Score simulated GPS tracks of walks, against the routes that they were made from.

Run with `python -m benchmarks.score_tracks GRAPH`. Half of the noise's variance drifts over about
50 m, as a receiver's does, and half is new at each fix. A gap drops 150 m of fixes in each 1,000 m.
"""

import logging
import sys
import time

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.signal import lfilter

import wayscore
from benchmarks.harness import judge
from wayscore.graph import streets_of
from wayscore.runtime.arrays import Floats

WALKS = 100
DRIFT_M, GAP_M, GAP_EVERY_M = 50.0, 150.0, 1000.0
# The noise on each axis, the way between fixes, and whether there are gaps.
TRACKS = [
    *((noise_m, 1.4, False) for noise_m in (5, 10, 20)),
    *((noise_m, 14, False) for noise_m in (5, 10, 20)),
    *((10, 80, False), (10, 1.4, True), (20, 14, True)),
]


def random_walks(graph: wayscore.Graph, random: np.random.Generator) -> gpd.GeoDataFrame:
    """Half are the shortest and half the default, with ends 0.8 to 3 km apart."""
    points = graph.nodes.query("component == 0").geometry
    starts, ends = (points.sample(30 * WALKS, replace=True, random_state=random) for _ in "ab")
    apart_m = shapely.distance(*map(streets_of(graph).manifest.plane.project, (starts, ends)))
    rows = np.flatnonzero((apart_m > 800) & (apart_m < 3000))[:WALKS]
    halves = zip(np.array_split(rows, 2), ("shortest", "least-risk"), strict=True)
    routes = [graph.routes(starts.iloc[n], ends.iloc[n], algorithm=name) for n, name in halves]
    return pd.concat(routes, ignore_index=True).dropna(subset="risk")


def simulate(
    line: shapely.LineString,
    random: np.random.Generator,
    noise_m: float,
    spacing_m: float,
    has_gaps: bool,
) -> shapely.LineString:
    along_m = np.append(np.arange(0, line.length, spacing_m), line.length)
    kept = np.exp(-spacing_m / DRIFT_M)
    fresh, steps = random.normal(0, noise_m / 2**0.5, (2, len(along_m), 2))
    steps[1:] *= (1 - kept**2) ** 0.5
    fixes = shapely.get_coordinates(line.interpolate(along_m)) + fresh
    fixes += lfilter([1], [1, -kept], steps, axis=0)
    is_lost = has_gaps & ((along_m + GAP_EVERY_M / 2) % GAP_EVERY_M < GAP_M)
    return shapely.LineString(fixes[~is_lost | (along_m == line.length)])


def errors(scored: gpd.GeoDataFrame, routes: gpd.GeoDataFrame, column: str) -> Floats:
    """A track without a risk counts as wholly wrong."""
    return np.asarray((scored[column] / routes[column] - 1).fillna(1.0))


def main(path: str) -> bool:
    logging.disable(logging.WARNING)
    graph, random = wayscore.load(path), np.random.default_rng(0)
    plane, routes = streets_of(graph).manifest.plane, random_walks(graph, random)
    own = np.abs(errors(graph.score(routes.geometry), routes, "risk"))
    results = [
        judge("Routes whose own line scores within 0.1%", float(np.mean(own < 1e-3)), at_least=1)
    ]

    print("noise, spacing, gaps | error in risk: median, 90% | in length | bias | matched | time")
    for settings in TRACKS:
        tracks = [simulate(line, random, *settings) for line in plane.project(routes.geometry)]
        began = time.process_time()
        scored = graph.score(plane.unproject(tracks))
        each_ms = (time.process_time() - began) / len(tracks) * 1000
        risk, length = (errors(scored, routes, column) for column in ("risk", "length_m"))
        spreads = (
            "{:.1%}, {:.1%}".format(*np.quantile(abs(one), (0.5, 0.9))) for one in (risk, length)
        )
        rest = (
            f"{np.median(risk):+.1%}",
            f"{scored['matched_share'].mean():.1%}",
            f"{each_ms:.0f} ms",
        )
        print("{} m, {} m, {}".format(*settings), *spreads, *rest, sep=" | ")
        results.append(bool(np.median(abs(risk)) <= 0.1))
    return all(results)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1]))
