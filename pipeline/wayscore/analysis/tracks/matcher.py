"""Match lines that have no times, such as drawn routes and GPS tracks, to a graph's streets.

Every street may be followed both ways and at any hour, as the line says where someone went. A fix
may also be on no street at all. Costs are negative log-likelihoods.
"""

from typing import NamedTuple

import numpy as np

from wayscore.analysis.tracks import fixes
from wayscore.evidence.matching.traces.candidates import (
    OFF_STREET,
    Candidates,
    find_candidates,
    make_grid,
    with_off_street,
)
from wayscore.evidence.matching.traces.matched import Matched, match_fixes
from wayscore.evidence.matching.traces.roads import Arcs, TurnCosts, make_roads
from wayscore.evidence.matching.traces.viterbi import Fixes, Model
from wayscore.geo import great_circle_m
from wayscore.runtime.arrays import Flags, Floats, Ints, per_metre
from wayscore.scored.streets import ScoredStreets

LONGEST_STEP_M = {"walk": 250.0, "drive": 1000.0}  # across which the way is inferred

_REACH_M = 70.0
_EXACT_M, _NEAR_M = 0.5, 30.0
_EXACT_NOISE_M, _NOISE_M = 0.2, (10.0, 25.0)
_REACH_IN_NOISES, _OFF_IN_NOISES = 4.0, 2.5
_MOST_NOISE_IN_SPREADS = 3.0  # of the distances to the nearest street, which understate it
_METRE_COST = 1 / 20
_UNUSUAL = 1.3  # multiplies that against a one-way street, and on a road between pavements
_DETOUR = 1.5  # the longest move in straight distances, beyond the slack
_DETOUR_SLACK_M = 60.0
_SWITCH_COST = 4.0
_TURN_COSTS = TurnCosts(right_angle=0.3, u_turn=10.0)  # A jump is the cheaper way to turn round.
_LEAST_M = 0.01
_FAR_M = 1e6  # Beyond this, the city's plane gives no true lengths.


class Match(NamedTuple):
    """The parts of edges that a line follows, in order. Shares are along the edge's direction."""

    edge: Ints
    from_share: Floats
    to_share: Floats
    matched_m: float  # of the line itself
    unmatched_m: float


class TrackMatcher:
    def __init__(self, streets: ScoredStreets) -> None:
        self._plane, self._longest_m = streets.manifest.plane, LONGEST_STEP_M[streets.mode]
        own, lines = Arcs.of(streets.edges), streets.index.lines
        one_way = np.flatnonzero(np.bincount(own.street)[own.street] == 1)
        against = Arcs(own.street, ~own.is_forward, own.head, own.tail)
        both = Arcs(*(np.append(a, b[one_way]) for a, b in zip(own, against, strict=True)))
        order = np.argsort(both.tail, kind="stable")
        arcs = Arcs._make(column[order] for column in both)
        self._street, self._is_against = arcs.street, order >= len(own.street)
        self._edge = np.append(np.arange(len(own.street)), one_way)[order]
        is_unusual = self._is_against | streets.tables.flags("edges", "use_sidepath")[self._edge]
        metre_cost = np.full(len(order), _METRE_COST)
        self._roads = make_roads(arcs, lines, metre_cost, is_unusual, _TURN_COSTS)
        self._grid = make_grid(arcs, lines, _REACH_M)

    def match(self, lon_lat: Floats) -> Match:
        corners = np.column_stack(self._plane.xy(*lon_lat.T)).clip(-2 * _FAR_M, 2 * _FAR_M)
        points, candidates, noise_m = self._prepare(corners)
        step_m = np.append(0.0, fixes.steps_m(points))
        limit_m = np.where(step_m <= self._longest_m, _DETOUR * step_m + _DETOUR_SLACK_M, 0.0)
        unusual, jump_cost = np.full(len(points), _UNUSUAL), _DETOUR * _METRE_COST * step_m
        reach_m = min(_REACH_IN_NOISES * noise_m, _REACH_M)
        matched = match_fixes(
            self._roads,
            Model(noise_m, reach_m, _METRE_COST, _SWITCH_COST),
            Fixes(points[:, 0].copy(), points[:, 1].copy(), limit_m, unusual, jump_cost),
            with_off_street(candidates, reach_m, _OFF_IN_NOISES * noise_m),
        )
        is_followed, arc, from_m, to_m = self._pieces(matched, limit_m)
        edge, from_share, to_share = self._on_edges(arc, from_m, to_m)
        is_followed &= len(edge) > 0
        matched_m, unmatched_m = (
            float(step_m[which].sum()) for which in (is_followed, ~is_followed)
        )
        if np.abs(corners).max() > _FAR_M:
            whole_m = float(great_circle_m(*lon_lat[:-1].T, *lon_lat[1:].T).sum())
            unmatched_m = max(whole_m - matched_m, 0.0)
        return Match(edge, from_share, to_share, matched_m, unmatched_m)

    def _prepare(self, corners: Floats) -> tuple[Floats, Candidates, float]:
        """Return the fixes, their candidates and their noise."""
        points, candidates, away_m = self._fixes_of(corners)
        if ((away_m <= _EXACT_M) | (away_m > _NEAR_M)).all() and (away_m <= _EXACT_M).any():
            return points, candidates, _EXACT_NOISE_M
        # A smooth line that keeps its distance from the streets is not noisy, but off them.
        rough_m = min(fixes.roughness_m(corners), _NOISE_M[1])
        points, candidates, away_m = self._fixes_of(fixes.thin(fixes.smooth(corners, rough_m)))
        noise_m = min(rough_m, _MOST_NOISE_IN_SPREADS * fixes.spread_m(away_m))
        return points, candidates, max(noise_m, _NOISE_M[0])

    def _fixes_of(self, corners: Floats) -> tuple[Floats, Candidates, Floats]:
        """Also return the distance to the nearest street, of those that are near one."""
        points = fixes.repeat_reversals(fixes.fill_long_steps(corners, self._longest_m))
        found = find_candidates(self._grid, *np.ascontiguousarray(points.T))
        return points, found, found.distance_m[found.first[:-1][np.diff(found.first) > 0]]

    def _pieces(self, matched: Matched, limit_m: Floats) -> tuple[Flags, Ints, Floats, Floats]:
        """Tell whether each fix is reached along streets, and return the pieces of arcs.

        A jump from one direction of a street to the other is a turn in the middle of it.
        """
        arc, along_m, transitions, pieces = matched
        is_followed = np.zeros(len(arc), bool)
        is_followed[transitions.target] = True
        fix = np.flatnonzero(~is_followed[1:] & (arc[1:] != OFF_STREET) & (arc[:-1] != OFF_STREET))
        old, new = arc[fix], arc[fix + 1]
        old_m, new_m = along_m[fix], self._roads.length_m[new] - along_m[fix + 1]
        is_turn = (self._street[old] == self._street[new]) & (old != new)
        is_turn &= np.abs(new_m - old_m) <= limit_m[fix + 1]
        is_followed[fix[is_turn] + 1] = True
        is_onward, back_m = new_m > old_m, self._roads.length_m[new] - old_m
        turns = (
            np.where(is_onward, old, new),
            np.where(is_onward, old_m, back_m),
            np.where(is_onward, new_m, along_m[fix + 1]),
        )
        target = np.append(transitions.target[pieces.transition], fix[is_turn] + 1)
        order = np.argsort(target, kind="stable")
        arcs, from_m, to_m = (
            np.append(own, more[is_turn])[order]
            for own, more in zip(pieces[1:], turns, strict=True)
        )
        return is_followed, arcs, from_m, to_m

    def _on_edges(self, arc: Ints, from_m: Floats, to_m: Floats) -> tuple[Ints, Floats, Floats]:
        """Join the pieces that continue each other, and turn round those against a one-way."""
        goes_on = (arc[1:] == arc[:-1]) & (np.abs(from_m[1:] - to_m[:-1]) < _LEAST_M)
        first = np.flatnonzero(np.append(True, ~goes_on)[: len(arc)])
        last = np.append(first[1:], len(arc))[: len(first)] - 1
        is_kept = to_m[last] - from_m[first] >= _LEAST_M
        arc, ends_m = arc[first[is_kept]], (from_m[first[is_kept]], to_m[last[is_kept]])
        low, high = (per_metre(end_m, self._roads.length_m[arc]) for end_m in ends_m)
        is_against = self._is_against[arc]
        return (
            self._edge[arc],
            np.where(is_against, 1 - high, low),
            np.where(is_against, 1 - low, high),
        )
