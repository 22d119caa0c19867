"""`easiest`: find the path within the budget that takes least effort to follow, exactly.

That path is the answer unless a near rival has a simpler line, as `fewer_turns` decides.
"""

from functools import partial

import numpy as np

from wayscore.routing.capped import lightest_capped
from wayscore.routing.fewer_turns import better_than_least_effort
from wayscore.routing.least_risk import caps_on, plain_least_risk, turn_points
from wayscore.routing.loops import without_loops
from wayscore.routing.problem import Effort, Problem, SearchResult
from wayscore.routing.turn_network import (
    TurnNetwork,
    TurnRows,
    follow_turns,
    look_up,
    split_after_turns,
    with_turns,
)
from wayscore.runtime.arrays import Floats, Ints

_EFFORT_PER_TURN_POINT = 0.1
_STOPPED = "The search reached its limit; a slightly easier route may exist."


def easiest(problem: Problem) -> SearchResult:
    """With a `risk_margin`, only among the paths whose risk is that near to the least."""
    turns, weight = _weighted_turns(problem)
    known, caps, is_least = turns.shortest, [], True
    if problem.risk_margin is not None:
        safest, is_least = plain_least_risk(problem)
        known = follow_turns(turns.corridor.network, turns.after, safest)
        most_risk = float(problem.risk[safest].sum()) * (1 + problem.risk_margin / 100)
        caps = caps_on(problem, turns, most_risk)
    search = partial(lightest_capped, turns.corridor, caps=caps, best=known)
    path, is_exact = without_loops(problem, turns, weight, search, known)
    better = better_than_least_effort(problem, turns, weight, path) if problem.count_turns else None
    if better is not None:
        return SearchResult(turns.after[better], False, ())
    is_exact &= is_least
    return SearchResult(turns.after[path], is_exact, () if is_exact else (_STOPPED,))


def effort_of(effort: Effort, rows: TurnRows, path: Ints) -> float:
    row = rows.start[path[:-1]] + rows.step[path[1:]]
    at_turns = effort.turn[row]
    at_turns[1:] *= np.where(effort.is_turn[row[:-1]], effort.after_turn[row[1:]], 1.0)
    return float(effort.street[path].sum() + at_turns.sum())


def _weighted_turns(problem: Problem) -> tuple[TurnNetwork, Floats]:
    effort, rows = problem.effort, problem.turn_rows
    assert effort is not None
    plain = with_turns(problem.corridor, problem.shortest)
    columns = effort.turn, effort.is_turn, effort.after_turn
    own, is_turn, after_turn = (look_up(plain, rows, column) for column in columns)
    turns, copied = split_after_turns(plain, is_turn > 0, (after_turn != 1) & (is_turn > 0))
    weight = np.append(own, own[copied] * after_turn[copied]) + effort.street[turns.after]
    if problem.scores.turn_weight:
        weight += _EFFORT_PER_TURN_POINT * turn_points(problem.scores, turns.before, turns.after)
    return turns, weight
