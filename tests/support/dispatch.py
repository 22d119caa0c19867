"""Random towns with traffic, tables of work in them, and plain searches to check plans with."""

import heapq
import math
from itertools import pairwise, product

import numpy as np
import pandas as pd

import wayscore
from tests.support.maps import Map, at
from tests.support.towns import Town
from wayscore.scoring.travel_times import first_in_first_out

SIDE, BLOCK_M = 6, 400
MONDAY = pd.Timestamp("2024-06-03", tz="Europe/London")


def uneven_town(folder, seed=0):
    """It has one-way streets, three speeds, banned turns and crimes."""
    random, osm, town = np.random.default_rng(seed), Map(), Town(folder)
    for row, column in product(range(SIDE), repeat=2):
        east, north = np.array([column, row]) * BLOCK_M + random.uniform(-120, 120, 2)
        osm.node(10 * row + column + 11, east, north)
    ways = {}
    for a, step in product(list(osm.nodes), (1, 10)):
        if a + step in osm.nodes:
            oneway = "yes" if random.random() < 0.15 else None
            osm.way(a, a + step, maxspeed=str(random.choice([15, 30, 50])), oneway=oneway)
            ways[a, step] = len(osm.ways)
    for via in (22, 24, 33, 35, 42, 44, 53):
        osm.restriction("no_straight_on", [ways[via - 1, 1]], via, [ways[via, 1]])
    town.set_map(osm)
    town.add_incidents(*random.uniform(0, SIDE * BLOCK_M, (60, 2)))
    town.run()
    return town


def with_traffic(town, seed, worst=4.0):
    """Return the drive graph, with another slowdown for every edge and hour."""
    graph = wayscore.load(town.store, "drive")
    slowdowns = np.random.default_rng(seed).uniform(1, worst, (len(graph.edges), 48))
    free_s = graph.edges["travel_time_s"].to_numpy()
    graph._router.streets.slowdowns = first_in_first_out(slowdowns, free_s)
    return graph


def random_points(random, count, prefix=""):
    points = [at(*point) for point in random.uniform(0, (SIDE - 1) * BLOCK_M, (count, 2))]
    return pd.DataFrame(points, columns=[f"{prefix}lat", f"{prefix}lon"])


def random_requests(seed, count, minutes=40):
    random = np.random.default_rng(seed)
    after_s = np.sort(random.integers(0, minutes * 60, count)) + random.integers(0, 7 * 86_400)
    ends = [random_points(random, count, prefix) for prefix in ("from_", "to_")]
    times = MONDAY + pd.to_timedelta(after_s, unit="s")
    return pd.concat(ends, axis=1).assign(time=times, passengers=random.choice([1, 1, 2, 3], count))


class Replay:
    """Drives edge by edge, with none of the product's searches."""

    def __init__(self, graph):
        self.edges = list(graph.edges.itertuples())
        self.slowdowns = graph._router.streets.slowdowns if graph.mode == "drive" else None
        self.points = graph.nodes.set_index("node_id").geometry
        rules = graph._streets.version.table(f"{graph.mode}/restrictions")
        self.banned = {tuple(own) for _, own in rules.groupby("restriction")["edge_id"]}

    @staticmethod
    def second(moment):
        return (moment - MONDAY).total_seconds()

    def junction(self, lat, lon):
        east = (self.points.x - lon) * math.cos(math.radians(lat))
        return np.hypot(east, self.points.y - lat).idxmin()

    def cross(self, edge, second):
        if self.slowdowns is None:
            return second + edge.travel_time_s
        hour, share = divmod(second / 3600 - 0.5, 1)
        slots = [24 * (h // 24 % 7 >= 5) + h % 24 for h in (int(hour), int(hour) + 1)]
        before, after = self.slowdowns[edge.edge_id, slots].tolist()
        return second + edge.travel_time_s * (before + share * (after - before))

    def drive(self, edge_ids, junction, second):
        """Return where and when a chain of edges ends."""
        assert self.banned.isdisjoint(pairwise(edge_ids))
        for edge in map(self.edges.__getitem__, edge_ids):
            assert junction in (None, edge.u)
            junction, second = edge.v, self.cross(edge, second)
        return junction, second

    def fastest(self, start, second):
        """Return the earliest arrival at each junction, and the length of that way."""
        heap, seen, best = [(second, 0.0, start, -1)], set(), {}
        while heap:
            second, length_m, junction, last = heapq.heappop(heap)
            if last in seen:
                continue
            seen.add(last)
            best.setdefault(junction, (second, length_m))
            for edge in self.edges:
                if edge.u == junction and (last, edge.edge_id) not in self.banned:
                    step = self.cross(edge, second), length_m + edge.length_m, edge.v, edge.edge_id
                    heapq.heappush(heap, step)
        return best
