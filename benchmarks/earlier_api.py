"""The HTTP API beside that of earlier commits, each serving a Newport that it built itself.

    python -m benchmarks.earlier_api COMMIT... [--folder FOLDER] [--cpu]

It needs git and wrk. On a busy machine, `--cpu` counts seconds of the server's CPU time instead.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import pandas as pd
import psutil
import requests

import wayscore
from benchmarks.harness import DATA, judge
from benchmarks.serving import finish, frames, load_paths
from benchmarks.trips import draw_trips

ROUNDS, ROUND_S, TRIPS = 3, 1, 60
NOW = "now"

_TICK_S = 0.01  # of the clock that counts CPU time
_ROOT = Path(__file__).parents[1]
_NAMES = ("Friars Walk", "Commercial Street", "Stow Hill", "Corporation Road", "Clarence Place")
_PUBLISH = """
import pathlib, sys
from benchmarks.cities import publish_city
folder = pathlib.Path(sys.argv[1])
(folder / "published").symlink_to(publish_city("newport", folder))
"""


class Server(NamedTuple):
    url: str
    store: Path
    process: psutil.Process


@contextmanager
def serving(commit: str, folder: Path) -> Iterator[Server]:
    folder.mkdir(parents=True, exist_ok=True)
    code, store = _ROOT if commit == NOW else folder, folder / "published"
    paths = {"PYTHONPATH": str(code / "pipeline"), "WAYSCORE_TEST_DATA": str(DATA.resolve())}
    own: dict[str, Any] = {"cwd": code, "env": os.environ | paths}
    if not store.exists():
        if commit != NOW:
            archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        subprocess.run([sys.executable, "-c", _PUBLISH, folder], check=True, **own)
    command = [sys.executable, "-m", "wayscore", "serve", str(store), "--port=0", "--rate=99999"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **own) as process:
        try:
            url = re.findall(r"http://\S+", next(process.stdout or iter("")))[0]
            yield Server(url, store, psutil.Process(process.pid))
        finally:
            process.terminate()


def questions(store: Path) -> dict[str, list[str]]:
    graph = wayscore.load(store)

    def trips(least_m: int, most_m: int, **options: str) -> list[str]:
        return [
            urlencode({"from": "{},{}".format(*trip.a), "to": "{},{}".format(*trip.b), **options})
            for trip in draw_trips(graph, TRIPS, least_m, most_m)
        ]

    named = (urlencode({"from": a, "to": b}) for a in _NAMES for b in _NAMES if a != b)
    tiles = frames([-3.02, 51.57, -2.97, 51.595], 14)
    return {
        "route, 0.5-2 km": [f"/route?{query}" for query in trips(500, 2000)],
        "route, 2-5 km": [f"/route?{query}" for query in trips(2000, 5000)],
        "route, at 23:00": [f"/route?{query}" for query in trips(500, 3000, at="23:00")],
        "route, shortest": [f"/route?{query}" for query in trips(500, 3000, algorithm="shortest")],
        "route, by names": [f"/route?{query}" for query in named],
        "route.gpx": [f"/route.gpx?{query}" for query in trips(500, 3000)],
        "places": [f"/places?{urlencode({'q': name[:n]})}" for name in _NAMES for n in (3, 6, 9)],
        "explain": [f"/explain?edge={edge}" for edge in range(0, 30_000, 4000)],
        "tile": [f"/tiles/walk/{tile.z}/{tile.x}/{tile.y}.mvt" for tile in tiles],
        "manifest": ["/manifest"],
        "health": ["/health"],
    }


def answered(server: Server, paths: list[str]) -> set[str]:
    return {path for path in paths if requests.get(server.url + path, timeout=120).ok}


def requests_per_s(server: Server, paths: list[str], folder: Path) -> float:
    per_s = finish(load_paths(server.url, paths, ROUND_S, folder)).per_s
    answered(server, paths[:1])  # What it was still working on must not slow the next server.
    return per_s


def requests_per_cpu_s(server: Server, paths: list[str], _: Path) -> float:
    before_s, began, count = sum(server.process.cpu_times()[:2]), time.monotonic(), 0
    with closing(HTTPConnection(urlsplit(server.url).netloc)) as client:
        while time.monotonic() - began < ROUND_S / 2:
            for path in paths:
                client.request("GET", path, headers={"Accept-Encoding": "gzip"})
                client.getresponse().read()
            count += len(paths)
    return count / max(float(sum(server.process.cpu_times()[:2]) - before_s), _TICK_S)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs="+")
    parser.add_argument("--folder", type=Path, help="keeps the code and the stores")
    parser.add_argument("--cpu", action="store_true", help="ask one at a time, and count CPU time")
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    options, rows = parser.parse_args(), []
    measure = requests_per_cpu_s if options.cpu else requests_per_s
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        folder = (options.folder or Path(scratch)).resolve()
        names = [*options.commits, NOW]
        servers = {name: stack.enter_context(serving(name, folder / name)) for name in names}
        for kind, paths in questions(servers[NOW].store).items():
            by_server = [answered(server, paths) for server in servers.values()]
            common = sorted(set.intersection(*by_server))
            print(f"{kind}: {len(paths)} asked, and answered by each: {list(map(len, by_server))}")
            for _ in range(options.rounds):
                rows += [(kind, name, measure(s, common, folder)) for name, s in servers.items()]
    table = pd.DataFrame(rows, columns=["kind", "commit", "per_s"])
    per_s = table.pivot_table("per_s", "kind", "commit", "median", sort=False)
    print(per_s.round().to_string())
    met = [
        judge(f"{kind}, requests a second against {commit}", ratio, at_least=1)
        for commit in options.commits
        for kind, ratio in (per_s[NOW] / per_s[commit]).items()
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
