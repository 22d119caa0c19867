"""The HTTP API beside the same queries in-process, a version swap under load, and tile sizes.

Run with `python -m benchmarks.serving`. It needs wrk, which shares the machine with the server.
"""

import gzip
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import requests
from pydantic_core import to_json

import wayscore
from benchmarks.cities import publish_city
from benchmarks.harness import judge
from benchmarks.trips import Trip, draw_trips
from wayscore.store.versions import find_version
from wayscore.web.tile_layers import Frame
from wayscore.web.tiles import MAX_ZOOM, Tiles

TRIPS, CONNECTIONS, ROUNDS, ROUND_S, SWAP_S = 300, 8, 5, 4, 45

_SCRIPT = """
local paths, number = {{ {} }}, 0
request = function()
  number = number % #paths + 1
  return wrk.format("GET", paths[number])
end
"""


class Load(NamedTuple):
    requests: int
    per_s: float
    failed: int
    slowest: str


@contextmanager
def server(store: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "wayscore", "serve", str(store), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.findall(r"http://\S+", next(process.stdout or iter("")))[0]
        finally:
            process.terminate()


def start_load(url: str, trips: list[Trip], seconds: int, folder: Path) -> subprocess.Popen[str]:
    paths = ["/route?from={},{}&to={},{}".format(*trip.a, *trip.b) for trip in trips]
    return load_paths(url, paths, seconds, folder)


def load_paths(url: str, paths: list[str], seconds: int, folder: Path) -> subprocess.Popen[str]:
    listed = ", ".join(f'"{path}"' for path in paths)
    (script := folder / "paths.lua").write_text(_SCRIPT.format(listed))
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}", "--timeout=30", f"-s{script}", url]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def finish(load: subprocess.Popen[str]) -> Load:
    report, _ = load.communicate()
    faults = "".join(re.findall(r"(?:Socket errors|3xx responses):(.*)", report))
    return Load(
        int(re.findall(r"(\d+) requests in", report)[0]),
        float(re.findall(r"Requests/sec:\s+(\S+)", report)[0]),
        sum(map(int, re.findall(r"\d+", faults))),
        re.findall(r"Latency\s+\S+\s+\S+\s+(\S+)", report)[0],
    )


def in_process(graph: wayscore.Graph, trips: list[Trip], *, as_json: bool = False) -> float:
    """Without `as_json` the peer stops at the `Route`, and words no directions."""
    started, count = time.perf_counter(), 0
    while time.perf_counter() - started < ROUND_S:
        for trip in trips:
            route, count = graph.route(trip.a, trip.b), count + 1
            _ = as_json and to_json(route.__geo_interface__)
    return count / (time.perf_counter() - started)


def judge_requests(folder: Path) -> list[bool]:
    graph = wayscore.load(store := publish_city("newport", folder))
    trips = draw_trips(graph, TRIPS, 2000, 5000)
    graph.route(trips[0].a, trips[0].b)
    with server(store) as url:
        finish(start_load(url, trips, 5, folder))
        rounds = [
            (
                in_process(graph, trips, as_json=True),
                finish(start_load(url, trips, ROUND_S, folder)),
                in_process(graph, trips),
            )
            for _ in range(ROUNDS)
        ]
        for whole, served, bare in rounds:
            print(f"In-process: {whole:.0f} replies or {bare:.0f} bare routes a second. {served}")

        load = start_load(url, trips, SWAP_S, folder)
        newer = wayscore.load(publish_city("newport", folder)).version
        while requests.get(f"{url}/health", timeout=30).json()["version"] != newer:
            time.sleep(0.5)
        if load.poll() is not None:
            sys.exit("The load ended before the swap. Raise SWAP_S.")
        print(f"Across a swap: {(swap := finish(load))}")
    to_whole = statistics.median(served.per_s / whole for whole, served, _ in rounds)
    to_bare = statistics.median(served.per_s / bare for _, served, bare in rounds)
    failed = swap.failed + sum(served.failed for _, served, _ in rounds)
    return [
        judge("served against the same replies in-process", to_whole, at_least=0.5),
        judge("served against bare routes", to_bare, at_least=0.5),
        judge("failed requests", failed, at_most=0),
    ]


def frames(bounds: list[float], zoom: int) -> Iterator[Frame]:
    west, south, east, north = bounds
    x = (np.array([west, east]) / 360 + 0.5) * 2**zoom
    y = (0.5 - np.arcsinh(np.tan(np.radians([north, south]))) / (2 * np.pi)) * 2**zoom
    for column, row in product(*(range(int(low), int(high) + 1) for low, high in (x, y))):
        yield Frame(zoom, column, row)


def judge_tiles(folder: Path) -> bool:
    version = find_version(publish_city("delhi-2026-parts", folder))
    tiles, rows = Tiles(version.table("walk/edges"), version.table("places")), []
    for frame in (one for zoom in range(MAX_ZOOM + 1) for one in frames(list(tiles.bounds), zoom)):
        started = time.perf_counter()
        if sent := tiles.compressed(frame):
            ms = (time.perf_counter() - started) * 1000
            rows.append((frame.z, len(gzip.decompress(sent)) / 1000, len(sent) / 1000, ms))
    table = pd.DataFrame(rows, columns=["zoom", "kB", "kB as sent", "ms"])
    print(f"{len(table):,} tiles, cut in a median of {table['ms'].median():.0f} ms. The most:")
    print(table.groupby("zoom").max().round().to_string())
    return judge("largest tile, in kB before compression", table["kB"].max(), at_most=500)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        met = [*judge_requests(Path(folder)), judge_tiles(Path(folder))]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
