"""The three insertion operators of Gong, Zeng and Chen.

Each finds where a request's two stops cost a vehicle least: the pickup before stop `i`, and the
drop-off before stop `j`. The two quick ones need that a new stop never saves time. It can, because
a stop frees a car from a turn restriction and a safer street may be slower, so all three ignore
such a saving.
"""

from typing import NamedTuple

import numpy as np

from wayscore.dispatch.hub_times import HubTimes, arrival
from wayscore.dispatch.rideshare.curves import arrive
from wayscore.dispatch.rideshare.packed_schedules import PackedSchedules, schedule_of
from wayscore.dispatch.rideshare.schedule import (
    CUBIC,
    LINEAR,
    TIE_S,
    Position,
    Request,
    Schedule,
    locate,
    pair_curve,
    tail_curve,
)
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined

_CARRIED = np.dtype([("i", "i8"), ("second", "f8"), ("risk_s", "f8")])


class InsertionTerms(NamedTuple):
    room: int  # the most passengers beside whom this request's fit
    s_per_risk: float
    most_stops: int  # of any vehicle
    queries: Ints  # one counter, of the legs whose travel time was asked for


class InsertionProblem(NamedTuple):
    plan: Schedule
    here: Position
    request: Request
    terms: InsertionTerms


class Insertion(NamedTuple):
    cost_s: float
    i: int
    j: int


def offers(
    fleet: PackedSchedules, request: Request, terms: InsertionTerms, operator: int
) -> Floats:
    """Return for each vehicle the time and the priced risk that it would add, `i` and `j`."""
    found, carried = np.empty((len(fleet.spans), 3)), np.empty(terms.most_stops, _CARRIED)
    _gather(fleet, request, terms, operator, carried, found)
    return found


@bare
def _gather(
    fleet: PackedSchedules,
    request: Request,
    terms: InsertionTerms,
    operator: int,
    carried: np.ndarray,
    found: Floats,
) -> None:
    for vehicle in range(len(found)):
        plan = schedule_of(fleet, vehicle)
        case = InsertionProblem(plan, locate(plan, request.release_s), request, terms)
        if operator == LINEAR:
            best = linear(case, carried)
        else:
            best = cubic(case) if operator == CUBIC else quadratic(case)
        found[vehicle, 0] = best.cost_s - max(plan.stops[-1].arrival_s, case.here.second)
        found[vehicle, 1], found[vehicle, 2] = best.i, best.j


@bare_inlined
def cubic(case: InsertionProblem) -> Insertion:
    """Drive through every new order of stops, from the pickup until a rule is broken."""
    best, stops, count = Insertion(np.inf, 0, 0), case.plan.stops, len(case.plan.stops)
    for i in range(case.here.next_stop, count + 1):
        for j in range(i, count + 1):
            second = _pick_up(case, i)
            for stop in range(i, j):
                if second == np.inf:
                    break
                second = _from_pickup(case, i, second) if stop == i else _leg(case, stop, second)
                second = _pass(case, stop, second, stops[stop].due_s)
            second = _drop_off(case, i, j, second)
            for stop in range(j, count):
                if second == np.inf:
                    break
                second = _by(second if stop == j else _leg(case, stop, second), stops[stop].due_s)
            best = _better(case, best, second, i, j)
    return best


@bare_inlined
def quadratic(case: InsertionProblem) -> Insertion:
    """Try every pair, each in constant time, with a function between every two stops."""
    stops, curves = case.plan.stops, case.plan.curves
    best, count = Insertion(np.inf, 0, 0), len(stops)
    for i in range(case.here.next_stop, count + 1):
        second = at_i = _pick_up_in_time(case, i)
        for j in range(i, count + 1):
            if j == i + 1:
                second = at_i = _pass(case, i, _from_pickup(case, i, second), stops[i].latest_s)
            elif j > i:
                second = arrive(curves, pair_curve(stops, i, j - 1), at_i)
                second = _pass(case, j - 1, second, np.inf)
            if second == np.inf:
                break
            end = _finish(case, i, j, second, pair_curve(stops, j, count - 1))
            best = _better(case, best, end, i, j)
    return best


@bare_inlined
def linear(case: InsertionProblem, carried: np.ndarray) -> Insertion:
    """Go along the stops once, carrying the earlier pickup that gets furthest soonest.

    Where risk has a price, each pickup is carried that no other beats in both time and risk.
    """
    stops, best, size = case.plan.stops, Insertion(np.inf, 0, 0), 0
    for j in range(case.here.next_stop, len(stops) + 1):
        tail, picked_up = tail_curve(stops, j), _pick_up_in_time(case, j)
        for slot in range(size):
            i, second = carried[slot].i, carried[slot].second
            best = _better(case, best, _finish(case, i, j, second, tail), i, j)
        if picked_up < np.inf:
            best = _better(case, best, _finish(case, j, j, picked_up, tail), j, j)
        if j < len(stops) and (size or picked_up < np.inf):
            size = _carry_past(case, carried, size, j, picked_up)
    return best


@bare_inlined
def _carry_past(
    case: InsertionProblem, carried: np.ndarray, size: int, stop: int, picked_up: float
) -> int:
    """Take the earlier pickups and one right before it to a stop, and return how many remain."""
    new_s, new_risk_s, kept = np.inf, 0.0, 0
    if picked_up < np.inf:
        new_s = _from_pickup(case, stop, picked_up)
        new_s = _pass(case, stop, new_s, case.plan.stops[stop].latest_s)
    if new_s < np.inf and case.terms.s_per_risk:
        new_risk_s = _pickup_risk(case, stop) * case.terms.s_per_risk
    is_beaten = new_s == np.inf
    for slot in range(size):
        second = _pass(case, stop, _leg(case, stop, carried[slot].second), np.inf)
        risk_s = carried[slot].risk_s
        if second < np.inf and (second < new_s - TIE_S or risk_s < new_risk_s - TIE_S):
            is_beaten |= second <= new_s + TIE_S and risk_s <= new_risk_s + TIE_S
            kept = _carry(carried, kept, carried[slot].i, second, risk_s)
    return kept if is_beaten else _carry(carried, kept, stop, new_s, new_risk_s)


@bare_inlined
def _carry(carried: np.ndarray, slot: int, i: int, second: float, risk_s: float) -> int:
    carried[slot].i, carried[slot].second, carried[slot].risk_s = i, second, risk_s
    return slot + 1


@bare_inlined
def _better(case: InsertionProblem, best: Insertion, end: float, i: int, j: int) -> Insertion:
    """Of equal costs, the earlier drop-off wins, and then the later pickup."""
    if end == np.inf:
        return best
    cost_s = end + case.terms.s_per_risk * _added_risk(case, i, j) if case.terms.s_per_risk else end
    wins_tie = j < best.j or (j == best.j and i > best.i)
    is_better = cost_s < best.cost_s + (TIE_S if wins_tie else -TIE_S)
    return Insertion(cost_s, i, j) if is_better else best


# Each of the following returns a moment of arrival, which is infinite once a rule is broken.


@bare_inlined
def _pick_up(case: InsertionProblem, i: int) -> float:
    before = case.plan.stops[i - 1]
    if before.load > case.terms.room:
        return np.inf
    leaving = case.here.second if i == case.here.next_stop else before.arrival_s
    second = _ask(case, case.request.to_pickup, _node_before(case, i), leaving)
    return _by(second, case.request.pickup_due_s)


@bare_inlined
def _pick_up_in_time(case: InsertionProblem, i: int) -> float:
    """In time for all later stops too."""
    stops = case.plan.stops
    return _by(_pick_up(case, i), stops[i].latest_s if i < len(stops) else np.inf)


@bare_inlined
def _pass(case: InsertionProblem, stop: int, second: float, due_s: float) -> float:
    """Make an old stop with the new passengers on board."""
    return np.inf if case.plan.stops[stop].load > case.terms.room else _by(second, due_s)


@bare_inlined
def _drop_off(case: InsertionProblem, i: int, j: int, leaving: float) -> float:
    """And go on to stop `j`, if there is one."""
    request, stops = case.request, case.plan.stops
    if leaving == np.inf:
        return leaving
    if i == j:
        second = _ask(case, request.from_pickup, request.dropoff, leaving)
    else:
        second = _ask(case, request.to_dropoff, stops[j - 1].junction, leaving)
    second = _by(second, request.dropoff_due_s)
    if second == np.inf or j == len(stops):
        return second
    second = _by(_ask(case, request.from_dropoff, stops[j].junction, second), stops[j].due_s)
    if second == np.inf:
        return second
    return float(max(second, stops[j].arrival_s if i == j else _leg(case, j, leaving)))


@bare_inlined
def _finish(case: InsertionProblem, i: int, j: int, leaving: float, tail: int) -> float:
    """Drop off, and make all the later stops at once."""
    second = _drop_off(case, i, j, leaving)
    if j == len(case.plan.stops):
        return second
    second = _by(second, case.plan.stops[j].latest_s)
    return second if second == np.inf else arrive(case.plan.curves, tail, second)


@bare_inlined
def _from_pickup(case: InsertionProblem, stop: int, leaving: float) -> float:
    there = case.plan.stops[stop]
    return float(
        max(_ask(case, case.request.from_pickup, there.junction, leaving), there.arrival_s)
    )


@bare_inlined
def _ask(case: InsertionProblem, hub_times: HubTimes, node: int, leaving: float) -> float:
    case.terms.queries[0] += 1
    return arrival(hub_times, node, leaving)


@bare_inlined
def _leg(case: InsertionProblem, stop: int, leaving: float) -> float:
    case.terms.queries[0] += 1
    return arrive(case.plan.curves, stop, leaving)


@bare_inlined
def _by(second: float, due_s: float) -> float:
    return second if second <= due_s + TIE_S else np.inf


@bare_inlined
def _node_before(case: InsertionProblem, stop: int) -> int:
    return int(
        case.here.node if stop == case.here.next_stop else case.plan.stops[stop - 1].junction
    )


@bare_inlined
def _added_risk(case: InsertionProblem, i: int, j: int) -> float:
    request = case.request
    if i < j:
        there = _pickup_risk(case, i) + request.to_dropoff.risk[case.plan.stops[j - 1].junction]
    else:
        there = request.to_pickup.risk[_node_before(case, i)]
        there += request.from_pickup.risk[request.dropoff]
    return float(there + _rejoining_risk(case, request.from_dropoff, j))


@bare_inlined
def _pickup_risk(case: InsertionProblem, i: int) -> float:
    there = case.request.to_pickup.risk[_node_before(case, i)]
    return float(there + _rejoining_risk(case, case.request.from_pickup, i))


@bare_inlined
def _rejoining_risk(case: InsertionProblem, hub_times: HubTimes, stop: int) -> float:
    """The risk of the way on to an old stop, less that of the leg which it replaces."""
    stops = case.plan.stops
    if stop == len(stops):
        return 0.0
    replaced = stops[stop].risk
    if stop == case.here.next_stop:
        for step in range(stops[stop - 1].step + 1, case.here.step + 1):
            replaced -= case.plan.trail[step].risk
    return float(hub_times.risk[stops[stop].junction] - replaced)
