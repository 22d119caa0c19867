"""The pieces that a map falls into, and what to do for an end that lies on one of its own."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from wayscore.routing.network import NONE, grow_tree, make_adjacency
from wayscore.routing.snapping import MAX_SNAP_M, Snap, Snapper
from wayscore.runtime.arrays import Flags, Ints
from wayscore.schema.separation import UNCROSSABLE_M
from wayscore.scored.graph_tables import GraphTables

Point = tuple[float, float]  # latitude, longitude
PieceOf = Callable[[Snap], int]

# How much further than its nearest street an end may move, to get off an unconnected one.
DETACHED_SLACK_M = 150.0
CLOSED_SLACK_M = 15.0  # how much further than a closed street an open one may be
LARGEST = 0  # Pieces are numbered by size.


class Pieces:
    """The strong components of a graph."""

    def __init__(
        self, tables: GraphTables, component: Ints, ends: Ints, is_never_open: Flags
    ) -> None:
        self._tables, self._of_node, self._links = tables, component, ends[:, ~is_never_open]
        self._ends = ends
        self._tail, self._head = component[ends]
        between = (self._tail != self._head) & ~is_never_open
        self._left, self._entered = (set(side[between].tolist()) for side in component[ends])

    def of(self, snap: Snap) -> int:
        """NONE for a one-way street between two."""
        if snap.stop.junction != NONE:
            return int(self._of_node[snap.stop.junction])
        return (
            int(self._tail[snap.edge]) if self._tail[snap.edge] == self._head[snap.edge] else NONE
        )

    def of_start(self, snap: Snap) -> int:
        """Count a street that leads into the largest piece as part of it."""
        return LARGEST if self._leads_to_largest[self._node_of(snap, 1)] else self.of(snap)

    def of_end(self, snap: Snap) -> int:
        """Count a street that the largest piece leads to as part of it."""
        return LARGEST if self._is_reached_from_largest[self._node_of(snap, 0)] else self.of(snap)

    def may_lead(self, start: Snap, end: Snap) -> bool:
        """Tell, without a search, whether there can be a way."""
        one, other = self.of(start), self.of(end)
        return (
            one == other or NONE in (one, other) or (one in self._left and other in self._entered)
        )

    def closed_link(self, start: Snap, end: Snap) -> str | None:
        """Return words for a closed way that would join the pieces of two ends, if there is one."""
        links, pieces = self._closed_links, sorted((self.of(start), self.of(end)))
        if not links or pieces[0] == pieces[1]:
            return None
        link, component = np.array(links["link"]), np.array(links["component"])
        # What bars the smaller piece tells the most.
        rows = np.flatnonzero(
            (component == pieces[1]) & np.isin(link, link[component == pieces[0]])
        )
        if not len(rows):
            return None
        spot = shapely.from_wkb(links["geometry"][rows[0]])
        return f"{links['name'][rows[0]]} at {spot.y:.5f},{spot.x:.5f}"

    def _node_of(self, snap: Snap, side: int) -> int:
        return (
            int(self._ends[side, snap.edge]) if snap.stop.junction == NONE else snap.stop.junction
        )

    @cached_property
    def _leads_to_largest(self) -> Flags:
        return self._reached(*self._links[::-1])

    @cached_property
    def _is_reached_from_largest(self) -> Flags:
        return self._reached(*self._links)

    def _reached(self, tail: Ints, head: Ints) -> Flags:
        leaving = make_adjacency(tail, head, len(self._of_node))
        root = int(np.argmax(self._of_node == LARGEST))
        return np.isfinite(grow_tree(leaving, np.zeros(len(tail)), root, np.inf).weight)

    @cached_property
    def _closed_links(self) -> dict[str, list[str]]:
        return self._tables.rows("closed_links")


def snaps_by_piece(
    snapper: Snapper, piece_of: PieceOf, point: Point, slack_m: float
) -> dict[int, Snap]:
    """Return the best snap into each piece that is about as near as any, and not across water."""
    nearest = snapper.nearest(*point)
    near = snapper.within(*point, min(nearest.distance_m + slack_m, MAX_SNAP_M))
    near = [snap for snap in near if snap.extra_m - nearest.extra_m < UNCROSSABLE_M]
    return {piece: snap for snap in reversed(near) if (piece := piece_of(snap)) != NONE}


def snap_together(
    snapper: Snapper, a: tuple[Point, PieceOf], b: tuple[Point, PieceOf], slack_m: float
) -> tuple[Snap, Snap] | None:
    """Snap two points into one piece, if they both lie close to one."""
    # A short look is much quicker, and will do if it finds streets with nothing in between.
    for within_m in (slack_m / 8, slack_m):
        near_a, near_b = (snaps_by_piece(snapper, of, point, within_m) for point, of in (a, b))
        pairs = [(near_a[piece], near_b[piece]) for piece in sorted(near_a.keys() & near_b.keys())]
        best = min(pairs, key=lambda pair: pair[0].effort_m + pair[1].effort_m, default=None)
        if best and not (best[0].extra_m or best[1].extra_m):
            break
    return best
