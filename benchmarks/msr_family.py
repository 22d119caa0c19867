"""The comparisons of Kaur's thesis (3.5), on Delhi and on its California graph.

Run with `python -m benchmarks.msr_family`. As there, 60% of the streets get a random score from 1
to 15, and each point is the mean of 100 trips. Their shortest routes are within 5% of the length.
"""

import tempfile
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import wayscore
from benchmarks import bare_graphs
from benchmarks.plots import Panel, save_panels
from benchmarks.trips import Trip, draw_trips
from wayscore.routing.options import ALGORITHMS

TRIPS = 100
OVERHEADS = 0, 10, 20, 30, 40
TURN_PENALTIES = 0, 5, 10, 20, 40
COMPARED = [name for name in ALGORITHMS if name not in ("shortest", "least-risk")]

_TURN_DEGREES = 45


def compare(
    graph: wayscore.Graph, trips: list[Trip], names: list[str], **options: Any
) -> pd.Series:
    """Return the mean of each measure, by measure and algorithm."""
    bearings = graph.edges[["start_bearing", "end_bearing"]].to_numpy()

    def measures(name: str, trip: Trip) -> tuple[float, float, int]:
        route = graph.route(trip.a, trip.b, algorithm=name, objective="navigability", **options)
        angles = [bearings[b, 0] - bearings[a, 1] for a, b in pairwise(route.edge_ids)]
        turns = np.cos(np.radians(angles)) < np.cos(np.radians(_TURN_DEGREES))
        return route.score, route.elapsed_ms, int(turns.sum())

    means = {name: np.mean([measures(name, trip) for trip in trips], axis=0) for name in names}
    return pd.DataFrame(means, ["score", "ms", "turns"]).stack()


def sweep(graph: wayscore.Graph, place: str, lengths_km: list[int]) -> list[list[Panel]]:
    """Overheads and turn penalties are tried on trips of the last length."""
    trips = {km: draw_trips(graph, TRIPS, 950 * km, 1050 * km) for km in lengths_km}
    on_longest = partial(compare, graph, trips[lengths_km[-1]])
    by_overhead = _table("Overhead, %", {o: on_longest(COMPARED, overhead=o) for o in OVERHEADS})
    by_length = _table(
        "Shortest route, km", {km: compare(graph, trips[km], COMPARED, overhead=30) for km in trips}
    )
    by_penalty = _table(
        "Turn penalty",
        {p: on_longest(["msr", "best"], overhead=40, turn_penalty=p) for p in TURN_PENALTIES},
    )
    title = f"{place}, {lengths_km[-1]} km"
    return [
        [
            Panel(title, by_overhead["score"], "Score"),
            Panel(title, by_overhead["ms"], "Milliseconds", is_log=True),
            Panel(f"{place}, 30% overhead", by_length["ms"], "Milliseconds", is_log=True),
        ],
        [
            Panel(f"{place}, 30% overhead", by_length["score"], "Score"),
            Panel(f"{title}, 40% overhead", by_penalty["turns"], "Turns over 45°"),
            Panel(f"{title}, 40% overhead", by_penalty["score"], "Score"),
        ],
    ]


def _table(name: str, rows: dict[int, pd.Series]) -> pd.DataFrame:
    return pd.DataFrame(rows).T.rename_axis(name)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for place, (lon, lat, ends), lengths_km in (
            ("California", bare_graphs.california(), [10, 20, 30, 40]),
            ("Delhi", bare_graphs.delhi_2011(), [5, 10, 15, 20]),
        ):
            graph = wayscore.load(bare_graphs.publish(Path(folder, place), lon, lat, ends))
            print(f"\n{place}: {len(lon):,} nodes, {len(ends):,} streets")
            panels = sweep(graph, place, lengths_km)
            save_panels(f"msr-{place.lower()}", f"The MSR family in {place}", panels)


if __name__ == "__main__":
    main()
