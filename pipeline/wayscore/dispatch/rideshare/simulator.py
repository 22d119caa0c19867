"""Feed requests to a fleet in the order of their release."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np
import pandas as pd

from wayscore.dispatch.area import Area, Clock
from wayscore.dispatch.hub_times import HubTimesCache
from wayscore.dispatch.rideshare.fleet import Fleet, Stopwatch, Travel
from wayscore.dispatch.rideshare.schedule import Request
from wayscore.dispatch.roads import Roads, travel
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.progress import track


@dataclass(frozen=True)
class Promises:
    """In seconds from a request's release."""

    deadline_s: float
    wait_s: float = inf
    detour_s: float = inf  # beyond the time of the direct trip


def requests_of(
    table: pd.DataFrame, area: Area, clock: Clock, promises: Promises, searching: Stopwatch
) -> Iterator[tuple[Request, Travel, float]]:
    """Yield each request with the way to travel and the price of risk at its release."""
    due_s = table["deadline_s"].fillna(table["release_s"] + promises.deadline_s)
    cache = HubTimesCache(area, (due_s - table["release_s"]).to_numpy().max(initial=0), clock)
    are_night = clock.are_night(table["release_s"].to_numpy())
    rows = table[["from_junction", "to_junction", "passengers", "release_s"]]
    for row in track(list(rows.assign(due_s=due_s, is_night=are_night).itertuples()), "Requests"):
        now, due, is_night = float(row.release_s), float(row.due_s), row.is_night
        least_to = partial(cache.least_to, from_s=now, is_night=is_night)
        drive = partial(_drive, clock.roads(now, is_night), least_to)
        ends = row.from_junction, row.to_junction
        with searching:
            if promises.detour_s < inf:
                direct, _ = drive(ends[0], now, np.array(ends[1:]))
                due = min(due, direct["second"].max(initial=now) + promises.detour_s)
            spokes = (
                cache.around(end, now, due, is_night, is_inward=is_inward)
                for end in ends
                for is_inward in (True, False)
            )
            deadlines = min(now + promises.wait_s, due), float(due)
            request = Request(row.Index, *ends, row.passengers, now, *deadlines, *spokes)
        yield request, drive, area.price("travel_time_s", is_night)


def _drive(
    roads: Roads, least_to: Callable[[Ints], Floats], node: int, second: float, stops: Ints
) -> tuple[np.ndarray, Ints]:
    return travel(roads, node, second, stops, least_to(stops))


def simulate(
    fleet: Fleet, table: pd.DataFrame, area: Area, clock: Clock, promises: Promises
) -> list[bool]:
    """Return whether each request is served."""
    asked = requests_of(table, area, clock, promises, fleet.searching)
    return [fleet.serve(*question) for question in asked]
