"""A fixed set of trips, each with the edges that a route within the usual detour could take.

Ends are chosen by hashes of their OSM ids, so a change to the map replaces only the trips near it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wayscore.geo import Plane
from wayscore.network.components import strong_components
from wayscore.routing.options import DEFAULT_OVERHEAD
from wayscore.runtime.arrays import Flags, Floats, Ints

APART_M = {"walk": (800.0, 3000.0), "drive": (2000.0, 8000.0)}

_CANDIDATES_PER_TRIP = 5
_MOST_ENDS = 10_000
_MOST_WINDING = 2.5  # A trip that is more times as long as the straight line is left out.
_BUDGET = 1 + DEFAULT_OVERHEAD / 100
_LEAST_M = 1e-6  # scipy takes a link of no length for no link.


class Trip(NamedTuple):
    origin: int  # an OSM node id
    destination: int
    length_m: float  # of the shortest route
    edges: Ints


def choose_trips(
    nodes: pd.DataFrame, edges: pd.DataFrame, plane: Plane, mode: str, count: int
) -> Iterator[Trip]:
    """A small or broken map has shorter trips, or fewer, or none."""
    node_id = nodes["node_id"].to_numpy()
    edge = np.flatnonzero(~edges["use_sidepath"].to_numpy())
    tail, head = (np.searchsorted(node_id, edges[end].to_numpy()[edge]) for end in "uv")
    if not (len(edge) and count):
        return
    length_m = np.maximum(edges["length_m"].to_numpy()[edge], _LEAST_M)
    forward = _shortest_links(tail, head, length_m, len(node_id))
    backward = forward.T.tocsr()
    x, y = plane.xy(nodes.geometry.x.to_numpy(), nodes.geometry.y.to_numpy())
    piece = strong_components(np.column_stack([tail, head]), len(node_id))

    found = 0
    for start, end, apart_m in _pairs(node_id, x + 1j * y, piece, mode, count):
        most_m = _MOST_WINDING * apart_m
        from_start_m = dijkstra(forward, indices=start, limit=_BUDGET * most_m)
        if (shortest_m := from_start_m[end]) > most_m:
            continue
        to_end_m = dijkstra(backward, indices=end, limit=_BUDGET * shortest_m)
        is_near: Flags = from_start_m + to_end_m <= _BUDGET * shortest_m
        near = np.flatnonzero(is_near[tail])
        via_m = from_start_m[tail[near]] + length_m[near] + to_end_m[head[near]]
        usable = edge[near[via_m <= _BUDGET * shortest_m]]
        yield Trip(int(node_id[start]), int(node_id[end]), float(shortest_m), usable)
        if (found := found + 1) == count:
            return


def _pairs(
    node_id: Ints, spot: np.ndarray, piece: Ints, mode: str, count: int
) -> Iterator[tuple[int, int, float]]:
    """Yield the positions of two nodes of one piece, and the metres between them."""
    largest = spot[piece == 0]
    across_m = max(np.ptp(largest.real), np.ptp(largest.imag))
    least_m, most_m = min(APART_M[mode][0], across_m / 2), APART_M[mode][1]
    hashes = pd.util.hash_array(node_id)
    linked = np.flatnonzero(piece >= 0)
    ends = linked[np.argsort(hashes[linked])][:_MOST_ENDS]
    spot, piece, hashes = spot[ends], piece[ends], hashes[ends]
    for start in range(min(len(ends), _CANDIDATES_PER_TRIP * count)):
        apart_m = np.abs(spot - spot[start])
        fits = (piece == piece[start]) & (apart_m > 0) & (least_m <= apart_m) & (apart_m <= most_m)
        if len(others := np.flatnonzero(fits)):
            end = others[np.argmin(pd.util.hash_array(hashes[others] - hashes[start]))]
            yield int(ends[start]), int(ends[end]), float(apart_m[end])


def _shortest_links(tail: Ints, head: Ints, length_m: Floats, count: int) -> csr_array:
    """Of parallel edges keep the shortest, as a sparse matrix would add them up."""
    order = np.argsort(length_m)
    kept = order[np.unique((tail * count + head)[order], return_index=True)[1]]
    ends = tail[kept].astype(np.int32), head[kept].astype(np.int32)
    return csr_array((length_m[kept], ends), (count, count))
