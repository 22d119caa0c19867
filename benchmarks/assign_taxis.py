"""The comparisons of Kaur's thesis (5.5), on real taxi trips in Manhattan.

Run with `python -m benchmarks.assign_taxis`. As there, the drivers are 90% as many as the
customers, and a pickup must come within 700 s, unless a panel varies that.
"""

import tempfile
from pathlib import Path

import pandas as pd

import wayscore
from benchmarks.cities import TAXI_TRIPS, publish_city
from benchmarks.plots import Panel, save_panels
from wayscore.dispatch.options import MATCHERS

SHARES, WAITS_S = (30, 50, 70, 90, 110), (200, 300, 500, 700, 900)
FIGURES = {
    "matches": "Matches",
    "longest_wait_s": "Longest wait, s",
    "longest_idle_s": "Longest idle time, s",
    "objective": "Objective",
}


def sweep(graph: wayscore.Graph, title: str, settings: dict[int, tuple[int, int]]) -> list[Panel]:
    customers = wayscore.assign(graph, TAXI_TRIPS, drivers=1).summary["requests"]
    summaries = {
        (value, name): wayscore.assign(
            graph,
            TAXI_TRIPS,
            drivers=customers * share // 100,
            max_wait_min=wait_s / 60,
            algorithm=name,
        ).summary
        for value, (share, wait_s) in settings.items()
        for name in MATCHERS
    }
    table = pd.DataFrame(summaries).T.rename_axis([title, None])
    return [Panel("", table[name].astype(float).unstack(), unit) for name, unit in FIGURES.items()]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        graph = wayscore.load(publish_city("manhattan", Path(folder), "drive"), "drive")
        rows = [
            sweep(graph, "Drivers, % of customers", {share: (share, 700) for share in SHARES}),
            sweep(graph, "Longest wait allowed, s", {wait_s: (90, wait_s) for wait_s in WAITS_S}),
        ]
    save_panels("assign", "Taxi assignment in Manhattan", rows)


if __name__ == "__main__":
    main()
