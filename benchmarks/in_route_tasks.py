"""The comparisons of Costa and Nascimento (2018), on walks in Newport.

Run with `python -m benchmarks.in_route_tasks`. As there, the budget is 125% of the shortest path,
and 20 tasks within its reach pay from 1 to 20. They lie at random junctions.
"""

import heapq
import math
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import wayscore
from benchmarks.cities import publish_city
from benchmarks.harness import judge
from benchmarks.plots import Panel, save_panels
from benchmarks.trips import Trip, draw_trips, through_ways
from wayscore.dispatch.options import TASK_SEARCHES
from wayscore.graph import router_of

CASES, TASKS, STRETCH = 50, 20, 1.25
LENGTHS_M = 250, 500, 1000, 2500, 5000
PEER_LENGTH_M, PEER_LIMIT_S = 500, 60.0

Skyline = set[tuple[float, float]]


class Case(NamedTuple):
    trip: Trip
    preferred: list[int]
    budget_m: float
    rewards: dict[int, int]  # by node


class Found(NamedTuple):
    skyline: Skyline
    search_s: float  # from the snapped points to the skyline, which is all that the peer does
    whole_s: float  # with reading the table and drawing the routes
    is_stopped: bool


class Town:
    def __init__(self, graph: wayscore.Graph) -> None:
        edges, count = through_ways(graph), len(graph.nodes)
        self.graph, self.edges = graph, edges
        self.matrix = csr_array((edges["length_m"], (edges["u"], edges["v"])), (count, count))
        self.neighbours: list[list[tuple[int, float]]] = [[] for _ in range(count)]
        for u, v, length_m in edges.itertuples(index=False):
            self.neighbours[u].append((v, length_m))
        topology = router_of(graph).streets.topology
        self.xy = list(zip(topology.x, topology.y, strict=True))

    def cases(self, length_m: float) -> Iterator[Case]:
        random = np.random.default_rng(0)
        limits_m = 0.95 * length_m, 1.05 * length_m
        for trip in draw_trips(self.graph, CASES, *limits_m, edges=self.edges):
            ends = [trip.source, trip.target]
            away_m, before = dijkstra(self.matrix, indices=ends, return_predecessors=True)
            preferred, budget_m = [trip.source], away_m[0, trip.target] * STRETCH
            while preferred[-1] != trip.target:
                preferred.append(int(before[1, preferred[-1]]))
            in_reach = np.setdiff1d(np.flatnonzero(away_m.sum(axis=0) <= budget_m), ends)
            nodes = random.permutation(in_reach)[:TASKS].tolist()
            yield Case(trip, preferred, budget_m, {n: int(random.integers(1, 21)) for n in nodes})

    def solve(self, case: Case, algorithm: str) -> Found:
        points = self.graph.nodes.geometry[list(case.rewards)]
        table = pd.DataFrame({"lat": points.y, "lon": points.x, "reward": case.rewards.values()})
        started = time.perf_counter()
        plan = wayscore.tasks(self.graph, table, case.trip.a, case.trip.b, algorithm=algorithm)
        seconds = time.perf_counter() - started
        skyline = {(round(one["detour_m"], 2), one["reward"]) for one in plan.summary["skyline"]}
        return Found(skyline, plan.summary["elapsed_s"], seconds, bool(plan.summary["notes"]))

    def solve_as_printed(self, case: Case) -> Skyline | None:
        """The paper's Algorithm 1, with its four rules of pruning. None if it takes too long."""
        start, end, deadline = (
            case.preferred[0],
            case.preferred[-1],
            time.monotonic() + PEER_LIMIT_S,
        )
        free = {frozenset(pair) for pair in pairwise(case.preferred)}
        queue: list[tuple[float, float, tuple[int, ...], tuple[int, ...]]] = [(0, 0, (start,), ())]
        visited: dict[tuple[int, ...], float] = {}
        skyline, richest = {}, 0
        while queue:
            if time.monotonic() > deadline:
                return None
            detour, cost, since_task, done = heapq.heappop(queue)
            if (node := since_task[-1]) in case.rewards and node not in done:
                done, since_task = (*done, node), (node,)
                if visited.get(done, math.inf) <= cost:
                    continue
                visited[done] = cost
            if node == end and (reward := sum(case.rewards[task] for task in done)) > richest:
                skyline[round(detour, 2)] = richest = reward
            for other, length_m in self.neighbours[node]:
                least_m = cost + length_m + math.dist(self.xy[other], self.xy[end])
                if other not in since_task and least_m <= case.budget_m:
                    off_m = 0 if frozenset((node, other)) in free else length_m
                    heapq.heappush(
                        queue, (detour + off_m, cost + length_m, (*since_task, other), done)
                    )
        return set(skyline.items())


def judge_speed(town: Town) -> list[bool]:
    rows = []
    for case in town.cases(PEER_LENGTH_M):
        skyline, own_s, whole_s, _ = town.solve(case, "exact")
        started = time.perf_counter()
        printed = town.solve_as_printed(case)
        peer_s = time.perf_counter() - started
        rows.append((own_s, whole_s, peer_s, printed is None, printed not in (None, skyline)))
    runs = pd.DataFrame(rows, columns=["own_s", "whole_s", "peer_s", "stopped", "differs"])
    seconds = runs[["own_s", "whole_s", "peer_s"]].agg(["mean", "median", "max"])
    print(seconds.round(5))
    print("Times as fast as the peer:", seconds.rdiv(seconds["peer_s"], axis=0).round(1), sep="\n")
    print(f"The peer was stopped after {PEER_LIMIT_S:g} s in {runs['stopped'].sum()} of {CASES}.")
    return [
        judge("skylines that differ", runs["differs"].sum(), at_most=0),
        judge("speed, at least", runs["peer_s"].mean() / runs["own_s"].mean(), at_least=50),
    ]


def judge_heuristics(town: Town) -> list[bool]:
    rows = []
    for length_m in LENGTHS_M:
        for case in town.cases(length_m):
            found = {name: town.solve(case, name) for name in TASK_SEARCHES}
            best = found["exact"].skyline
            for name, (own, seconds, _, is_stopped) in found.items() if best else ():
                shares = len(own & best) / len(best), len(own & best) / len(own) if own else None
                rows.append((length_m, name, seconds * 1000, *shares, is_stopped))
    names = ["Preferred path, m", "algorithm", "ms", "recall", "precision", "stopped"]
    runs = pd.DataFrame(rows, columns=names)
    print(f"{runs['stopped'].sum()} searches reached a limit.")
    means = runs.groupby(names[:2], sort=False).mean().unstack()
    panels = [
        Panel("", means["ms"], "Milliseconds", is_log=True),
        *(Panel("", means[name], name.title()) for name in ("recall", "precision")),
    ]
    save_panels("tasks", "In-route tasks in Newport", [panels])
    # The paper compares with the exact skyline on paths of up to 500 m.
    return [judge("DOH's recall", means["recall"]["doh"][PEER_LENGTH_M], at_least=0.8)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        town = Town(wayscore.load(publish_city("newport", Path(folder))))
        town.solve(next(town.cases(PEER_LENGTH_M)), "exact")
        met = judge_heuristics(town) + judge_speed(town)
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
