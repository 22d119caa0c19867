"""Multiple segment replacement, MSR(OPTD) (Kaur 2022, 3.3.3): seed, potential, select, replace."""

import numpy as np

from wayscore.arrays import Floats, Ints
from wayscore.kernels import kernel
from wayscore.routing.network import Marks, Network
from wayscore.routing.selection import select_disjoint
from wayscore.routing.wbs import Part, detour_edges, mark_path, search_detour

MAX_SEARCHES = 250_000
_NO_GAIN = 1e-9


def max_span(edge_count: int) -> int:
    """Return how many edges a replaced part may have. Up to 500 edges, any part is tried."""
    return max(1, min(edge_count, MAX_SEARCHES // max(edge_count, 1)))


def improve_path(
    network: Network, score: Floats, on_path: Marks, walks: Marks, seed: Ints, budget_m: float
) -> Ints:
    """Return a loop-free path with the seed's ends that scores no less and fits the budget."""
    if not len(seed):
        return seed
    gain = _estimate_gains(network, score, on_path, walks, seed, budget_m, max_span(len(seed)))
    parts = sorted(select_disjoint(gain), key=lambda part: -gain[part[0], part[1] - 1])
    path = seed
    for first, span in parts:
        start, end = network.tail[seed[first]], network.head[seed[first + span - 1]]
        path = _replace(network, score, on_path, walks, path, start, end, budget_m)
    return path


@kernel
def _estimate_gains(
    network: Network,
    score: Floats,
    on_path: Marks,
    walks: Marks,
    seed: Ints,
    budget_m: float,
    max_span: int,
) -> Floats:
    """Return what a detour would add to the score, for each part of the seed on its own."""
    mark_path(network, on_path, seed)
    spare_m = budget_m - network.length_m[seed].sum()
    gain = np.zeros((len(seed), max_span))
    for first in range(len(seed)):
        part_m, part_score = 0.0, 0.0
        for span in range(1, min(max_span, len(seed) - first) + 1):
            edge = seed[first + span - 1]
            part_m += network.length_m[edge]
            part_score += score[edge]
            part = Part(first, first + span, network.tail[seed[first]], network.head[edge])
            detour = search_detour(network, score, on_path, walks, part, part_m + spare_m)
            if detour.score > part_score + _NO_GAIN:
                gain[first, span - 1] = detour.score - part_score
    return gain


@kernel
def _replace(
    network: Network,
    score: Floats,
    on_path: Marks,
    walks: Marks,
    path: Ints,
    start: int,
    end: int,
    budget_m: float,
) -> Ints:
    """Search again between two nodes: earlier replacements have used up budget and streets."""
    mark_path(network, on_path, path)
    part = Part(on_path.via[start], on_path.via[end], start, end)
    old = path[part.first : part.last]
    available_m = budget_m - network.length_m[path].sum() + network.length_m[old].sum()
    detour = search_detour(network, score, on_path, walks, part, available_m)
    if detour.score <= score[old].sum() + _NO_GAIN:
        return path
    new = detour_edges(network, walks, part, detour)
    return np.concatenate((path[: part.first], new, path[part.last :]))
