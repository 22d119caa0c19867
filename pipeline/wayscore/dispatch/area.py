"""A published graph as the dispatchers see it: junctions to stop at, a clock, a price of risk."""

import math
from datetime import datetime
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.dispatch.map_summary import summarise_map
from wayscore.dispatch.open_streets import OpenStreets
from wayscore.dispatch.options import MOST_RISK_WEIGHT
from wayscore.dispatch.records import joined
from wayscore.dispatch.roads import NO_CLOSURES, STEP, RoadClosures, Roads
from wayscore.dispatch.traffic import HOUR_S, SLOT_BY_HOUR
from wayscore.errors import BadEndError, WayscoreError, brief, check_number
from wayscore.frames.places import read_place, read_places
from wayscore.geo import WGS84
from wayscore.geo.sun import is_dark
from wayscore.graph import Graph, router_of, streets_of
from wayscore.network.components import through_nodes
from wayscore.routing.pieces import DETACHED_SLACK_M, Point, snaps_by_piece
from wayscore.routing.shapes import draw
from wayscore.routing.snapping import MAX_SNAP_M, Snap
from wayscore.routing.timing import seconds_into_week
from wayscore.routing.topology import Topology, Zones, make_topology
from wayscore.runtime.arrays import Flags, Floats, Ints, offsets_of
from wayscore.schema.separation import UNCROSSABLE_M
from wayscore.schema.week import SLOTS
from wayscore.scoring.travel_times import first_in_first_out

# Made up, not measured: what travel times are multiplied by in each hour of a weekday.
RUSH_HOURS = np.array(
    [*[1.0] * 6, 1.2, 1.6, 1.9, 1.6, *[1.3] * 5, 1.4, 1.6, 1.9, 1.8, 1.5, 1.3, 1.2, 1.1, 1.0]
)
_WEEKEND_SHARE = 1 / 3  # of a weekday's delay


class Area:
    def __init__(self, graph: Graph, risk_weight: float, *, rush_hour: bool = False) -> None:
        self.scored = streets_of(graph)
        check_number("risk_weight", risk_weight, MOST_RISK_WEIGHT)
        if not isinstance(rush_hour, bool | np.bool_ | int):
            raise WayscoreError(f"rush_hour must be True or False, not {brief(rush_hour)}")
        if rush_hour and graph.mode != "drive":
            raise WayscoreError("rush_hour slows cars only; use the mode drive")
        self.mode, self.manifest = graph.mode, self.scored.manifest
        self.place_notes: list[str] = []  # on the names that `locate` was given
        self.streets, self._risk_weight = router_of(graph).streets, float(risk_weight)
        self._rush_hour, self.weighs_risk = rush_hour, risk_weight > 0
        self.roads_under = lru_cache(4)(self._make_roads)
        self._summary = summarise_map(self.streets, self.manifest.plane)
        # The junctions that all lead to each other: the largest strong component.
        self.junctions, self.plane = self._summary.junctions, self._summary.plane
        self.times, self.open_streets = self.streets.closures.times, self._summary.open_streets
        self.usable_length_m = self._summary.usable_length_m

    @cached_property
    def slowdowns(self) -> np.ndarray:
        """It has no rows if no travel time differs from that of free flow."""
        nothing = np.empty((0, SLOTS), np.float32)
        if self.mode != "drive":
            return nothing
        slowdowns = np.asarray(self.streets.slowdowns, np.float32)
        is_free = (slowdowns == 1).all(axis=1)
        if not self._rush_hour:
            return nothing if is_free.all() else slowdowns
        curve = np.append(RUSH_HOURS, 1 + (RUSH_HOURS - 1) * _WEEKEND_SHARE)
        slowed = np.where(is_free[:, None], curve, slowdowns)
        return first_in_first_out(slowed, self.streets.numbers["travel_time_s"])

    def nearest(self, lat: Any, lon: Any, among: Flags | None = None) -> tuple[Ints, Floats]:
        """Return each point's junction and its distance, which is infinite if it is off the map."""
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        xy = np.column_stack(self.plane.xy(lon, lat))
        xy = np.where(np.isfinite(xy), xy, 1e9)
        junction, distance_m, extra_m = self._summary.finder.nearest(xy, among)
        for point in np.flatnonzero((extra_m >= UNCROSSABLE_M) & np.isfinite(distance_m)):
            if (snap := self.snap((lat[point], lon[point]))).extra_m < UNCROSSABLE_M:
                junction[point], distance_m[point] = self._end_of(snap, xy[point], among)
        return junction, distance_m

    def _end_of(self, snap: Snap, xy: Floats, among: Flags | None) -> tuple[int, float]:
        """For a point whose junctions all lie across water: the nearer end of its own street."""
        ends, topology = self.streets.ends[:, snap.edge], self.streets.topology
        distance_m = np.hypot(topology.x[ends] - xy[0], topology.y[ends] - xy[1])
        is_usable = self.streets.component[ends] == self._summary.main_component
        is_usable &= (distance_m <= MAX_SNAP_M) & (True if among is None else among[ends])
        distance_m[~is_usable] = np.inf
        return int(ends[distance_m.argmin()]), float(distance_m.min())

    def snap(self, point: Point, joined_to: Snap | None = None) -> Snap:
        """Return the nearest point of a street that leads anywhere, if there is one close by.

        A street that is cut off from most of the map will do if it leads to `joined_to`.
        """
        snapper = self.streets.snapper
        nearest, main = snapper.nearest(*point), self._summary.main_component
        piece_of = self.streets.pieces.of
        piece = piece_of(nearest)
        if piece == main or (joined_to is not None and piece == piece_of(joined_to)):
            return nearest
        return snaps_by_piece(snapper, piece_of, point, DETACHED_SLACK_M).get(main, nearest)

    def are_on_map(self, lat: Floats, lon: Floats) -> Flags:
        """Whether `snap` would find a street. Where not, it reads the whole map to say why."""
        is_near, snapper = np.isfinite(self.nearest(lat, lon)[1]), self.streets.snapper
        for point in np.flatnonzero(~is_near & np.isfinite(lat + lon)):
            is_near[point] = bool(snapper.within(lat[point], lon[point], MAX_SNAP_M))
        return is_near

    def junction_at(self, lat: float, lon: float) -> tuple[int, float]:
        (junction,), (distance_m,) = self.nearest([lat], [lon])
        if np.isinf(distance_m):
            self.streets.snapper.nearest(lat, lon)  # It explains a point that is off the map.
            raise BadEndError(
                f"{lat:g},{lon:g} is far from every junction of the main network, "
                "or cut off from them by water, a railway or a motorway"
            )
        return int(junction), float(distance_m)

    def risk(self, is_night: bool) -> Floats:
        return self.streets.numbers["risk_night" if is_night else "risk"]

    def price(self, unit: str, is_night: bool) -> float:
        """The cost of a risk of 1. At a weight of 1, the map's risk is worth all its `unit`."""
        totals = self._summary.totals
        risk = totals["risk_night" if is_night else "risk"]
        return self._risk_weight * totals[unit] / risk if risk else 0.0

    def least_travel_s(self, from_s: float, until_s: float) -> Floats:
        """Return the least time of each edge, if it is entered between two moments."""
        free_s = np.array(self.streets.numbers["travel_time_s"])
        if not len(self.slowdowns):
            return free_s
        # A slot's figure holds at its middle, and counts until the middle of the next.
        first, last = (math.floor(second / HOUR_S - 0.5) for second in (from_s, until_s))
        slots = {_slot_at(hour) for hour in range(first, last + 2)[: len(SLOT_BY_HOUR)]}
        return np.asarray(free_s * self._by_slot[list(slots)].min(axis=0))

    def roads(self, second: float, is_night: bool) -> Roads:
        """Streets that weigh risk are chosen by the travel times of the hour of `second`.

        These know no opening hours; those of a `Clock` do.
        """
        return self.roads_under(self.conditions(second, is_night))

    def lasting_roads(self, conditions: tuple[int, bool], streets: OpenStreets | None) -> Roads:
        """For estimates, which take what is closed at one moment to stay so."""
        return self.roads_under(conditions)._replace(
            closures=streets.lasting if streets else NO_CLOSURES
        )

    def conditions(self, second: float, is_night: bool) -> tuple[int, bool]:
        """Return all that `roads` depends on."""
        if not (self._risk_weight and len(self.slowdowns)):
            return 0, is_night
        return _slot_at(int(second // HOUR_S)), is_night

    def trails(self, trails: list[np.ndarray]) -> gpd.GeoDataFrame:
        """Describe trails. The first step of each only says where it starts."""
        steps = joined([np.empty(0, STEP), *trails])
        first = offsets_of(np.array([len(trail) for trail in trails], np.int64))
        edge, is_driven = steps["edge"].copy(), np.ones(len(steps), bool)
        is_driven[first[:-1]] = False
        edges = [edge[start + 1 : end] for start, end in pairwise(first.tolist())]

        def totals(by_step: Floats) -> Floats:
            return np.add.reduceat(np.where(is_driven, by_step, 0.0), first[:-1])

        columns = {
            "travel_s": totals(steps["took_s"]),
            "length_m": totals(self.streets.numbers["length_m"][edge]),
            "risk": totals(steps["risk"]),
            "edge_ids": pd.Series([own.tolist() for own in edges], dtype=object),
        }
        points = list(map(self._points, edges, steps["node"][first[:-1]]))
        line = np.repeat(np.arange(len(points)), [len(own) for own in points])
        lines = shapely.linestrings(np.concatenate(points), indices=line) if points else []
        return gpd.GeoDataFrame(columns, geometry=lines, crs=WGS84)

    def locate(self, place: Any, what: str) -> Point:
        found = read_place(place, what, lambda: self.scored.gazetteer)
        self._note(found.notes)
        return found.point

    def locate_all(self, places: Any, what: str) -> list[Point]:
        """Raise for any that is no place."""
        found = read_places(places, what, lambda: self.scored.gazetteer)
        for place, error, notes in zip(found.ids, found.errors, found.notes, strict=True):
            if error:
                raise BadEndError(f"{what}, place {place}: {error}" if len(found) > 1 else error)
            self._note(notes)
        return list(zip(found.lat.tolist(), found.lon.tolist(), strict=True))

    def _note(self, notes: tuple[str, ...]) -> None:
        self.place_notes += [note for note in notes if note not in self.place_notes]

    def topology_with(self, streets: OpenStreets, is_limited: Flags) -> Topology:
        """Return a topology in which these edges are destination-only too."""
        (tail, head), count = self.streets.ends, len(streets.pieces)
        is_limited = is_limited | self.scored.tables.flags("edges", "destination_only")
        public = self.streets.ends.T[~is_limited & (streets.edge_access > 0)]
        zones = Zones(is_limited, through_nodes(streets.pieces, public), streets.pieces)
        x, y = self.streets.topology.x[:count], self.streets.topology.y[:count]
        return make_topology(tail, head, x, y, self.streets.restrictions(), zones)

    @cached_property
    def _by_slot(self) -> np.ndarray:
        """A search reads many edges at one hour, so those lie side by side."""
        return np.ascontiguousarray(self.slowdowns.T)

    def _make_roads(self, conditions: tuple[int, bool]) -> Roads:
        (slot, is_night), topology, numbers = (
            conditions,
            self.streets.topology,
            self.streets.numbers,
        )
        # numba compiles anew for an array that is read-only, as those of the graph are.
        length_m, free_s, risk = map(
            np.array, (numbers["length_m"], numbers["travel_time_s"], self.risk(is_night))
        )
        weight = np.empty(0)
        if price := self.price("travel_time_s", is_night):
            weight = free_s * (self.slowdowns[:, slot] if len(self.slowdowns) else 1) + price * risk
        count, by_slot = len(self.streets.component), self._by_slot
        return Roads(
            *self._summary.sides, topology.place, count, length_m, free_s, by_slot, risk, weight
        )

    def _points(self, edges: Ints, start: int) -> Floats:
        if len(edges):
            return draw(self.streets.shapes, edges, 0.0, 1.0)
        topology = self.streets.topology
        return np.array([self.plane.lon_lat(topology.x[start], topology.y[start])] * 2)


def _slot_at(hour: int) -> int:
    return int(SLOT_BY_HOUR[hour % len(SLOT_BY_HOUR)])


class Clock:
    """Counts seconds from the start of the week of a first moment, as `Roads` does.

    It knows what is closed at each of them.
    """

    def __init__(self, area: Area, first: datetime | pd.Timestamp) -> None:
        self._area, self._manifest = area, area.manifest
        self._closures = lru_cache(4)(self._find_closures)
        local = datetime.fromtimestamp(int(first.timestamp()), area.manifest.zone)
        self._zero_s = local.timestamp() - seconds_into_week(local)

    def seconds(self, times: pd.Series) -> Floats:
        unix_s = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        return np.asarray(unix_s.to_numpy(float, na_value=np.nan) - self._zero_s)

    def times(self, seconds: Any) -> pd.DatetimeIndex:
        milliseconds = np.round((np.asarray(seconds, float) + self._zero_s) * 1000)
        return pd.to_datetime(milliseconds, unit="ms", utc=True).tz_convert(self._manifest.zone)

    def moment(self, second: float) -> datetime:
        return datetime.fromtimestamp(second + self._zero_s, self._manifest.zone)

    def roads(self, second: float, is_night: bool) -> Roads:
        """For trips that set off then. Each edge is closed or open as it is when it is reached."""
        roads = self._area.roads(second, is_night)
        if (streets := self.open_streets(second)) is None:
            return roads
        day = self.moment(second).replace(hour=12, minute=0, second=0, microsecond=0)
        return roads._replace(closures=self._closures(streets, day))

    def open_streets(self, second: float) -> OpenStreets | None:
        """Return None on a map without hours."""
        if not self._area.times:
            return None
        return self._area.open_streets(self._area.times.at(self.moment(second), is_night=False))

    def changes(self, from_s: float, until_s: float) -> Floats:
        """Return the seconds at which some way opens or closes."""
        if not self._area.times:
            return np.empty(0)
        return self._area.times.changes(self.moment(from_s), self.moment(until_s)) - self._zero_s

    def _find_closures(self, streets: OpenStreets, day: datetime) -> RoadClosures:
        table = self._area.times.timetable(day)
        return streets.changing(table.since_s - self._zero_s, table.access)

    def is_night(self, second: float) -> bool:
        return bool(self.are_night(second))

    def are_night(self, seconds: Any) -> Flags:
        return is_dark(seconds + self._zero_s, *self._manifest.map.centre)
