"""A graph as arrays, and the scratch space that searches on it reuse."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from wayscore.arrays import Floats, Ints, offsets_of
from wayscore.geo import Plane
from wayscore.kernels import inlined

NONE = -1  # no node, or no edge


class Adjacency(NamedTuple):
    """Compressed rows: node `n` has the slots `first[n]:first[n + 1]`."""

    first: Ints
    edge: Ints
    neighbour: Ints


class Network(NamedTuple):
    """Nodes and edges are numbered from 0. No edge is shorter than the line between its ends."""

    leaving: Adjacency
    entering: Adjacency
    tail: Ints
    head: Ints
    length_m: Floats
    x: Floats
    y: Floats


class Marks(NamedTuple):
    """A value per node that one search writes, and that counts only under that search's stamp.

    Taking a new stamp clears them all at once, so a query costs nothing per node of the graph.
    """

    clock: Ints  # one element: the latest stamp
    stamp: Ints
    cost: Floats
    score: Floats
    via: Ints


def make_network(tail: Ints, head: Ints, length_m: Floats, x: Floats, y: Floats) -> Network:
    def adjacency(own: Ints, other: Ints) -> Adjacency:
        edge = np.argsort(own, kind="stable")
        return Adjacency(offsets_of(np.bincount(own, minlength=len(x))), edge, other[edge])

    # Copies, because numba compiles anew for arrays that are read-only or not contiguous.
    tail, head = (np.array(nodes, np.int64) for nodes in (tail, head))
    length_m, x, y = (np.array(values, np.float64) for values in (length_m, x, y))
    return Network(adjacency(tail, head), adjacency(head, tail), tail, head, length_m, x, y)


def network_of(nodes: gpd.GeoDataFrame, edges: gpd.GeoDataFrame, plane: Plane) -> Network:
    """Number nodes and edges by their rows."""
    tail, head = np.searchsorted(nodes["node_id"], edges[["u", "v"]].to_numpy().T)
    x, y = plane.xy(nodes.geometry.x.to_numpy(), nodes.geometry.y.to_numpy())
    return make_network(tail, head, edges["length_m"], x, y)


def make_marks(network: Network) -> Marks:
    count = len(network.x)
    stamp, via = np.zeros(count, np.int64), np.zeros(count, np.int64)
    return Marks(np.zeros(1, np.int64), stamp, np.zeros(count), np.zeros(count), via)


@inlined
def new_stamp(marks: Marks) -> int:
    marks.clock[0] += 1
    return int(marks.clock[0])


@inlined
def straight_m(network: Network, one: int, other: int) -> float:
    east, north = network.x[one] - network.x[other], network.y[one] - network.y[other]
    return float(np.sqrt(east * east + north * north))
