"""A customizable contraction hierarchy (Dibbelt, Strasser and Wagner 2016).

Nodes are taken away one by one, and the neighbours of each are linked to each other. That is how a
sparse matrix is factorised, so the order comes from SuperLU. The links do not depend on any cost,
and labelling them for a request takes a few milliseconds.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.sparse.linalg import spilu

from wayscore.routing.batch.hierarchy.labels import COST, offer, standing, unreached
from wayscore.routing.network import NONE
from wayscore.runtime.arrays import Floats, Ints, offsets_of
from wayscore.runtime.kernels import bare


class Hierarchy(NamedTuple):
    """Rank `n` has the links `first[n]:first[n + 1]`, to higher ranks in ascending order."""

    rank: Ints  # of each node
    first: Ints
    upper: Ints  # of each link
    parent: Ints  # of each rank: the lowest above it, or the number of nodes if there is none
    arc: Ints  # the arcs that are no loops
    row: Ints  # and the row of each in `Links`


class Links(NamedTuple):
    """A row for each link upward, and after those a row for each downward."""

    labels: Floats
    halves: Ints  # the two rows that it is made of, or its arc and NONE


def contract(tail: Ints, head: Ints, count: int) -> Hierarchy:
    """`tail` and `head` are the nodes of each arc."""
    arc = np.flatnonzero(tail != head)
    rank = _rank_by_degree(tail[arc], head[arc], count)
    start, end = rank[tail[arc]], rank[head[arc]]
    low, high = np.minimum(start, end), np.maximum(start, end)
    below = csr_array((np.ones(len(arc)), (high, low)), (count, count))
    lower = below.indptr.astype(np.int64), below.indices.astype(np.int64)

    parent, counts = np.full(count, count), np.zeros(count, np.int64)
    _link(*lower, parent, np.empty_like(parent), counts, np.empty(0, np.int64))
    first = offsets_of(counts)
    upper = np.empty(first[-1], np.int64)
    _link(*lower, parent, np.empty_like(parent), first.copy(), upper)

    link = np.searchsorted(np.arange(count).repeat(counts) * count + upper, low * count + high)
    return Hierarchy(rank, first, upper, parent, arc, link + len(upper) * (start > end))


def customize(hierarchy: Hierarchy, arc_labels: Floats) -> Links:
    rows = 2 * len(hierarchy.upper)
    links = Links(unreached(rows), np.full((rows, 2), NONE))
    _label_links(hierarchy, arc_labels, standing(), *links)
    return links


def _rank_by_degree(tail: Ints, head: Ints, count: int) -> Ints:
    """The factors themselves are not needed, so nearly all of them is dropped."""
    arcs = coo_array((np.ones(len(tail)), (tail, head)), (count, count))
    neighbours = arcs + arcs.T
    matrix = (diags_array(neighbours.sum(axis=0) + 1.0) - neighbours).tocsc()
    factors = spilu(
        matrix,
        drop_tol=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    return np.asarray(factors.perm_c, np.int64)


@bare
def _link(first: Ints, lower: Ints, parent: Ints, met: Ints, slot: Ints, upper: Ints) -> None:
    """Link each rank to its lower neighbours and their ancestors. Without `upper`, only count."""
    for rank in range(len(parent)):
        met[rank] = rank
        for neighbour in range(first[rank], first[rank + 1]):
            other = lower[neighbour]
            while met[other] != rank:
                met[other], parent[other] = rank, min(parent[other], rank)
                if len(upper):
                    upper[slot[other]] = rank
                slot[other] += 1
                other = parent[other]


@bare
def _label_links(
    hierarchy: Hierarchy, arc_labels: Floats, start: Floats, labels: Floats, halves: Ints
) -> None:
    first, upper, down = hierarchy.first, hierarchy.upper, len(hierarchy.upper)
    for number in range(len(hierarchy.arc)):
        row, arc = hierarchy.row[number], hierarchy.arc[number]
        # Of ways that are mapped on top of each other, `route` takes the first.
        is_other = arc_labels[arc, COST] != labels[row, COST]
        if is_other and offer(labels, row, start, 0, arc_labels, arc):
            halves[row, 0] = arc
    for rank in range(len(hierarchy.rank)):
        for one in range(first[rank], first[rank + 1]):
            link = first[upper[one]]
            for other in range(one + 1, first[rank + 1]):
                while upper[link] != upper[other]:
                    link += 1
                if offer(labels, link, labels, down + one, labels, other):
                    halves[link, 0], halves[link, 1] = down + one, other
                if offer(labels, down + link, labels, down + other, labels, one):
                    halves[down + link, 0], halves[down + link, 1] = down + other, one
