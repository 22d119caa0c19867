"""Ridesharing: each request is inserted, as it comes, into the vehicle where it adds least."""

from itertools import pairwise
from math import inf
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.dispatch import options
from wayscore.dispatch.area import Area
from wayscore.dispatch.given_tables import Table
from wayscore.dispatch.plan import Plan, make_plan
from wayscore.dispatch.records import joined
from wayscore.dispatch.rideshare.fleet import Fleet
from wayscore.dispatch.rideshare.simulator import Promises, simulate
from wayscore.dispatch.trips import Requests, about, read_fleet, read_requests, with_unserved
from wayscore.errors import check_choice, check_count, checking_call
from wayscore.graph import Graph, ManyPlaces
from wayscore.runtime.garbage import collecting_seldom
from wayscore.runtime.plurals import counted

_MOST_SEATS = 1000


@checking_call
@collecting_seldom()
def rideshare(
    graph: Graph,
    requests: Table,
    *,
    vehicles: "int | Table | ManyPlaces",
    capacity: int = options.CAPACITY,
    deadline_min: float = options.DEADLINE_MIN,
    max_wait_min: float | None = None,
    max_detour_min: float | None = None,
    algorithm: str = "linear",
    risk_weight: float = 0.0,
    rush_hour: bool = False,
    seed: int = 0,
    date_order: str | None = None,
) -> Plan:
    """Simulate shared rides: each request joins the vehicle to which it adds the least driving.

    Args:
        graph: The graph to travel on, usually of the mode "drive".
        requests: A file or a DataFrame with `from_lat`, `from_lon`, `to_lat`, `to_lon` and `time`.
            A GeoDataFrame in any CRS may have a line for each trip instead, or the geometry columns
            `origin` and `destination`. Without an `id` column, the index gives the ids.
        vehicles: The number of vehicles to place at random, or a table or a list of their places.
        capacity: The seats in each vehicle.
        deadline_min: The most minutes from a request to its drop-off, unless its row has a
            `deadline`.
        max_wait_min: The most minutes from a request to its pickup.
        max_detour_min: The most minutes by which a rider may arrive later than by leaving at once
            and going straight there.
        algorithm: The insertion operator: "linear", "quadratic" or "cubic". All three choose the
            same insertion, and differ in the work that they do.
        risk_weight: The price of risk. At 1, risk costs as much as time on an average street.
        rush_hour: Whether to slow down the streets that have no measured travel times, by a made-up
            curve over the day.
        seed: The random seed that places the vehicles.
        date_order: How to read a date such as 03/04/2024: "day-first" or "month-first".

    Returns:
        A `Plan`. Its table has a line for each leg, and a row without a line for each request that
        was not served.
    """
    check_choice("algorithm", algorithm, options.OPERATORS)
    check_count("capacity", capacity, _MOST_SEATS)
    check_count("seed", seed, options.MOST_SEED, least=0)
    promises = Promises(
        options.seconds("deadline_min", deadline_min),
        inf if max_wait_min is None else options.seconds("max_wait_min", max_wait_min),
        inf if max_detour_min is None else options.seconds("max_detour_min", max_detour_min),
    )
    area, random = Area(graph, risk_weight, rush_hour=rush_hour), np.random.default_rng(seed)
    asked, operator = read_requests(requests, area, date_order), options.OPERATORS.index(algorithm)
    cars, unusable = read_fleet(vehicles, "vehicles", area, asked, asked.open_junctions, random)

    _warm_up(area, asked, operator)
    fleet = Fleet(cars["junction"].to_numpy(), int(capacity), operator)
    is_served = np.array(simulate(fleet, asked.used, area, asked.clock, promises), bool)

    legs = _legs(fleet, cars["id"], area, asked)
    figures = {
        "algorithm": algorithm,
        **asked.figures,
        "served": int(is_served.sum()),
        "unserved": int((~is_served).sum()),
        "vehicles": len(cars),
        **_totals(legs),
        "queries": fleet.queries,
        "elapsed_s": fleet.inserting.seconds,
        "search_s": fleet.searching.seconds,
    }
    if crowded := int((asked.used["passengers"] > capacity).sum()):
        have = counted(crowded, "request has", "requests have")
        asked.notes.append(f"{have} more passengers than a vehicle has seats.")
    table = with_unserved(legs.astype({"load": "Int64"}), asked.used[~is_served])
    return make_plan(area.manifest, figures, table, [asked.rejected, *unusable], asked.notes)


def _warm_up(area: Area, asked: Requests, operator: int) -> None:
    """Serve one trip of no length, so that compiling counts in no figure."""
    spot = area.junctions[:1]
    trip = asked.used[:1].assign(from_junction=spot[0], to_junction=spot[0], passengers=1)
    simulate(Fleet(spot, 1, operator), trip, area, asked.clock, Promises(1))


def _legs(fleet: Fleet, names: pd.Series, area: Area, asked: Requests) -> gpd.GeoDataFrame:
    histories = [fleet.finish(vehicle) for vehicle in range(len(names))]
    stops = joined([stops[1:] for stops, _ in histories])
    lines = area.trails(
        [trail[a : b + 1] for own, trail in histories for a, b in pairwise(own["step"])]
    )
    events = pd.DataFrame(
        {
            "vehicle": names.repeat([len(own) - 1 for own, _ in histories]).array,
            "event": np.where(stops["boarding"] > 0, "pickup", "dropoff"),
            "leaves": asked.clock.times(stops["arrival_s"] - lines["travel_s"]),
            "arrives": asked.clock.times(stops["arrival_s"]),
            "load": stops["load"] - stops["boarding"],
        }
    )
    columns = [events, about(asked.used.iloc[stops["request"]]), lines]
    return gpd.GeoDataFrame(pd.concat(columns, axis=1))


def _totals(legs: gpd.GeoDataFrame) -> dict[str, Any]:
    pickups = legs[legs["event"] == "pickup"]
    wait_s = (pickups["arrives"] - pickups["released"]).dt.total_seconds()
    return {
        "vehicles_used": legs["vehicle"].nunique(),
        "total_travel_s": float(legs["travel_s"].sum()),
        "total_length_m": float(legs["length_m"].sum()),
        "total_risk": float(legs["risk"].sum()),
        "mean_wait_s": float(wait_s.mean()) if len(wait_s) else None,
        "longest_wait_s": float(wait_s.max()) if len(wait_s) else None,
    }
