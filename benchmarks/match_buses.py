"""Match simulated buses to the maps of Delhi, beside leuvenmapmatching.

Run with `python -m benchmarks.match_buses`. Accuracy is the share of the length driven that is
found, or of the length found that was driven, whichever is lower.
"""

import logging
import sys
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from benchmarks.fleet import NOISE_M, Fleet, Trip, overlap
from benchmarks.harness import DATA, judge, measure
from wayscore.geo import Plane
from wayscore.kinds.transit.matching.matcher import Matcher
from wayscore.kinds.transit.traces import Traces
from wayscore.network.edges import one_per_street
from wayscore.network.reading import read_osm
from wayscore.network.streets import build_streets

MAPS = {"delhi-2011": 60, "delhi-2026-parts": 20}  # and how many trips the peer gets
# The best of a small search, on other trips.
PEER = {
    "max_dist": 150,
    "max_dist_init": 60,
    "obs_noise": NOISE_M,
    "obs_noise_ne": 75,
    "dist_noise": 50,
    "non_emitting_states": True,
    "non_emitting_length_factor": 0.95,
    "max_lattice_width": 10,
}

Found = list[pd.Series]  # for each trip, metres by edge


@cache
def drive_graph(name: str) -> tuple[gpd.GeoDataFrame, Plane]:
    osm = read_osm((DATA / f"delhi/{name}.osm.pbf").read_bytes(), name)
    return build_streets(osm, "drive").edges, Plane.around(osm.lon, osm.lat)


def simulate(
    name: str, *, lines: int, buses: int, back_lanes: bool = False, seed: int = 0
) -> list[Trip]:
    fleet = Fleet(*drive_graph(name), seed)
    paths = fleet.bus_lines(lines, back_lanes=back_lanes)
    return [fleet.drive(path, 0) for path in paths for _ in range(buses)]


def with_wayscore(name: str, trips: Sequence[Trip]) -> Callable[[], Found]:
    edges, plane = drive_graph(name)
    matcher = Matcher(edges, plane.project(one_per_street(edges).geometry), NOISE_M)
    fixes = pd.concat([trip.fixes.assign(bus=bus) for bus, trip in enumerate(trips)])
    columns = (np.array(fixes[column]) for column in ("bus", "bus", "time", "x", "y"))
    traces = Traces(np.arange(len(fixes)), *columns)
    matcher.match(traces.take(slice(10)), matcher.roads)  # loads the compiled code

    def job() -> Found:
        *_, transitions, pieces = matcher.match(traces, matcher.learn_costs([traces]))
        bus = traces.vehicle[transitions.target[pieces.transition]]
        metres = pieces.to_m - pieces.from_m
        return [pd.Series(metres[bus == n], pieces.edge[bus == n]) for n in range(len(trips))]

    return job


def with_leuven(name: str, trips: Sequence[Trip]) -> Callable[[], Found]:
    """It gets the same streets, in metres, and goes on afresh wherever it loses a trace."""
    from leuvenmapmatching.map.inmem import InMemMap
    from leuvenmapmatching.matcher.distance import DistanceMatcher

    logging.getLogger("be.kuleuven.cs.dtai.mapmatching").setLevel(logging.ERROR)
    edges, plane = drive_graph(name)
    corners, edge = shapely.get_coordinates(plane.project(edges.geometry), return_index=True)
    points, node = np.unique(corners, axis=0, return_inverse=True)
    graph: dict[int, tuple[tuple[float, float], list[int]]] = {
        number: ((y, x), []) for number, (x, y) in enumerate(points.tolist())
    }
    edge_of = {}
    for at in np.flatnonzero((edge[1:] == edge[:-1]) & (node[1:] != node[:-1])):
        graph[node[at]][1].append(int(node[at + 1]))
        edge_of[node[at], node[at + 1]] = edge[at]
    streets = InMemMap("city", use_latlon=False, use_rtree=True, index_edges=True, graph=graph)

    def follow(trip: Trip) -> pd.Series:
        rest, segments = list(trip.fixes[["y", "x"]].itertuples(index=False, name=None)), []
        while len(rest) > 1:
            states, last = DistanceMatcher(streets, **PEER).match(rest, unique=True)
            segments += states
            rest = rest[max(last, 1) :]
        driven = list(dict.fromkeys(segments))
        metres = [np.hypot(*(points[a] - points[b])) for a, b in driven]
        return pd.Series(metres, [edge_of[segment] for segment in driven], float)

    return lambda: [follow(trip) for trip in trips]


def accuracy(trips: Sequence[Trip], found: Found) -> float:
    pairs = zip(trips, found, strict=True)
    right_m, *totals_m = np.sum([overlap(trip.driven_m, metres) for trip, metres in pairs], axis=0)
    return float(right_m / max(totals_m))


def main() -> None:
    met = []
    for name, compared in MAPS.items():
        for back_lanes, (lines, buses) in product((False, True), ((400, 1), (100, 20))):
            trips = simulate(name, lines=lines, buses=buses, back_lanes=back_lanes)
            what = f"{name}, {lines} lines of {buses}" + ", in back lanes too" * back_lanes
            met.append(judge(what, accuracy(trips, with_wayscore(name, trips)()), at_least=0.95))

        trips = simulate(name, lines=compared, buses=1)
        own, peer = (measure(job, name, trips, repeats=1) for job in (with_wayscore, with_leuven))
        fixes = sum(len(trip.fixes) for trip in trips)
        for who, run in (("wayscore", own), ("leuvenmapmatching", peer)):
            share = accuracy(trips, run.result)
            print(f"{who}: {fixes / run.seconds:,.0f} fixes a second, accuracy {share:.3f}")
        lead = accuracy(trips, own.result) - accuracy(trips, peer.result)
        met.append(judge("times as fast", peer.seconds / own.seconds, at_least=20))
        met.append(judge("lead in accuracy", lead, at_least=0))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
