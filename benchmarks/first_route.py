"""The wait for the first route after installing, when nothing has been compiled.

Run with `python -m benchmarks.first_route [STORE]`; without a store it builds Newport. Each figure
is a whole new process with an empty cache. The peer compiles one plain Dijkstra search with numba,
which shows how fast this machine compiles.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.cities import publish_city
from benchmarks.harness import judge

START, END = "51.5889,-2.9977", "51.5700,-2.9600"  # 4 km apart, across the Usk
ROUNDS = 3

PEER = """
import heapq, numba, numpy as np

@numba.njit
def dijkstra(first, head, cost):
    least, queue = np.full(len(first) - 1, np.inf), [(0.0, 0)]
    while queue:
        so_far, node = heapq.heappop(queue)
        if so_far < least[node]:
            least[node] = so_far
            for edge in range(first[node], first[node + 1]):
                heapq.heappush(queue, (so_far + cost[edge], head[edge]))
    return least

dijkstra(np.array([0, 1, 1]), np.array([1]), np.ones(1))
"""
ONE_ROUTE = "import sys, wayscore; wayscore.load(sys.argv[1]).route(*sys.argv[2:])"
EVERY_SEARCH = """
import sys, wayscore
from wayscore.routing.searches import SEARCHES

graph = wayscore.load(sys.argv[1])
graph.route(*sys.argv[2:])
for name in SEARCHES:
    graph.route(*sys.argv[2:], algorithm=name)
"""


class Wait(NamedTuple):
    seconds: float
    cpu_s: float  # of the process and any that it starts


def run(arguments: list[str], cache: str) -> Wait:
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    seconds, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    return Wait(seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def report(name: str, arguments: list[str], rounds: int) -> float:
    """Return the median seconds of a first run."""
    firsts = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as cache:
            firsts.append(run(arguments, cache))
            again = run(arguments, cache)
    seconds, cpu_s = map(statistics.median, zip(*firsts, strict=True))
    print(f"{name}: {seconds:.1f} s ({cpu_s:.1f} s of CPU); run again, {again.seconds:.1f} s")
    return float(seconds)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = sys.argv[1] if sys.argv[1:] else str(publish_city("newport", Path(folder)))
        command = ["-m", "wayscore", "route", store, "--from", START, "--to", END]
        peer_s = report("one Dijkstra search in numba", ["-c", PEER], ROUNDS)
        first_s = max(
            report("wayscore route", command, ROUNDS),
            report("wayscore route --at 23:00", [*command, "--at", "23:00"], 1),
            report("graph.route", ["-c", ONE_ROUTE, store, START, END], 1),
        )
        every_s = report("every search", ["-c", EVERY_SEARCH, store, START, END], 1)
    print(f"Against the peer: first route {first_s / peer_s:.1f}, all {every_s / peer_s:.1f}")
    sys.exit(not judge("seconds to the first route", first_s, at_most=8))


if __name__ == "__main__":
    main()
