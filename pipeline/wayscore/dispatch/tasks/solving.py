"""One search for the skyline, over the ways that are taken to be open."""

import time
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from wayscore.dispatch.area import Area
from wayscore.dispatch.closed_stops import MOVED, SET_ASIDE, Closings
from wayscore.dispatch.rows import Rows
from wayscore.dispatch.tasks.legs import TaskProblem
from wayscore.dispatch.tasks.open_ways import OpenWays
from wayscore.dispatch.tasks.problem import SearchArea, find_search_area, make_problem
from wayscore.dispatch.tasks.searches import SkylineRoute, find_skyline
from wayscore.dispatch.tasks.subnetwork import STOP
from wayscore.errors import NoRouteError, blame
from wayscore.routing.pieces import Point
from wayscore.routing.snapping import Snap
from wayscore.routing.timing import seconds_into_week, travel_time_s
from wayscore.runtime.arrays import Floats, Ints

_ENDS = {"from": "the start", "via": "a point on the way", "to": "the destination"}


class Trip(NamedTuple):
    area: Area
    way: list[tuple[str, Point, Snap]]  # each with the option that gave it
    rows: Rows
    departure: datetime | None
    is_night: bool


class Search(NamedTuple):
    algorithm: str
    overhead: float
    nearest: int


class Found(NamedTuple):
    tasks: Ints  # the positions of the rows that took part
    snaps: list[Snap]  # of the way, then of those
    search_area: SearchArea
    problem: TaskProblem
    candidates: list[SkylineRoute]
    risk: Floats  # by arc
    left_out: int
    is_complete: bool
    notes: list[str]
    elapsed_s: float


def solve(trip: Trip, search: Search, access: Ints | None) -> Found:
    area, way, closings = trip.area, len(trip.way), Closings()
    open_ways = OpenWays(area, access, trip.departure, is_night=trip.is_night)
    tasks, snaps = _place(trip, open_ways, closings)
    stops, ways = np.array([snap.stop for snap in snaps], STOP), open_ways.ways(snaps)

    began, may_stray = time.perf_counter(), search.algorithm != "exact"
    search_area = find_search_area(
        ways, area.streets.twin, stops, way, search.overhead, may_stray=may_stray
    )
    subnetwork, detour = search_area.subnetwork, search_area.off_m
    ends, spots = (subnetwork.nodes[0], subnetwork.nodes[way - 1]), subnetwork.nodes[way:]
    risk = area.risk(trip.is_night)[subnetwork.edge] * (subnetwork.high - subnetwork.low)
    if price := area.price("length_m", trip.is_night):
        detour = detour + (detour > 0) * price * risk
    rewards = trip.rows.found["reward"][tasks]
    problem, left_out = make_problem(
        subnetwork.network, detour, search_area.budget_m, ends, spots, rewards
    )
    candidates, is_complete = find_skyline(problem, search.algorithm, search.nearest)
    elapsed_s = time.perf_counter() - began

    for candidate in candidates:
        open_ways.note_doubtful(subnetwork.edge[candidate.arcs], closings)
    return Found(
        *(tasks, snaps, search_area, problem, candidates, risk),
        *(left_out, is_complete, closings.notes, elapsed_s),
    )


def lasting_access(trip: Trip, found: Found, access: Ints) -> Ints:
    """Lower `access` for each rule that allows less while some route is on one of its edges."""
    if trip.departure is None:
        return access
    times, subnetwork, lasting = trip.area.times, found.search_area.subnetwork, access.copy()
    share = subnetwork.high - subnetwork.low
    paths = [(subnetwork.edge[own.arcs], share[own.arcs]) for own in found.candidates]
    for edges, shares in (found.search_area.preferred, *paths):
        steps, limits = times.limits_of(edges)
        rules = times.rule[limits]
        # Access that lasts until a rule's last edge is left serves its earlier ones too.
        for rule, step in dict(zip(rules.tolist(), steps.tolist(), strict=True)).items():
            seconds = _travel_s(trip, edges[: step + 1], shares[: step + 1])
            leaves = trip.departure.astimezone(UTC) + timedelta(seconds=seconds)
            lasting[rule] = min(lasting[rule], times.throughout(trip.departure, leaves)[rule])
    return lasting


def _place(trip: Trip, open_ways: OpenWays, closings: Closings) -> tuple[Ints, list[Snap]]:
    found, usable = trip.rows.found, np.flatnonzero(trip.rows.reasons == "")
    fields, points, snaps = zip(*trip.way, strict=True)
    spots = list(zip(found["lat"][usable].tolist(), found["lon"][usable].tolist(), strict=True))
    way = len(fields)
    at_tasks = [trip.area.snap(spot, joined_to=snaps[0]) for spot in spots]
    placed = open_ways.place([*points, *spots], [*snaps, *at_tasks], way)
    for field, (snap, cause) in zip(fields, placed, strict=False):
        if snap is None:
            raise blame(field, NoRouteError(f"no route reaches {_ENDS[field]}: {cause}"))
        if cause:
            closings.add(cause, MOVED, _ENDS[field])
    for task, (snap, cause) in zip(usable, placed[way:], strict=True):
        if cause:
            closings.add(cause, MOVED if snap else SET_ASIDE, "tasks", found["row"][task])
    is_open = np.array([snap is not None for snap, _ in placed[way:]], bool)
    return usable[is_open], [snap for snap, _ in placed if snap]


def _travel_s(trip: Trip, edges: Ints, shares: Floats) -> float:
    assert trip.departure is not None
    streets = trip.area.streets
    free_s = streets.numbers["travel_time_s"][edges] * shares
    if trip.area.mode != "drive":
        return float(free_s.sum())
    return travel_time_s(streets.slowdowns, edges, free_s, seconds_into_week(trip.departure))
