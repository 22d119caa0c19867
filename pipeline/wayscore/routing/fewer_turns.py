"""Compare the path of least effort with its near rivals, by the turns of their whole lines.

Effort adds up junction by junction, but whether a traveller meets a turn depends on the shape of
the route: two gentle forks can make one corner, and a left and a right can make none.
"""

from typing import NamedTuple

from wayscore.routing.bends import TurnCount
from wayscore.routing.loops import has_needless_loop
from wayscore.routing.problem import Problem
from wayscore.routing.turn_network import TurnNetwork, look_up
from wayscore.routing.via_paths import via_paths
from wayscore.runtime.arrays import Floats, Ints

_RIVALS = 24
# A path's rating is its effort, 1 for each turn of its line and each junction turn, and these:
_PER_BLIND_TURN = 2.0
_PER_DETOUR = 25.0  # for doubling the shortest path, so 4% weighs as much as a turn
_PER_DRAWBACK = 4.0  # keeps a path from dodging a turn through side streets

_LEAST_GAIN = 0.5  # in rating, for which the path of least effort is given up
_MOST_ADDED_EFFORT = 1.0  # at junctions
_LEAST_SAVING = 0.02  # of the cost, for a path to count as more direct


class _Candidate(NamedTuple):
    path: Ints  # of turns
    line: TurnCount
    junction_turns: float  # as the table of turns has them, however small they look on the line
    junction_effort: float
    cost: float
    rating: float


def better_than_least_effort(
    problem: Problem, turns: TurnNetwork, weight: Floats, least: Ints
) -> Ints | None:
    """Return a path of turns to take instead of `least`, if there is a better one.

    Whichever is taken has no more turns than the shortest path.
    """
    effort, count_turns, cost = problem.effort, problem.count_turns, turns.corridor.network.cost
    assert effort is not None
    assert count_turns is not None
    is_turn = look_up(turns, problem.turn_rows, effort.is_turn)
    at_junctions = weight - effort.street[turns.after]
    summed = weight + is_turn + _PER_DRAWBACK * effort.drawbacks[turns.after]
    summed += _PER_DETOUR / (cost[turns.shortest].sum() or 1.0) * cost

    def describe(path: Ints, line: TurnCount) -> _Candidate:
        sums = is_turn[path].sum(), at_junctions[path].sum(), cost[path].sum()
        rating = summed[path].sum() + line.turns + _PER_BLIND_TURN * line.blind_turns
        return _Candidate(path, line, *sums, rating)

    def rate(paths: list[Ints]) -> list[_Candidate]:
        lines = count_turns([turns.after[path] for path in paths]) if paths else []
        return list(map(describe, paths, lines))

    own, shortest = rate([least, turns.shortest])
    is_ruled_out = own.line > shortest.line
    to_beat = shortest.rating if is_ruled_out else own.rating - _LEAST_GAIN
    paths = via_paths(turns.corridor, summed, to_beat, _RIVALS)
    if not is_ruled_out:
        paths = [path for path in paths if is_turn[path].sum() <= own.junction_turns]
    for rival in sorted([shortest, *rate(paths)], key=lambda one: one.rating):
        if rival.rating > to_beat:
            break
        if rival.line > shortest.line:
            continue
        is_better = is_ruled_out or _has_advantage(rival, own)
        if is_better and not has_needless_loop(problem, turns.after[rival.path]):
            return rival.path
    return None


def _has_advantage(rival: _Candidate, own: _Candidate) -> bool:
    """A rival has none if it is worse by any count of turns, or much harder at its junctions."""
    if (
        rival.line.turns > own.line.turns
        or rival.line.blind_turns > own.line.blind_turns
        or rival.junction_turns > own.junction_turns
        or rival.junction_effort > own.junction_effort + _MOST_ADDED_EFFORT
    ):
        return False
    return rival.line != own.line or rival.cost <= own.cost * (1 - _LEAST_SAVING)
