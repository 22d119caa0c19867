"""Taxi hailing: pair customers with drivers, one each, and fairly to both."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.dispatch import options
from wayscore.dispatch.area import Area
from wayscore.dispatch.assign.matchers import MATCHERS
from wayscore.dispatch.assign.simulator import Match, Platform, Rules
from wayscore.dispatch.given_tables import Table
from wayscore.dispatch.plan import Plan, make_plan
from wayscore.dispatch.trips import (
    Requests,
    about,
    is_a_number,
    read_fleet,
    read_requests,
    with_unserved,
)
from wayscore.errors import check_choice, check_count, check_number, checking_call
from wayscore.graph import Graph, ManyPlaces
from wayscore.runtime.plurals import counted

_WEIGHT = 0.33  # of idle time, of waiting and of the number of drivers, in equation 5.2


@checking_call
def assign(
    graph: Graph,
    requests: Table,
    *,
    drivers: "int | Table | ManyPlaces",
    algorithm: str = "stable",
    batch_s: float = options.BATCH_S,
    patience_min: float = options.PATIENCE_MIN,
    max_wait_min: float = options.MAX_WAIT_MIN,
    shift_min: float = options.SHIFT_MIN,
    nearest: int = options.NEAREST,
    risk_weight: float = 0.0,
    rush_hour: bool = False,
    seed: int = 0,
    date_order: str | None = None,
) -> Plan:
    """Simulate a taxi platform, which pairs waiting customers with idle drivers in batches.

    Args:
        graph: The graph to travel on, usually of the mode "drive".
        requests: The customers' trips, in any form that `rideshare` takes.
        drivers: A table or a list of the drivers' places at the time of the first request. With a
            number instead, drivers appear at the times and destinations of random requests.
        algorithm: How to pair: "stable", "greedy", "knd", "lipg" or "optimal".
        batch_s: The seconds between two rounds of matching.
        patience_min: The minutes after which a customer without a driver leaves.
        max_wait_min: The most minutes from a request to its pickup.
        shift_min: The minutes for which a driver takes requests.
        nearest: For "knd", the number of nearest drivers among whom the longest idle is chosen.
        risk_weight: The price of risk. At 1, risk costs as much as time on an average street.
        rush_hour: Whether to slow down the streets by a made-up curve, as in `rideshare`.
        seed: The random seed.
        date_order: How to read a date such as 03/04/2024: "day-first" or "month-first".

    Returns:
        A `Plan`. Its table has a line for each match, and a row without a line for each customer
        who was not served.
    """
    check_choice("algorithm", algorithm, MATCHERS)
    check_count("nearest", nearest, options.MOST_VEHICLES)
    check_count("seed", seed, options.MOST_SEED, least=0)
    patience_s = options.seconds("patience_min", patience_min)
    check_number("batch_s", batch_s, max(patience_s, 1), "seconds, the patience", least=1)
    wait_s = options.seconds("max_wait_min", max_wait_min)
    shift_s = options.seconds("shift_min", shift_min)
    rules = Rules(MATCHERS[algorithm], batch_s, min(patience_s, wait_s), wait_s, shift_s, nearest)

    area, random = Area(graph, risk_weight, rush_hour=rush_hour), np.random.default_rng(seed)
    asked = read_requests(requests, area, date_order)
    spots = asked.used["to_junction"].to_numpy() if len(asked.used) else area.junctions
    cars, unusable = read_fleet(drivers, "drivers", area, asked, spots, random)
    moments = asked.used["release_s"].to_numpy() if len(asked.used) else np.zeros(1)
    cars["start_s"] = random.choice(moments, len(cars)) if is_a_number(drivers) else moments[0]
    matches = Platform(area, asked, cars, rules, random).run()
    if late := int((moments > cars["start_s"].max() + shift_s).sum()):
        asked.notes.append(
            f"{counted(late, 'request')} came after the last driver's shift had ended."
        )

    rides = _rides(matches, cars["id"], area, asked)
    figures = {
        "algorithm": algorithm,
        **asked.figures,
        "matches": len(matches),
        "unserved": len(asked.used) - len(matches),
        **_totals(rides, len(cars)),
    }
    table = with_unserved(rides, asked.used.drop(index=[match.customer for match in matches]))
    return make_plan(area.manifest, figures, table, [asked.rejected, *unusable], asked.notes)


def _rides(matches: list[Match], names: pd.Series, area: Area, asked: Requests) -> gpd.GeoDataFrame:
    served = asked.used.iloc[[match.customer for match in matches]].reset_index(drop=True)
    seconds = [match.trail["second"][[0, match.pickup_step, -1]] for match in matches]
    matched_s, pickup_s, dropoff_s = np.reshape(seconds, (-1, 3)).T
    events = {
        "driver": names.iloc[[match.driver for match in matches]].array,
        "event": "match",
        "matched": asked.clock.times(matched_s),
        "picked_up": asked.clock.times(pickup_s),
        "dropped_off": asked.clock.times(dropoff_s),
        "wait_s": pickup_s - served["release_s"],
        "idle_s": np.array([match.idle_s for match in matches]),
    }
    lines = area.trails([match.trail for match in matches])
    return gpd.GeoDataFrame(pd.concat([pd.DataFrame(events), about(served), lines], axis=1))


def _totals(rides: gpd.GeoDataFrame, drivers: int) -> dict[str, Any]:
    wait_s, idle_s = (float(rides[name].to_numpy().max(initial=0)) for name in ("wait_s", "idle_s"))
    return {
        "drivers": drivers,
        "drivers_used": rides["driver"].nunique(),
        "mean_wait_s": float(rides["wait_s"].mean()) if len(rides) else None,
        "longest_wait_s": wait_s if len(rides) else None,
        "longest_idle_s": idle_s if len(rides) else None,
        "total_risk": float(rides["risk"].sum()),
        "objective": len(rides) - _WEIGHT * (idle_s + wait_s + drivers),
    }
