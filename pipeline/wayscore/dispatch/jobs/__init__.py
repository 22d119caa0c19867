"""Job selection: which jobs, each at a fixed place and time, pay one worker most in a shift."""

import time
from datetime import datetime
from itertools import pairwise
from math import inf

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.dispatch import options
from wayscore.dispatch.area import Area, Clock
from wayscore.dispatch.closed_stops import MOVED, WAITING, Closings, Stops, move_to_open
from wayscore.dispatch.given_tables import Table
from wayscore.dispatch.jobs.choosing import choose_jobs
from wayscore.dispatch.jobs.legs import START, Jobs, LegFinder
from wayscore.dispatch.plan import Plan, make_plan
from wayscore.dispatch.rows import Rows
from wayscore.errors import (
    WayscoreError,
    blame,
    blaming,
    check_choice,
    check_count,
    check_number,
    checking_call,
)
from wayscore.graph import Graph, Place
from wayscore.routing.pieces import Point
from wayscore.tables import Layout, parse_moment

_LAYOUT = Layout(
    ("lat", "lon", "start", "utility"),
    ("id", "end", "duration_min"),
    one_of=("end", "duration_min"),
    usual={
        "start": ("starttime", "start", "startsat", "begins", "datetime", "time"),
        "end": ("endtime", "end", "endsat", "finishtime", "finish"),
        "duration_min": ("durationmin", "durationmins", "durationminutes", "minutes"),
        "utility": options.PAY_COLUMNS,
        "id": ("jobid", "id", "name"),
    },
)
_MOST_KM = 1e6
_TIME_TO_COME_S = 86_400


@checking_call
def jobs(
    graph: Graph,
    jobs: Table,
    a: Place,
    *,
    start: str | datetime | None = None,
    end: str | datetime | None = None,
    budget_km: float | None = None,
    algorithm: str = "exact",
    risk_weight: float = 0.0,
    rush_hour: bool = False,
    seed: int = 0,
    date_order: str | None = None,
) -> Plan:
    """Choose the jobs, each at a fixed place and time, that pay one worker most in one shift.

    Args:
        graph: The graph to travel on.
        jobs: A file, a DataFrame or a GeoDataFrame in any CRS. Each job has a place, a `utility`
            (its pay), a `start`, and an `end` or `minutes`. Without an `id` column, the index gives
            the ids.
        a: The place where the worker sets out.
        start: When the shift starts. By default it starts as early as needed.
        end: When the shift ends. By default it ends as late as needed.
        budget_km: The most kilometres of travel in the whole shift. By default there is no limit.
        algorithm: "exact" finds the jobs that pay most. The simple rules are "best-first",
            "nearest-neighbour", "utility-greedy" and "random".
        risk_weight: The price of risk, which counts against `budget_km` as extra distance. At 1,
            risk costs as much as distance on an average street.
        rush_hour: Whether to slow down the streets by a made-up curve, as in `rideshare`.
        seed: The random seed of the algorithm "random".
        date_order: How to read a date such as 03/04/2024: "day-first" or "month-first".

    Returns:
        A `Plan`. Its table has the way to each chosen job.
    """
    check_choice("algorithm", algorithm, options.JOB_SEARCHES)
    check_count("seed", seed, options.MOST_SEED, least=0)
    if budget_km is not None:
        check_number("budget_km", budget_km, _MOST_KM, "km")
    area = Area(graph, risk_weight, rush_hour=rush_hour)
    with blaming("from"):
        point = area.locate(a, "a")
        home, snap_m = area.junction_at(*point)
    rows, closings = _read(jobs, area, date_order), Closings()
    offered, rejected = rows.split()
    begins, ends = _shift(area, offered, start, end)
    if area.times and len(offered):
        leaves = offered["start"].min() if start is None else begins
        home, snap_m = _open_home(area, point, leaves, closings)
        starts = rows.found["start"]
        in_shift = starts.where((starts >= begins) & (starts <= (ends or starts)))
        rows.keep_to_open("", in_shift, closings, np.full(len(starts), home))
        offered, rejected = rows.split()
    fitting = offered[(offered["start"] >= begins) & (offered["end"] <= (ends or offered["end"]))]
    fitting = fitting.sort_values(["start", "end"], kind="stable", ignore_index=True)

    clock = Clock(area, begins)
    (first_s,) = clock.seconds(pd.Series([pd.Timestamp(begins)]))
    table = Jobs(
        junction=np.append(home, fitting["junction"]),
        start_s=np.append(first_s, clock.seconds(fitting["start"])),
        end_s=np.append(first_s, clock.seconds(fitting["end"])),
        utility=np.append(0.0, fitting["utility"]),
    )
    legs = LegFinder(table, area, clock, may_start_late=start is None)
    began = time.perf_counter()
    chosen, notes = choose_jobs(
        algorithm, legs, inf if budget_km is None else float(budget_km), seed
    )
    elapsed_s = time.perf_counter() - began

    trails = [legs.trail(last, job) for last, job in pairwise([START, *chosen])]
    taken = _describe(chosen, fitting, trails, area)
    waits = [
        f"A closed way holds the worker up: set off for row {row} at {clock.moment(leaving):%H:%M}."
        for last, row, trail in zip([START, *chosen], taken["row"], trails, strict=False)
        if (leaving := trail["second"][0]) > table.end_s[last] and (last != START or start)
    ]
    figures = {
        "algorithm": algorithm,
        "read": len(offered) + len(rejected),
        "start": None if start is None else begins.astimezone(area.manifest.zone).isoformat(),
        "end": None if ends is None else ends.astimezone(area.manifest.zone).isoformat(),
        "in_shift": len(fitting),
        "furthest_snap_m": float(fitting["snap_m"].to_numpy().max(initial=snap_m)),
        "taken": len(taken),
        "rows": taken["row"].tolist(),
        "utility": float(taken["utility"].sum()),
        "total_length_m": float(taken["length_m"].sum()),
        "total_travel_s": float(taken["travel_s"].sum()),
        "total_risk": float(taken["risk"].sum()),
        "is_exact": algorithm == "exact" and not notes,
        "elapsed_s": elapsed_s,
    }
    notes = area.place_notes + notes + closings.notes + waits
    return make_plan(area.manifest, figures, taken, [rejected], notes)


def _read(table: Table, area: Area, date_order: str | None) -> Rows:
    rows = Rows(table, "jobs", _LAYOUT, area, date_order)
    rows.junctions("")
    start = rows.moments("start")
    end, minutes = rows.ends("end", start), rows.amounts("duration_min", default=np.nan)
    rows.reject(end.isna() & np.isnan(minutes), "no_time")
    rows.reject(minutes > options.MOST_MINUTES * 365, "impossible_time")
    lasts = pd.to_timedelta(np.where(rows.reasons == "", minutes, 0), unit="min")
    rows.found["end"] = end.dt.as_unit("ns").fillna(start + lasts)
    rows.reject(end < start, "out_of_order")
    rows.reject(rows.amounts("utility") > options.MOST_PAY, "bad_utility")
    return rows


def _open_home(area: Area, point: Point, leaves: datetime, closings: Closings) -> tuple[int, float]:
    lat, lon = np.array([point], float).T
    home = Stops(lat, lon, *area.nearest(lat, lon))
    for _, cause, has_moved in move_to_open(area, home, np.array([leaves.timestamp()])):
        closings.add(cause, MOVED if has_moved else WAITING, "the start")
    return int(home.junction[0]), float(home.snap_m[0])


def _shift(
    area: Area, offered: pd.DataFrame, start: str | datetime | None, end: str | datetime | None
) -> tuple[datetime, datetime | None]:
    """A time of day alone is on the day of the first job, or for the end on the next if need be."""
    first = offered["start"].min() if len(offered) else area.manifest.as_of
    zone = area.manifest.zone
    begins = first - pd.Timedelta(seconds=_TIME_TO_COME_S)
    if start is not None:
        begins = first = parse_moment(start, zone, name="start", needs_clock=True, day=first)
    if end is None:
        return begins, None
    for day in (first, first + pd.Timedelta(days=1)):
        if (ends := parse_moment(end, zone, name="end", needs_clock=True, day=day)) >= first:
            return begins, ends
    if start is None:
        return begins, ends
    raise blame("end", WayscoreError(f"the shift ends ({end}) before it starts ({start})"))


def _describe(
    chosen: list[int], fitting: pd.DataFrame, trails: list[np.ndarray], area: Area
) -> gpd.GeoDataFrame:
    about = fitting.iloc[np.array(chosen, int) - 1][["row", "id", "utility", "start", "end"]]
    return gpd.GeoDataFrame(pd.concat([about.reset_index(drop=True), area.trails(trails)], axis=1))
