"""In-route tasks: the trades of detour against reward along a worker's own way."""

from datetime import datetime
from itertools import compress

import numpy as np

from wayscore.dispatch import options
from wayscore.dispatch.area import Area
from wayscore.dispatch.given_tables import Table
from wayscore.dispatch.plan import Plan, make_plan
from wayscore.dispatch.rows import Rows
from wayscore.dispatch.tasks import labels
from wayscore.dispatch.tasks.describing import TaskRows, describe, tabulate
from wayscore.dispatch.tasks.solving import Found, Search, Trip, lasting_access, solve
from wayscore.errors import blaming, check_choice, check_count, check_number, checking_call
from wayscore.graph import Graph, ManyPlaces, Place
from wayscore.routing.network import SLACK
from wayscore.routing.options import MAX_OVERHEAD
from wayscore.runtime.plurals import agreeing
from wayscore.tables import Layout

_LAYOUT = Layout(
    ("lat", "lon", "reward"),
    ("id",),
    usual={"reward": options.PAY_COLUMNS, "id": ("taskid", "id", "name")},
)


@checking_call
def tasks(
    graph: Graph,
    tasks: Table,
    a: Place,
    b: Place,
    *,
    via: ManyPlaces = (),
    overhead: float = options.TASK_OVERHEAD,
    algorithm: str = "exact",
    nearest: int = options.NEAREST,
    risk_weight: float = 0.0,
    at: str | datetime | None = None,
) -> Plan:
    """Find the best trades of detour against reward, for paid tasks near the way from `a` to `b`.

    The preferred way is the shortest from `a` over `via` to `b`. A route's detour is the distance
    that it travels off the preferred way.

    Args:
        graph: The graph to travel on.
        tasks: A file or a DataFrame with `lat`, `lon` and `reward`, or a GeoDataFrame in any CRS.
            Without an `id` column, the index gives the ids.
        a: The place where the trip starts.
        b: The place where the trip ends.
        via: The places that the preferred way passes. A route need not pass them.
        overhead: How much longer than the preferred way a route may be, in percent.
        algorithm: The search: "exact", or one of the heuristics "doh", "kgh", "mdh" and "mrh".
        nearest: For "kgh", the number of nearest tasks to try after each task.
        risk_weight: The price of risk, which counts as extra detour. At 1, risk costs as much as
            distance on an average street.
        at: When the trip starts, as in `Graph.route`.

    Returns:
        A `Plan`. Its table has a line for each route that no other route beats in both detour and
        reward.
    """
    check_choice("algorithm", algorithm, options.TASK_SEARCHES)
    check_number("overhead", overhead, MAX_OVERHEAD, "percent")
    check_count("nearest", nearest, labels.MAX_POINTS)
    area = Area(graph, risk_weight)
    departure = area.scored.moment(at)
    is_night = area.scored.preferences(departure or at).is_night
    way = []
    for field, what, given in (("from", "a", a), ("via", "via", via), ("to", "b", b)):
        with blaming(field):
            points = area.locate_all(given, what) if field == "via" else [area.locate(given, what)]
            way += [(field, point, area.snap(point)) for point in points]
    trip = Trip(area, way, _read(tasks, area), departure, is_night)
    search = Search(algorithm, overhead, nearest)

    # What closes while some route is under way is closed for another search.
    access = area.times.at(departure, is_night=is_night) if area.times else None
    elapsed_s = 0.0
    while True:
        found = solve(trip, search, access)
        elapsed_s += found.elapsed_s
        if access is None or np.array_equal(access, lasting := lasting_access(trip, found, access)):
            return _plan(trip, found, algorithm, elapsed_s)
        access = lasting


def _plan(trip: Trip, found: Found, algorithm: str, elapsed_s: float) -> Plan:
    rows, search_area, problem = trip.rows, found.search_area, found.problem
    subnetwork, way = search_area.subnetwork, len(trip.way)
    spots = subnetwork.nodes[way:]
    task_rows = TaskRows(spots, rows.found["row"][found.tasks], rows.found["id"][found.tasks])
    skyline = [
        describe(candidate, problem, search_area, task_rows, found.risk)
        for candidate in found.candidates
    ]
    is_closed = np.ones(len(rows.reasons), bool)
    is_closed[found.tasks] = False
    rows.reject(is_closed, "closed")
    rejected, notes = rows.set_aside(), _notes(found.left_out, found.is_complete)
    is_in_reach = (problem.from_start + problem.to_end)[spots] <= search_area.budget_m + SLACK
    snaps = *found.snaps[:way], *compress(found.snaps[way:], is_in_reach)
    figures = {
        "algorithm": algorithm,
        "read": len(rows.reasons),
        "in_reach": int(is_in_reach.sum()),
        "furthest_snap_m": max(snap.distance_m for snap in snaps),
        "preferred_length_m": search_area.preferred_m,
        "budget_m": search_area.budget_m,
        "skyline": skyline,
        "is_exact": algorithm == "exact" and not notes,
        "elapsed_s": elapsed_s,
    }
    table = tabulate(skyline, found.candidates, subnetwork, trip.area)
    notes = trip.area.place_notes + notes + found.notes
    return make_plan(trip.area.manifest, figures, table, [rejected], notes)


def _read(table: Table, area: Area) -> Rows:
    rows = Rows(table, "tasks", _LAYOUT, area)
    rows.points()
    rows.reject(rows.amounts("reward") > options.MOST_PAY, "bad_reward")
    rows.reject(~area.are_on_map(rows.found["lat"], rows.found["lon"]), "outside_map")
    rows.reject_duplicates()
    return rows


def _notes(left_out: int, is_complete: bool) -> list[str]:
    notes = []
    if left_out:
        spots = agreeing(
            left_out,
            "spot that pays least for the way to it was",
            f"{left_out:,} spots that pay least for the way to them were",
        )
        notes.append(f"Too many tasks are in reach. The {spots} left out.")
    if not is_complete:
        notes.append(
            f"The search stopped at {labels.MAX_LABELS:,} partial routes; better ones may exist."
        )
    return notes
