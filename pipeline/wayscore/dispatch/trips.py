"""Tables of ride requests, and of the vehicles that serve them."""

from numbers import Real
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from wayscore.dispatch.area import Area, Clock
from wayscore.dispatch.closed_stops import Closings
from wayscore.dispatch.given_tables import TABLE_TYPES, Table
from wayscore.dispatch.options import MOST_MINUTES, MOST_VEHICLES
from wayscore.dispatch.rows import Rows
from wayscore.errors import WayscoreError, check_count
from wayscore.frames.places import read_places
from wayscore.geo import great_circle_m
from wayscore.runtime.arrays import Ints
from wayscore.runtime.plurals import agreeing, counted
from wayscore.tables import Layout

_TOP_SPEED_M_S = 70.0

_REQUESTS = Layout(
    ("from_lat", "from_lon", "to_lat", "to_lon", "time"),
    ("id", "passengers", "deadline", "recorded_end"),
    usual={
        "time": (
            "releasetime", "release", "requesttime", "requestdatetime", "requestedat",
            "tpeppickupdatetime", "lpeppickupdatetime", "pickupdatetime", "pickuptime",
            "tripstarttimestamp", "starttime", "datetime", "timestamp", "time",
        ),
        "id": ("requestid", "tripid", "id"),
        "passengers": ("passengers", "passengercount", "seats", "riders"),
        "deadline": ("deadline", "due", "arriveby"),
        "recorded_end": (
            "tpepdropoffdatetime", "lpepdropoffdatetime", "dropoffdatetime", "dropofftime",
            "tripendtimestamp", "endtime",
        ),
    },
)  # fmt: skip
_FLEET = Layout(("lat", "lon"), ("id",), usual={"id": ("vehicleid", "driverid", "id", "name")})


class Requests(NamedTuple):
    used: pd.DataFrame  # in the order of `release_s`
    rejected: pd.DataFrame
    clock: Clock
    notes: list[str]
    open_junctions: Ints  # at the first request

    @property
    def figures(self) -> dict[str, float]:
        furthest_m = self.used[["from_snap_m", "to_snap_m"]].to_numpy().max(initial=0)
        read = len(self.used) + len(self.rejected)
        return {"read": read, "requests": len(self.used), "furthest_snap_m": float(furthest_m)}


def read_requests(table: Table, area: Area, date_order: str | None) -> Requests:
    rows = Rows(table, "requests", _REQUESTS, area, date_order)
    rows.junctions("from_", "to_")
    time, found = rows.moments("time"), rows.found
    lasted_s, allowed_s = (
        (rows.ends(end, time) - time).dt.total_seconds() for end in ("recorded_end", "deadline")
    )
    rows.reject((lasted_s < 0) | (allowed_s < 0), "out_of_order")
    straight_m = great_circle_m(*(found[c] for c in ("from_lon", "from_lat", "to_lon", "to_lat")))
    rows.reject(straight_m > lasted_s * _TOP_SPEED_M_S, "impossible_time")
    rows.reject(allowed_s > MOST_MINUTES * 60, "impossible_time")
    rows.reject(rows.amounts("passengers", default=1) % 1 > 0, "bad_passengers")
    closings = Closings()
    rows.keep_to_open("from_", time, closings, found["to_junction"])
    rows.keep_to_open("to_", time, closings, found["from_junction"])
    used, rejected = rows.split()

    early = int((used["time"] < used["time"].cummax()).sum())
    notes = closings.notes
    if early:
        requests, were = counted(early, "request"), agreeing(early, "was", "were")
        notes.append(f"{requests} stood after a later one, and {were} sorted by time.")
    used = used.sort_values("time", kind="stable", ignore_index=True)
    clock = Clock(area, used["time"][0] if len(used) else area.manifest.as_of)
    used["release_s"], used["deadline_s"] = map(clock.seconds, (used["time"], used["deadline"]))
    # A taxi meter has 0 where the driver entered nothing.
    used["passengers"] = used["passengers"].clip(1, MOST_VEHICLES).astype(np.int64)
    spots = area.junctions
    streets = clock.open_streets(used["release_s"][0]) if len(used) else None
    if streets and (is_open := streets.pieces[spots] == 0).any():
        spots = spots[is_open]
    return Requests(used, rejected, clock, notes, spots)


def read_fleet(
    fleet: Any,
    role: str,
    area: Area,
    asked: Requests,
    spots: np.ndarray,
    random: np.random.Generator,
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """Return each vehicle's `id` and `junction`. A number of them is scattered over `spots`.

    A note on those that something closed moves or shuts in is added to the requests' own.
    """
    if is_a_number(fleet):
        check_count(role, fleet, MOST_VEHICLES)
        names = [str(number + 1) for number in range(fleet)]
        return pd.DataFrame({"id": names, "junction": random.choice(spots, fleet)}), []
    if not isinstance(fleet, TABLE_TYPES):
        places = read_places(fleet, role, lambda: area.scored.gazetteer)
        asked.notes.extend(dict.fromkeys(note for notes in places.notes for note in notes))
        fleet = pd.DataFrame({"lat": places.lat, "lon": places.lon}, places.ids)
    rows = Rows(fleet, role, _FLEET, area)
    rows.junctions("")
    numbers = rows.found["row"].astype(str).astype(object)
    if rows.is_numbered:
        rows.found["id"] = numbers
    elif rows.found["id"].dtype == object:
        rows.found["id"] = np.where(rows.found["id"] == "", numbers, rows.found["id"])
    rows.reject_repeats("id")
    if area.times and len(asked.used):
        closings, first = Closings(), asked.used["time"].iloc[[0] * len(rows.reasons)]
        rows.keep_to_open("", first, closings, may_wait=True)
        asked.notes.extend(closings.notes)
    used, rejected = rows.split()
    if used.empty:
        reason = f"; the first is rejected as {rejected['reason'].iloc[0]}" if len(rejected) else ""
        raise WayscoreError(f"{rows.name} has no usable row{reason}")
    return used[["id", "junction"]], [rejected]


def is_a_number(fleet: object) -> bool:
    """Whether a fleet is meant as a number of vehicles, and not as their places."""
    return fleet is None or isinstance(fleet, Real)


def about(requests: pd.DataFrame) -> pd.DataFrame:
    """Return the columns by which a plan names its requests."""
    columns = requests[["row", "id", "passengers", "time"]].rename(columns={"time": "released"})
    return columns.reset_index(drop=True)


def with_unserved(lines: gpd.GeoDataFrame, unserved: pd.DataFrame) -> gpd.GeoDataFrame:
    return pd.concat([lines, about(unserved).assign(event="unserved")], ignore_index=True)
