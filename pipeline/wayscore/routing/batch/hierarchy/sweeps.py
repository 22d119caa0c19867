"""From many starts to many ends on a hierarchy, without a priority queue.

Each start climbs through its ancestors. One sweep then descends through the ancestors of all the
ends (RPHAST: Delling, Goldberg and Werneck 2011).
"""

import numpy as np

from wayscore.routing.batch.hierarchy.contraction import Hierarchy
from wayscore.routing.batch.hierarchy.labels import COST, offer, standing, tolerance_of, unreached
from wayscore.routing.batch.hierarchy.legs import Legs
from wayscore.routing.network import unsigned
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.runtime.kernels import bare, bare_inlined

Labelled = tuple[Legs, Floats]  # and the label of each leg


def sweep(hierarchy: Hierarchy, links: Floats, starts: Labelled, ends: Labelled) -> Floats:
    """Return the label of each pair, start by start. `links` are the labels of the links."""
    (leaving, first_labels), (arriving, last_labels) = starts, ends
    leaving = leaving._replace(node=hierarchy.rank[leaving.node])
    arriving = arriving._replace(node=hierarchy.rank[arriving.node])
    is_needed = np.zeros(len(hierarchy.rank), bool)
    _mark_ancestors(hierarchy.parent, arriving.node, is_needed)
    found = unreached((len(leaving.first) - 1) * (len(arriving.first) - 1))
    needed, reached = np.flatnonzero(is_needed)[::-1].copy(), unreached(len(hierarchy.rank))
    legs = leaving, first_labels, arriving, last_labels
    _sweep(hierarchy, links, needed, *legs, standing(), reached, found)
    return found


@bare
def _mark_ancestors(parent: Ints, ranks: Ints, is_marked: Flags) -> None:
    for number in range(len(ranks)):
        rank = ranks[number]
        while rank < len(parent) and not is_marked[rank]:
            is_marked[rank], rank = True, parent[rank]


@bare
def _sweep(
    hierarchy: Hierarchy,
    links: Floats,
    needed: Ints,
    leaving: Legs,
    first_labels: Floats,
    arriving: Legs,
    last_labels: Floats,
    start: Floats,
    reached: Floats,
    found: Floats,
) -> None:
    ends = len(arriving.first) - 1
    for number in range(len(leaving.first) - 1):
        one, other = leaving.first[number], leaving.first[number + 1] - 1
        for leg in range(one, other + 1):
            offer(reached, leaving.node[leg], start, 0, first_labels, leg)
        _climb(hierarchy, links, leaving.node[one], leaving.node[other], reached)
        for step in range(len(needed)):
            _descend(hierarchy, links, unsigned(needed[step]), reached)
        for end in range(ends):
            for leg in range(arriving.first[end], arriving.first[end + 1]):
                offer(found, number * ends + end, reached, arriving.node[leg], last_labels, leg)

        for step in range(len(needed)):
            reached[needed[step], COST] = np.inf
        for leg in range(one, other + 1):
            rank = leaving.node[leg]
            while rank < len(reached):
                reached[rank, COST], rank = np.inf, hierarchy.parent[rank]


@bare_inlined
def _descend(hierarchy: Hierarchy, links: Floats, rank: int, reached: Floats) -> None:
    """Reach a rank from above. Comparing only costs first needs no branch, and is much quicker."""
    upper, down = hierarchy.upper, unsigned(len(hierarchy.upper))
    low, high = unsigned(hierarchy.first[rank]), unsigned(hierarchy.first[rank + 1])
    least, second, best = np.inf, np.inf, low
    for link in range(low, high):
        cost = reached[unsigned(upper[link]), COST] + links[down + link, COST]
        loser = least if cost < least else cost
        second = loser if loser < second else second
        best, least = (link, cost) if cost < least else (best, least)
    if second > least + 2 * tolerance_of(least):
        low, high = best, unsigned(best + 1)
    for link in range(low, high):
        offer(reached, rank, reached, unsigned(upper[link]), links, down + link)


@bare_inlined
def _climb(hierarchy: Hierarchy, links: Floats, one: int, other: int, reached: Floats) -> None:
    """Go through the ancestors of two ranks, from the lowest."""
    while min(one, other) < len(reached):
        rank = min(one, other)
        for link in range(hierarchy.first[rank], hierarchy.first[rank + 1]):
            above = unsigned(hierarchy.upper[unsigned(link)])
            offer(reached, above, reached, unsigned(rank), links, unsigned(link))
        one = hierarchy.parent[rank] if one == rank else one
        other = hierarchy.parent[rank] if other == rank else other
