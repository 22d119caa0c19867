"""Match the traces of buses to the drive graph. Costs are negative log-likelihoods."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np

from wayscore.evidence.matching.traces.candidates import Candidates, find_candidates, make_grid
from wayscore.evidence.matching.traces.matched import Matched, match_fixes
from wayscore.evidence.matching.traces.roads import Arcs, Roads, TurnCosts, make_roads
from wayscore.evidence.matching.traces.viterbi import Fixes, Model
from wayscore.kinds.transit.matching.turn_counts import TurnCounts
from wayscore.kinds.transit.traces import MAX_GAP_S, MAX_SPEED_M_S, Traces
from wayscore.network.edges import is_through_road
from wayscore.runtime.arrays import Objects
from wayscore.runtime.progress import track

_REACH_IN_NOISES = 4.0
_LEARNING_ROUNDS = 2
_MAX_LEARNING_BATCHES = 40

_LEAST_METRE_COST = 1 / 110  # on a fast road that buses are known to take
_FAST_M_S = 17.0
_SLOW_ROAD_POWER = 0.25  # A metre of a road that is half as fast costs a fifth more.
# A turn costs little: a strong prior would teach every bus of a line the same mistake.
_TURN_COSTS = TurnCosts(right_angle=0.1, u_turn=6.0)
# A bus that is unseen for long is taken to have kept to the through roads.
_UNSEEN_S = (40.0, 100.0)
_UNSEEN_MINOR_COST = (1.0, 2.0)
_DETOUR = 3.0  # the longest move, in straight distances, beyond the slack
_DETOUR_SLACK_M = 600.0


class Matcher:
    def __init__(self, edges: gpd.GeoDataFrame, lines: Objects, noise_m: float) -> None:
        """`lines` are the streets in metres, as a `StreetIndex` has them."""
        self.reach_m = _REACH_IN_NOISES * noise_m
        self.model, arcs = Model(float(noise_m), self.reach_m, _LEAST_METRE_COST), Arcs.of(edges)
        slowness = (_FAST_M_S * edges["travel_time_s"] / edges["length_m"]).fillna(1.0)
        metre_cost = _LEAST_METRE_COST * slowness.clip(lower=1.0).to_numpy() ** _SLOW_ROAD_POWER
        self.roads = make_roads(arcs, lines, metre_cost, ~is_through_road(edges), _TURN_COSTS)
        self._grid = make_grid(arcs, lines, self.reach_m)

    def learn_costs(self, batches: Sequence[Traces]) -> Roads:
        """Return the roads with the costs that these traces teach.

        At first every road is as cheap as a well-used one, so that the fixes have the say.
        """
        roads = self.roads
        for _ in range(_LEARNING_ROUNDS):
            turn_counts = TurnCounts(self.roads)
            for traces in track(batches[:: len(batches) // _MAX_LEARNING_BATCHES + 1], "Bus lines"):
                edge, _, transitions, pieces = self.match(traces, roads)
                turn = np.flatnonzero(pieces.transition[1:] == pieces.transition[:-1])
                turn_counts.add(pieces.edge[turn], pieces.edge[turn + 1], edge[transitions.target])
            roads = turn_counts.roads()
        return roads

    def match(self, traces: Traces, roads: Roads) -> Matched:
        candidates = find_candidates(self._grid, traces.x, traces.y)
        return match_fixes(roads, self.model, self.fixes(traces, candidates), candidates)

    def fixes(self, traces: Traces, candidates: Candidates) -> Fixes:
        """Say how far each bus can have driven, which is nothing after a long gap or a teleport."""
        near = np.flatnonzero(np.diff(candidates.first))
        seconds = np.diff(traces.time[near])
        straight_m = np.hypot(np.diff(traces.x[near]), np.diff(traces.y[near]))
        most_m = MAX_SPEED_M_S * seconds + 2 * self.reach_m
        goes_on = (np.diff(traces.vehicle[near]) == 0) & (seconds <= MAX_GAP_S)
        goes_on &= straight_m <= most_m
        limit_m, minor_cost = np.zeros((2, len(traces.x)))
        limit_m[near[1:]] = np.minimum(most_m, _DETOUR * straight_m + _DETOUR_SLACK_M) * goes_on
        minor_cost[near[1:]] = np.interp(seconds, _UNSEEN_S, _UNSEEN_MINOR_COST)
        return Fixes(traces.x, traces.y, limit_m, minor_cost, np.full(len(limit_m), np.inf))
