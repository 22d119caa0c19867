"""The exact skyline, and the heuristics of Costa and Nascimento (2018)."""

from typing import NamedTuple

import numpy as np

from wayscore.arrays import Floats, Ints, offsets_of
from wayscore.dispatch.detours import labels
from wayscore.dispatch.detours.legs import Errand, Legs, find_legs
from wayscore.routing.network import SLACK

_TIE = 1e-6
_GREEDY = "mdh", "mrh"


class Choice(NamedTuple):
    detour: float
    reward: float
    arcs: Ints
    points: list[int]  # in the order of first passing them


def find_skyline(errand: Errand, algorithm: str, nearest: int) -> tuple[list[Choice], bool]:
    """Return the routes by rising detour, and whether the search came to its end."""
    legs = find_legs(errand, is_every_trade=algorithm == "exact")
    if algorithm == "exact":
        legs = legs.only(np.flatnonzero(legs.is_direct))
    elif algorithm == "kgh":
        legs = legs.only(_to_nearest(errand, legs, nearest))
    if algorithm in _GREEDY:
        liking = -legs.detour if algorithm == "mdh" else errand.reward[legs.head]
        routes, is_complete = _greedy(errand, legs, liking), True
    else:
        routes, is_complete = labels.skyline(_hops(errand, legs, algorithm), labels.MAX_LABELS)
    choices = [_choice(errand, legs, route) for route in routes]
    for fallback in () if is_complete else _GREEDY:
        choices += find_skyline(errand, fallback, nearest)[0]
    return _undominated(choices), is_complete


def _hops(errand: Errand, legs: Legs, algorithm: str) -> labels.Hops:
    count = len(errand.nodes)

    def least(values: Floats) -> Floats:
        matrix = np.full((count, count), np.inf)
        np.minimum.at(matrix, (legs.tail, legs.head), values)
        np.fill_diagonal(matrix, 0)
        for via in range(count):
            np.minimum(matrix, matrix[:, [via]] + matrix[via], out=matrix)
        return matrix

    return labels.Hops(
        offsets_of(np.bincount(legs.tail, minlength=count)),
        legs.head,
        legs.detour,
        legs.cost,
        errand.reward,
        errand.start,
        errand.end,
        errand.budget,
        algorithm == "exact",
        least(legs.detour),
        least(legs.cost),
    )


def _to_nearest(errand: Errand, legs: Legs, nearest: int) -> Ints:
    """The start keeps its legs to all tasks, and each task its leg to the end."""
    is_between_tasks = (legs.tail != errand.start) & (legs.head != errand.end)
    between = np.flatnonzero(is_between_tasks)
    rank = np.arange(len(between)) - np.searchsorted(legs.tail[between], legs.tail[between])
    return np.union1d(np.flatnonzero(~is_between_tasks), between[rank < nearest])


def _greedy(errand: Errand, legs: Legs, liking: Floats) -> list[Ints]:
    """From each first task, go on to the best liked until one does not fit the budget."""
    home = {int(legs.tail[leg]): leg for leg in np.flatnonzero(legs.head == errand.end)[::-1]}
    ranked = np.lexsort((-liking, legs.tail))
    onward = np.split(ranked, np.searchsorted(legs.tail[ranked], np.arange(1, len(errand.nodes))))
    routes = [np.empty(0, np.int64)] if errand.start == errand.end else []
    for leg in onward[errand.start]:
        taken, done = [leg], {errand.start, errand.end}
        while (point := int(legs.head[taken[-1]])) in home or point == errand.end:
            route = np.array(taken if point == errand.end else [*taken, home[point]])
            if legs.cost[route].sum() > errand.budget + SLACK:
                break
            routes.append(route)
            done.add(point)
            ahead = [leg for leg in onward[point] if legs.head[leg] not in done]
            if not ahead:
                break
            taken.append(ahead[0])
    return routes


def _choice(errand: Errand, legs: Legs, route: Ints) -> Choice:
    """Any task on the way is done, also one that a heuristic did not aim for."""
    arcs = np.concatenate([np.empty(0, np.int64), *legs.arcs[route]])
    point_at = {node: point for point, node in enumerate(errand.nodes.tolist())}
    passed = (point_at[node] for node in errand.network.head[arcs].tolist() if node in point_at)
    points = list(dict.fromkeys([errand.start, *passed]))
    return Choice(float(legs.detour[route].sum()), float(errand.reward[points].sum()), arcs, points)


def _undominated(choices: list[Choice]) -> list[Choice]:
    kept: list[Choice] = []
    for choice in sorted(choices, key=lambda one: one.detour):
        if choice.reward > (kept[-1].reward if kept else 0) + _TIE:
            if kept and choice.detour <= kept[-1].detour + _TIE:
                kept.pop()
            kept.append(choice)
    return kept
