"""The comparison of Singhal and Banerjee, with made-up jobs on Manhattan's streets.

Run with `python -m benchmarks.select_jobs`. As there, a job pays from 9,000 to 12,000. It lies at a
random junction, and takes 10 to 60 minutes of an eight-hour shift. The budget is 25 km.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import wayscore
from benchmarks.cities import publish_city
from benchmarks.harness import judge
from benchmarks.plots import Panel, save_panels
from wayscore.dispatch.options import JOB_SEARCHES

COUNTS, CASES, BUDGET_KM = (200, 400, 800), 10, 25
START = pd.Timestamp("2026-03-02 09:00")


def compare(graph: wayscore.Graph, count: int, seed: int) -> list[dict[str, object]]:
    random = np.random.default_rng(seed)
    home, *points = graph.nodes.geometry.sample(count + 1, random_state=random)
    table = pd.DataFrame([(point.y, point.x) for point in points], columns=["lat", "lon"]).assign(
        start=START + pd.to_timedelta(random.integers(1, 480, count), unit="min"),
        minutes=random.integers(10, 61, count),
        utility=random.integers(9000, 12_001, count),
    )
    rows = []
    for name in JOB_SEARCHES:
        started = time.perf_counter()
        plan = wayscore.jobs(
            graph,
            table,
            (home.y, home.x),
            start="09:00",
            end="17:00",
            budget_km=BUDGET_KM,
            algorithm=name,
        )
        ms = (time.perf_counter() - started) * 1000
        rows.append(plan.summary | {"Jobs on offer": count, "seed": seed, "ms": ms})
    return rows


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        graph = wayscore.load(publish_city("manhattan", Path(folder), "drive"), "drive")
        compare(graph, COUNTS[0], CASES)
        rows = [row for n in COUNTS for seed in range(CASES) for row in compare(graph, n, seed)]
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
    met = [
        judge("time", largest["ms", "exact"] / largest["ms", "best-first"], at_most=10),
        judge("time of choosing alone", choosing, at_most=10),
        judge("cases that a rule wins", (earned["exact"] < earned.max(axis=1)).sum(), at_most=0),
        judge("cases not proven", (~runs["is_exact"].unstack()["exact"]).sum(), at_most=0),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
