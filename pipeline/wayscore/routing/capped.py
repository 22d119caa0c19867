"""The path of least summed weight within the budget and within caps on other sums, exactly.

Most often the lightest path keeps to the caps. Otherwise each cap that it breaks is priced at some
weight, which leaves searches with the budget alone. They give good paths and bounds, and a label
search then tries what those cannot rule out.
"""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wayscore.routing.constrained import MAX_LABELS, ConstrainedPath, LowerBounds, lightest_path
from wayscore.routing.corridor import Corridor
from wayscore.routing.network import NONE, SLACK, SOURCE, TARGET
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare, kernel, signed

_PRICE_ROUNDS = 5
_ROUNDING = 1 + 1e-9


class Cap(NamedTuple):
    amount: Floats  # of each edge
    most: float

    def allows(self, path: Ints) -> bool:
        return bool(self.amount[path].sum() <= self.most * _ROUNDING)


class _Limits(NamedTuple):
    """A path has several sums: its weight, then one for each cap. None may pass its `most`.

    Each row of `mixture` adds those sums up in some proportion, and has a row of bounds for that.
    """

    most: Floats
    mixture: Floats
    least: Floats
    priced: Floats
    price: Floats


def lightest_capped(
    corridor: Corridor, weight: Floats, caps: Sequence[Cap], best: Ints
) -> tuple[Ints, bool]:
    """Return the path, and whether it is proven best. `best` keeps to the budget and the caps."""
    lightest = lightest_path(corridor, weight, best)
    path, is_exact = lightest.path, lightest.is_exact
    binding: set[int] = set()
    # Each cap multiplies the labels, so one counts only once a path has broken it.
    while broken := {n for n, cap in enumerate(caps) if not cap.allows(path)} - binding:
        binding |= broken
        own = [caps[n] for n in sorted(binding)]
        path, is_exact = _lightest_within(corridor, weight, own, best, lightest)
    return path, is_exact


def _lightest_within(
    corridor: Corridor, weight: Floats, caps: Sequence[Cap], best: Ints, lightest: ConstrainedPath
) -> tuple[Ints, bool]:
    """`lightest` keeps to the budget alone."""
    unit, paths = np.eye(len(caps) + 1), [best]
    rows = [(unit[0], lightest.bounds)]
    for number, cap in enumerate(caps, 1):
        least, _, bounds = lightest_path(corridor, cap.amount, best)
        rows.append((unit[number], bounds))
        if not cap.allows(lightest.path):
            price, bounds, tried = _price_cap(corridor, weight, cap, least, lightest.path)
            rows.append((unit[0] + price * unit[number], bounds))
            paths += tried
    allowed = (path for path in paths if all(cap.allows(path) for cap in caps))
    best = min(allowed, key=lambda path: weight[path].sum())

    most = np.array([weight[best].sum(), *(cap.most * _ROUNDING for cap in caps)])
    mixtures, found = zip(*rows, strict=True)
    limits = _Limits(most, np.array(mixtures), *map(np.array, zip(*found, strict=True)))
    amounts = np.column_stack([weight, *(cap.amount for cap in caps)])
    return _search_labels(corridor, amounts, limits, best, MAX_LABELS)


def _price_cap(
    corridor: Corridor, weight: Floats, cap: Cap, within: Ints, beyond: Ints
) -> tuple[float, LowerBounds, list[Ints]]:
    """Find a price at which a path within the cap and a lighter one beyond it are equally good."""
    tried = [within]
    for _ in range(_PRICE_ROUNDS):
        saved = weight[within].sum() - weight[beyond].sum()
        price = max(0.0, saved / (cap.amount[beyond].sum() - cap.amount[within].sum()))
        path, _, bounds = lightest_path(corridor, weight + price * cap.amount, within)
        if np.array_equal(path, within) or np.array_equal(path, beyond):
            break
        tried.append(path)
        within, beyond = (path, beyond) if cap.allows(path) else (within, path)
    return price, bounds, tried


@kernel
def _search_labels(
    corridor: Corridor, amounts: Floats, limits: _Limits, best: Ints, max_labels: int
) -> tuple[Ints, bool]:
    """Labels reach a node in order of weight, so one must beat each before it in something else."""
    network, leaving = corridor.network, corridor.network.leaving
    sums, costs = np.zeros((1024, amounts.shape[1])), [0.0]
    parents, edges, dearer = [NONE], [NONE], [NONE]
    first = np.full(len(corridor.to_go), NONE)  # With `dearer`, it lists a node's labels.
    queue = [(0.0, 0.0, SOURCE, 0)]
    while queue and len(edges) < max_labels:
        _, cost, node, label = heapq.heappop(queue)
        if node == TARGET:
            return _path_of(label, parents, edges), True
        # The list is in order of cost, and drops the labels that a later one matches.
        before, other = NONE, first[node]
        while other != NONE and costs[other] <= cost and _has_more(sums, other, label):
            before, other = other, dearer[other]
        if other != NONE and costs[other] <= cost:
            continue
        while other != NONE and not _has_more(sums, label, other):
            other = dearer[other]
        dearer[label] = other
        if before == NONE:
            first[node] = label
        else:
            dearer[before] = label

        for slot in range(leaving.first[node], leaving.first[node + 1]):
            edge, after, new = leaving.edge[slot], signed(leaving.neighbour[slot]), len(edges)
            if new == len(sums):
                sums = np.concatenate((sums, sums))
            for column in range(amounts.shape[1]):
                sums[new, column] = sums[label, column] + amounts[edge, column]
            spent = cost + network.cost[edge]
            left = corridor.budget + SLACK - spent
            if corridor.to_go[after] <= left and _may_fit(limits, sums, new, after, left):
                heapq.heappush(queue, (sums[new, 0] + limits.least[0, after], spent, after, new))
                parents.append(label)
                edges.append(edge)
                costs.append(spent)
                dearer.append(NONE)
    return best, len(queue) == 0


@kernel
def _path_of(label: int, parents: list[int], edges: list[int]) -> Ints:
    path = []
    while parents[label] != NONE:
        path.append(edges[label])
        label = parents[label]
    return np.array(path[::-1], np.int64)


@bare
def _has_more(sums: Floats, one: int, other: int) -> bool:
    """Tell whether one label has more than another of anything that is capped."""
    found = False
    for column in range(1, sums.shape[1]):
        found |= sums[one, column] > sums[other, column]
    return found


@bare
def _may_fit(limits: _Limits, sums: Floats, label: int, node: int, cost_left: float) -> bool:
    for row in range(len(limits.mixture)):
        spare = 0.0
        for column, most in enumerate(limits.most):
            if sums[label, column] > most:
                return False
            spare += limits.mixture[row, column] * (most - sums[label, column])
        priced = limits.priced[row, node] - limits.price[row] * cost_left
        if max(limits.least[row, node], priced) > spare + SLACK:
            return False
    return True
