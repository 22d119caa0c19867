"""The pieces that a map falls into, and what to do for an end that lies on one of its own."""

from collections.abc import Callable
from dataclasses import dataclass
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
SHORT_LOOK = 1 / 8  # of the slack
LARGEST = 0  # Pieces are numbered by size.


@dataclass(frozen=True)
class PieceMap:
    """The piece of a snap onto each junction and into each edge, or NONE."""

    by_junction: Ints
    by_edge: Ints

    def __call__(self, snap: Snap) -> int:
        junction = snap.stop.junction
        return int(self.by_edge[snap.edge] if junction == NONE else self.by_junction[junction])

    def of_all(self, junction: Ints, edge: Ints) -> Ints:
        return np.where(junction == NONE, self.by_edge[edge], self.by_junction[junction])


class Pieces:
    """The strong components of a graph. A one-way street between two is in neither."""

    def __init__(
        self, tables: GraphTables, component: Ints, ends: Ints, is_never_open: Flags
    ) -> None:
        self._tables, self._of_node, self._links = tables, component, ends[:, ~is_never_open]
        self._ends = ends
        tail, head = component[ends]
        self.of = PieceMap(component, np.where(tail == head, tail, NONE))
        between = (tail != head) & ~is_never_open
        self._left, self._entered = (set(side[between].tolist()) for side in component[ends])

    @cached_property
    def of_start(self) -> PieceMap:
        """Count a street that leads into the largest piece as part of it."""
        return self._joined(self._reached(*self._links[::-1]), self._ends[1])

    @cached_property
    def of_end(self) -> PieceMap:
        """Count a street that the largest piece leads to as part of it."""
        return self._joined(self._reached(*self._links), self._ends[0])

    def may_lead(self, start: Snap, end: Snap) -> bool:
        """Tell, without a search, whether there can be a way."""
        one, other = self.of(start), self.of(end)
        return (
            one == other or NONE in (one, other) or (one in self._left and other in self._entered)
        )

    def may_lead_all(self, one: Ints, other: Ints) -> Flags:
        """Tell the same for pairs of pieces."""
        may_cross = np.isin(one, [*self._left]) & np.isin(other, [*self._entered])
        return np.asarray((one == other) | (one == NONE) | (other == NONE) | may_cross)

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

    def _joined(self, is_joined: Flags, junction_of_edge: Ints) -> PieceMap:
        return PieceMap(
            np.where(is_joined, LARGEST, self.of.by_junction),
            np.where(is_joined[junction_of_edge], LARGEST, self.of.by_edge),
        )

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
    for within_m in (slack_m * SHORT_LOOK, slack_m):
        near_a, near_b = (snaps_by_piece(snapper, of, point, within_m) for point, of in (a, b))
        pairs = [(near_a[piece], near_b[piece]) for piece in sorted(near_a.keys() & near_b.keys())]
        best = min(pairs, key=lambda pair: pair[0].effort_m + pair[1].effort_m, default=None)
        if best and not (best[0].extra_m or best[1].extra_m):
            break
    return best
