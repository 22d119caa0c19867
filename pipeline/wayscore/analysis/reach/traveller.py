"""The streets as they are for one request, and the parts of them that an origin reaches."""

from typing import NamedTuple

import numpy as np

from wayscore.analysis.reach.search import LEAVING, PASSING, FirstParts, Limits, Ways, search
from wayscore.directions.wording import word_length
from wayscore.errors import NoRouteError
from wayscore.hours.rules import Access
from wayscore.routing.exploring import NO_SLOWDOWNS, Endpoint
from wayscore.routing.network import NONE
from wayscore.routing.pieces import (
    CLOSED_SLACK_M,
    DETACHED_SLACK_M,
    LARGEST,
    Point,
    snaps_by_piece,
)
from wayscore.routing.request import Request
from wayscore.routing.snapping import Snap
from wayscore.routing.streets import StreetArrays
from wayscore.routing.timing import seconds_into_week
from wayscore.runtime.arrays import Floats, Ints, per_metre
from wayscore.scored.avoided import avoided_stretches
from wayscore.scored.streets import ScoredStreets

_TOLD_MOVE_M = 50.0
_JOINED_M = 0.5  # Avoided stretches that are this close are one.


class Parts(NamedTuple):
    """Parts of edges, with the time and the risk of getting to the end of each."""

    edge: Ints
    from_share: Floats
    to_share: Floats
    time_s: Floats
    risk: Floats


class Start(NamedTuple):
    first: FirstParts
    notes: tuple[str, ...]


class Traveller:
    def __init__(self, streets: ScoredStreets, arrays: StreetArrays, request: Request) -> None:
        self._arrays, self._request = arrays, request
        self._times, self._length_m = arrays.closures.times, arrays.numbers["length_m"]
        preferences, departure = request.preferences, request.departure
        self._rules = self._times.at(departure, is_night=preferences.is_night)
        access = self._times.edge_access(self._rules)
        access[arrays.closures.is_never_open] = Access.NO

        avoided = [avoided_stretches(streets.tables, kind) for kind in preferences.avoid]
        none = np.empty(0, np.int64), np.empty(0), np.empty(0)
        self._avoided = tuple(map(np.concatenate, zip(none, *avoided, strict=True)))
        edge, from_m, _ = self._avoided
        open_share = np.ones(len(access))
        np.minimum.at(open_share, edge, per_metre(from_m, self._length_m[edge]))

        week_s = seconds_into_week(departure) if departure and streets.mode == "drive" else None
        self._ways = Ways(
            np.array(arrays.numbers["travel_time_s"], float),
            np.array(streets.risk(preferences), float),
            access,
            self._closings_s(access),
            open_share,
            NO_SLOWDOWNS if week_s is None else arrays.slowdowns,
            float(week_s or 0),
        )

    def start(self, point: Point) -> Start:
        """Snap as a route does. Raises `BadEndError` far from streets, `NoRouteError` if closed."""
        nearest = self._arrays.snapper.nearest(*point)
        snaps, notes = [nearest], []
        if other := self._other_snap(point, nearest):
            snaps.append(other)
            if other.distance_m - nearest.distance_m > _TOLD_MOVE_M:
                away = word_length(other.distance_m)
                notes.append(f"Its street is cut off, so the way also begins on one {away} away.")
        if not (parts := [part for snap in snaps for part in self._first_parts(snap.stop)]):
            raise NoRouteError("no street leads away from there")
        edge, from_share, head, phase = map(np.array, zip(*parts, strict=True))
        if (self._ways.access[edge] == Access.NO).all():
            raise NoRouteError(self._why_closed(edge))
        spans = [self._open_span(*part) for part in zip(edge, from_share, strict=True)]
        if any(is_on_it for is_on_it, _ in spans):
            notes.append("It lies on a stretch that is avoided, which is used only to leave it.")
        row = np.where(from_share > 0, len(self._length_m) + np.arange(len(edge)), edge)
        open_share = np.array([share for _, share in spans])
        return Start(FirstParts(row, edge, from_share, open_share, head, phase), tuple(notes))

    def reach(self, first: FirstParts, limits: Limits) -> Parts:
        """Return the parts in the order in which their ends are reached."""
        count, is_midway = len(self._length_m), first.from_share > 0
        own, open_share = first.edge[is_midway], self._ways.open_share.copy()
        np.minimum.at(open_share, own, first.from_share[is_midway])  # No way passes its origin.
        ways = self._ways._replace(open_share=open_share)
        reached = search(self._arrays.topology, ways, first, limits)
        # Whoever has got from the origin to a junction has already covered the way back.
        back = self._arrays.twin[own[reached.to_share[first.row[is_midway]] == 1]]
        reached.to_share[back[back != NONE]] = 0

        row = np.flatnonzero(reached.to_share)
        row = row[np.argsort(reached.time_s[row], kind="stable")]
        edge = np.append(np.arange(count), first.edge)[row]
        from_share = np.append(np.zeros(count), first.from_share)[row]
        return Parts(edge, from_share, *(column[row] for column in reached))

    def _other_snap(self, point: Point, nearest: Snap) -> Snap | None:
        """A route from a detached or a closed street begins on a larger piece of map close by."""
        arrays = self._arrays
        looks = [(arrays.pieces.of_start, DETACHED_SLACK_M)]
        if arrays.pieces.of(nearest) != NONE and (is_shut := self._rules == Access.NO).any():
            closed = arrays.closures.under(np.where(is_shut, Access.NO, Access.YES))
            looks.append((closed.piece_of, CLOSED_SLACK_M))
        for piece_of, slack_m in looks:
            if (own := piece_of(nearest)) != LARGEST:
                near = snaps_by_piece(arrays.snapper, piece_of, point, slack_m)
                if near and (own == NONE or min(near) < own):
                    return near[min(near)]
        return None

    def _first_parts(self, stop: Endpoint) -> list[tuple[int, float, int, int]]:
        """Return the edge, the share at which it is entered, the node after it, and the phase."""
        topology = self._arrays.topology
        if stop.junction == NONE:
            sides = (stop.edge, stop.share), (stop.twin, 1 - stop.share)
            parts = [(one, at, topology.start_head[one]) for one, at in sides if one != NONE]
        else:
            arcs = range(topology.first[stop.junction], topology.first[stop.junction + 1])
            parts = [(topology.edge[arc], 0.0, topology.head[arc]) for arc in arcs]
        is_inside = all(self._ways.access[edge] < Access.YES for edge, _, _ in parts)
        return [(*part, LEAVING if is_inside else PASSING) for part in parts]

    def _open_span(self, edge: int, from_share: float) -> tuple[bool, float]:
        """Tell whether an origin is on an avoided stretch, and where the next one begins."""
        edges, from_m, to_m = self._avoided
        origin_m = free_m = from_share * self._length_m[edge]
        for low_m, high_m in sorted(zip(from_m[edges == edge], to_m[edges == edge], strict=True)):
            if low_m < origin_m or (free_m > origin_m and low_m <= free_m + _JOINED_M):
                free_m = max(free_m, high_m)
            else:
                return free_m > origin_m, float(low_m / (self._length_m[edge] or 1.0))
        return free_m > origin_m, 1.0

    def _closings_s(self, access: Ints) -> Floats:
        """Return the seconds after the departure at which each edge becomes less open."""
        closes_s, times = np.full(len(access), np.inf), self._times
        if times and (departure := self._request.departure):
            table = times.timetable(departure)
            later = slice(table.row_at(departure.timestamp()) + 1, None)
            after_s = table.since_s[later, None] - departure.timestamp()
            is_less = table.access[later][:, times.rule] < access[times.edge]
            by_limit = np.where(is_less, after_s, np.inf).min(axis=0, initial=np.inf)
            np.minimum.at(closes_s, times.edge, by_limit)
        return closes_s

    def _why_closed(self, edges: Ints) -> str:
        times, request = self._times, self._request
        _, limits = times.limits_of(edges)
        limit = next((int(n) for n in limits if self._rules[times.rule[n]] == Access.NO), None)
        return times.say_closed(limit, request.departure, is_night=request.preferences.is_night)
