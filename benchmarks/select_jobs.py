"""The comparison of Singhal and Banerjee, with made-up jobs on Manhattan's streets.

Run with `python -m benchmarks.select_jobs`. As there, a job pays from 9,000 to 12,000. It lies at a
random junction, and takes 10 to 60 minutes of an eight-hour shift. The budget is 25 km.

Ever more of the same jobs are then offered, up to four times as many as the exact search takes.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
import shapely

import wayscore
from benchmarks.cities import publish_city
from benchmarks.harness import judge
from benchmarks.plots import Panel, save_panels
from wayscore.dispatch.jobs import exact
from wayscore.dispatch.options import JOB_SEARCHES

COUNTS, CASES, BUDGET_KM = (200, 400, 800), 10, 25
START, END = pd.Timestamp("2026-03-02 09:00"), pd.Timestamp("2026-03-02 17:00")
GROWING, GROWING_CASES, PAST_THE_LIMIT = (4500, 5000, 5500, 10_000, 20_000), 5, 5500


def draw_jobs(graph: wayscore.Graph, count: int, seed: int) -> tuple[pd.DataFrame, shapely.Point]:
    """Return the jobs, and where the worker sets out."""
    random, nodes = np.random.default_rng(seed), graph.nodes.geometry
    home, *points = nodes.sample(count + 1, replace=count >= len(nodes), random_state=random)
    table = pd.DataFrame([(point.y, point.x) for point in points], columns=["lat", "lon"]).assign(
        start=START + pd.to_timedelta(random.integers(1, 480, count), unit="min"),
        minutes=random.integers(10, 61, count),
        utility=random.integers(9000, 12_001, count),
    )
    return table, home


def choose(
    graph: wayscore.Graph, table: pd.DataFrame, home: shapely.Point, algorithm: str = "exact"
) -> dict[str, Any]:
    started = time.perf_counter()
    plan = wayscore.jobs(
        graph, table, home, start=START, end=END, budget_km=BUDGET_KM, algorithm=algorithm
    )
    return plan.summary | {"ms": (time.perf_counter() - started) * 1000}


def compare(graph: wayscore.Graph, count: int, seed: int) -> list[dict[str, Any]]:
    offer, case = draw_jobs(graph, count, seed), {"Jobs on offer": count, "seed": seed}
    return [choose(graph, *offer, name) | case for name in JOB_SEARCHES]


def judge_growth(graph: wayscore.Graph) -> list[bool]:
    """The peer is the same search without its limit on the jobs."""
    rows, shares = [], []
    for seed in range(GROWING_CASES):
        table, home = draw_jobs(graph, 2 * GROWING[-1], seed)
        table = table[table["start"] + pd.to_timedelta(table["minutes"], unit="min") <= END]
        found = {count: choose(graph, table[:count], home) for count in GROWING}
        rows += [summary | {"offered": count, "seed": seed} for count, summary in found.items()]
        with patch.object(exact, "MAX_JOBS", PAST_THE_LIMIT):
            best = choose(graph, table[:PAST_THE_LIMIT], home)
        shares.append(found[PAST_THE_LIMIT]["utility"] / best["utility"])
    runs = pd.DataFrame(rows).set_index(["offered", "seed"])
    print(runs[["utility", "is_exact", "ms"]].groupby(level=0).mean().round(2).to_string())
    falls = (runs["utility"].unstack().diff() < 0).to_numpy().sum()
    return [
        judge("pay past the limit, against the best", min(shares), at_least=0.99),
        judge("cases in which more jobs pay less", falls, at_most=0),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        graph = wayscore.load(publish_city("manhattan", Path(folder), "drive"), "drive")
        compare(graph, COUNTS[0], CASES)
        rows = [row for n in COUNTS for seed in range(CASES) for row in compare(graph, n, seed)]
        met = judge_growth(graph)
    runs = pd.DataFrame(rows).set_index(["Jobs on offer", "seed", "algorithm"])
    means = (
        runs[["utility", "taken", "ms", "elapsed_s"]].unstack(sort=False).groupby(level=0).mean()
    )
    panels = [
        Panel("", means["utility"] / 1000, "Utility, thousands"),
        Panel("", means["taken"], "Jobs done"),
        Panel("", means["ms"], "Milliseconds"),
    ]
    save_panels("jobs", "Job selection in Manhattan", [panels])
    largest, earned = means.loc[COUNTS[-1]], runs["utility"].unstack()
    choosing = largest["elapsed_s", "exact"] / largest["elapsed_s", "best-first"]
    met += [
        judge("time", largest["ms", "exact"] / largest["ms", "best-first"], at_most=10),
        judge("time of choosing alone", choosing, at_most=10),
        judge("cases that a rule wins", (earned["exact"] < earned.max(axis=1)).sum(), at_most=0),
        judge("cases not proven", (~runs["is_exact"].unstack()["exact"]).sum(), at_most=0),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
