"""A city's topology, laid out for searches in both directions that charge for turns."""

from typing import NamedTuple

import numpy as np

from wayscore.routing.city_search import CLOSED, Turns
from wayscore.routing.network import make_adjacency
from wayscore.routing.topology import Topology
from wayscore.runtime.arrays import Floats, Ints


class Arcs(NamedTuple):
    """Each edge has the arc of its own number. Its other arcs come after all of those.

    They leave the copies of a junction, or else serve a trip that starts on the edge and so may
    reach another copy of its end. Such an arc leaves an extra node, the last, which none enters.
    """

    forward: Turns
    backward: Turns
    tail: Ints
    head: Ints
    edge: Ints
    no_cost: Floats
    start_arc: Ints  # by edge
    open: Floats  # by node: CLOSED in a dead end, and else infinite


def make_arcs(topology: Topology, first_rows: Ints, trouble_m: Floats) -> Arcs:
    """The turn from edge `a` onto `b` has the trouble `trouble_m[first_rows[a] + b]`."""
    nodes, edges = len(topology.x), len(first_rows)
    special = np.flatnonzero(topology.start_head != topology.head[:edges])
    start_arc = np.arange(edges)
    start_arc[special] = len(topology.head) + np.arange(len(special))
    tail = np.repeat(np.arange(nodes + 1), np.append(np.diff(topology.first), len(special)))
    head = np.append(topology.head, topology.start_head[special])
    edge = np.append(topology.edge, special)

    turns_off = np.diff(topology.first)[topology.place[topology.start_head]]
    worst_m = np.zeros(edges)
    np.maximum.at(worst_m, np.repeat(np.arange(edges), turns_off), trouble_m)
    leaving, entering = make_adjacency(tail, head, nodes + 1), make_adjacency(head, tail, nodes + 1)
    row = first_rows[edge]
    forward = Turns(True, leaving, head, edge, row, worst_m[edge])
    backward = Turns(False, entering, tail, edge, row, np.full(len(edge), np.inf))
    is_open = np.append(topology.way_out == np.arange(nodes), False)
    nodes_open = np.where(is_open, np.inf, CLOSED)
    return Arcs(forward, backward, tail, head, edge, np.zeros(len(edge)), start_arc, nodes_open)
