"""The insertion operators of Gong, Zeng and Chen on real taxi trips in Manhattan.

Run with `python -m benchmarks.share_rides`. The map has no travel-time profiles, so the runs that
depend on the time use the rush-hour curve.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import wayscore
from benchmarks.cities import TAXI_TRIPS, publish_city
from benchmarks.harness import judge, measure
from benchmarks.plots import Panel, save_panels
from wayscore.dispatch.options import OPERATORS

SETTING: dict[str, Any] = {"vehicles": 500, "capacity": 10, "deadline_min": 45}
SPAN_S = 14 * 60
# The sweeps take the first rows, and a fleet in proportion.
SWEEP_ROWS = 800
SWEEP: dict[str, Any] = {"vehicles": 80, "capacity": 10, "deadline_min": 20, "rush_hour": True}
VARIED = {
    "capacity": ("Capacity", (3, 5, 10, 20)),
    "deadline_min": ("Deadline, min", (10, 20, 30, 45)),
    "vehicles": ("Vehicles", (20, 40, 80, 160)),
}


def whole_run(store: Path, algorithm: str, rush_hour: bool) -> Callable[[], Any]:
    def run() -> tuple[dict[str, Any], list[int]]:
        graph, options = wayscore.load(store, "drive"), {"rush_hour": rush_hour, **SETTING}
        plan = wayscore.rideshare(graph, TAXI_TRIPS, algorithm=algorithm, **options)
        return plan.summary, sorted(plan.table.query("event == 'dropoff'")["row"])

    return run


def judge_operators(store: Path, *, rush_hour: bool) -> list[bool]:
    print("\nWith the rush-hour curve" if rush_hour else "\nIn free flow")
    runs = {name: measure(whole_run, store, name, rush_hour, repeats=1) for name in OPERATORS}
    table = pd.DataFrame(
        {n: run.result[0] | {"whole_s": run.seconds, "mb": run.peak_mb} for n, run in runs.items()}
    )
    shown = ["requests", "served", "queries", "elapsed_s", "search_s", "whole_s", "mb"]
    print(table.loc[shown].astype(float).round(2).to_string(float_format="{:,.10g}".format))
    linear, cubic = table["linear"], table["cubic"]
    print(f"Whole runs, cubic against linear: {cubic['whole_s'] / linear['whole_s']:.1f}")
    differing = set(runs["linear"].result[1]) ^ set(runs["cubic"].result[1])
    return [
        judge("requests that only one serves", len(differing), at_most=0),
        judge("queries", linear["queries"] / cubic["queries"], at_most=0.25),
        judge("speed of inserting", cubic["elapsed_s"] / linear["elapsed_s"], at_least=6),
        judge("against real time", SPAN_S / linear["whole_s"], at_least=10),
        judge("memory in MB", linear["mb"], at_most=2000),
    ]


def sweep(graph: wayscore.Graph) -> list[list[Panel]]:
    trips, columns = pd.read_csv(TAXI_TRIPS, nrows=SWEEP_ROWS), []
    for option, (title, values) in VARIED.items():
        settings: dict[int, dict[str, Any]] = {value: SWEEP | {option: value} for value in values}
        summaries = {
            (value, name): wayscore.rideshare(graph, trips, algorithm=name, **setting).summary
            for value, setting in settings.items()
            for name in OPERATORS
        }
        table = pd.DataFrame(summaries).T.rename_axis([title, None])
        each = table[["queries", "elapsed_s"]].div(table["requests"], axis=0).astype(float)
        columns.append(
            [
                Panel("", each["queries"].unstack(), "Queries a request", is_log=True),
                Panel("", each["elapsed_s"].unstack() * 1000, "Inserting, ms", is_log=True),
            ]
        )
    return [list(row) for row in zip(*columns, strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = publish_city("manhattan", Path(folder), "drive")
        met = judge_operators(store, rush_hour=False) + judge_operators(store, rush_hour=True)
        save_panels("rideshare", "Insertion in Manhattan", sweep(wayscore.load(store, "drive")))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
