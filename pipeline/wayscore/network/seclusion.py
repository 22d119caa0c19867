"""Find the stretches of each edge that are out of sight, unlit, isolated and so on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from scipy.spatial import KDTree

from wayscore.network.edges import runs_forward
from wayscore.network.osm_data import read_each
from wayscore.network.rules import Tags
from wayscore.network.underpasses import HALF_DECK_M, crossings_under, may_be_underpass
from wayscore.network.way_conditions import (
    IN_SIGHT_M,
    is_public_street,
    least_flyover_m,
    may_be_isolated,
    way_conditions,
)
from wayscore.runtime.arrays import Flags, Floats, Ints, Objects, offsets_of, ranges
from wayscore.schema.conditions import COLUMNS, Condition

# Stretches of one edge do not overlap, and are in order. What has no condition has no row.
SCHEMA = pa.schema(
    [
        ("edge_id", pa.int64()),
        ("from_m", pa.float64()),
        ("to_m", pa.float64()),
        *((name, pa.bool_()) for name in COLUMNS),
    ]
)

BUSY_KINDS = ("shop", "nightlife", "station", "police")

_REMOTE_M = 75.0
_ON_STREET_M = 12.0  # from the middle of the road to the back of its pavement
_ISOLATED_M = 200.0
_STEP_M = 8.0
_UNSEEN = (Condition.OUT_OF_SIGHT | Condition.REMOTE).value
_SIDE_STREETS = ("residential", "living_street", "pedestrian", "service")


class Segments(NamedTuple):
    """Straight pieces of ways, in metres."""

    start: Floats  # x and y
    end: Floats
    way: Ints  # a position in the list of the ways' tags

    @property
    def length_m(self) -> Floats:
        return np.asarray(np.hypot(*(self.end - self.start).T))

    def lines(self) -> Objects:
        return np.asarray(shapely.linestrings(np.stack([self.start, self.end], axis=1)))

    def only(self, which: Flags) -> "Segments":
        return Segments(self.start[which], self.end[which], self.way[which])

    def cut(self, is_cut: Flags) -> tuple[Ints, Floats, Floats]:
        """Cut some into short pieces. Returns each piece's segment, share of it, and middle."""
        counts = np.where(is_cut, np.ceil(self.length_m / _STEP_M).clip(1), 1).astype(np.int64)
        segment = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(segment)) - offsets_of(counts)[segment] + 0.5) / counts[segment]
        middle = self.start[segment] + along[:, None] * (self.end - self.start)[segment]
        return segment, 1 / counts[segment], middle


class MappedWays(NamedTuple):
    """A whole map, whatever the mode: a street gives sight also where nobody may walk on it."""

    tags: Sequence[Tags]
    segments: Segments
    busy_places: Floats  # x and y of shops, stations and the like
    decks: Objects  # the lines of road and railway bridges


def segments_of(lines: Objects) -> tuple[Floats, Floats, Ints]:
    """Return the starts and the ends of the segments of some lines, and the line of each."""
    corners, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero(line[:-1] == line[1:])
    return corners[first], corners[first + 1], line[first]


def find_conditions(
    edges: pd.DataFrame, lines: Objects, way: Ints, known: Ints, ways: MappedWays
) -> pd.DataFrame:
    """Return a table of SCHEMA.

    `lines` are those of `one_per_street(edges)`, in metres. `way` has an entry for each of
    their segments, and so has `known`: the conditions that the way's tags do not show.
    """
    streets = edges[runs_forward(edges)].sort_values("street_id")
    start, end, street = segments_of(lines)
    segments = Segments(start, end, way)
    way_m = np.bincount(ways.segments.way, ways.segments.length_m, len(ways.tags))
    tagged = read_each(ways.tags, way_conditions, np.int64)
    tagged |= (way_m >= read_each(ways.tags, least_flyover_m)) * Condition.FLYOVER.value
    is_public = read_each(ways.tags, is_public_street, bool)
    is_exposed = read_each(ways.tags, may_be_isolated, bool)

    # Most segments lie wholly within reach of something busy, and need not be cut.
    busy = _tree(np.vstack([ways.busy_places, _busy_junctions(streets, lines)]))
    reach_m = _distance_m(busy, (start + end) / 2, _ISOLATED_M) + segments.length_m / 2
    is_doubtful = is_exposed[way] & (reach_m > _ISOLATED_M)
    is_under, under_xy = _under_bridges(segments, ways)
    segment, share, middle = segments.cut(~is_public[way] | is_doubtful | is_under)
    flags = (tagged[way] | known)[segment]

    below = np.flatnonzero(is_under[segment])
    is_roofed = np.isfinite(_distance_m(_tree(under_xy), middle[below], HALF_DECK_M))
    flags[below[is_roofed]] |= Condition.ENCLOSED.value

    doubtful = np.flatnonzero(is_doubtful[segment])
    is_isolated = _distance_m(busy, middle[doubtful], _ISOLATED_M) > _ISOLATED_M
    flags[doubtful[is_isolated]] |= Condition.ISOLATED.value

    public = ways.segments.only(is_public[ways.segments.way])
    apart = np.flatnonzero(~is_public[way][segment])
    if len(apart):
        distance_m = _distance_to_streets_m(public, middle[apart], _REMOTE_M)
        is_pavement = streets["form"].isin(("sidewalk", "crossing")) | streets["beside"].notna()
        on_street_m = np.where(is_pavement, IN_SIGHT_M, _ON_STREET_M)[street[segment[apart]]]
        for condition, limit_m in (
            (Condition.OFF_STREET, on_street_m),
            (Condition.OUT_OF_SIGHT, IN_SIGHT_M),
            (Condition.REMOTE, _REMOTE_M),
        ):
            flags[apart[distance_m > limit_m]] |= condition.value

        # A pavement that says nothing of lamps is as dark as its road.
        unlit = public.only(tagged[public.way] & Condition.UNLIT.value > 0)
        if len(unlit.way):
            is_silent = read_each(ways.tags, lambda tags: "lit" not in tags, bool)
            is_own = (
                np.asarray(is_pavement)[street[segment[apart]]] & is_silent[way[segment[apart]]]
            )
            dark_m = _distance_to_streets_m(unlit, middle[apart[is_own]], IN_SIGHT_M)
            flags[apart[is_own][np.isfinite(dark_m) & (dark_m <= distance_m[is_own])]] |= (
                Condition.UNLIT.value
            )

    # On a ferry one is among people, however far the streets are.
    flags[flags & Condition.FERRY.value > 0] &= ~_UNSEEN
    runs = _runs(street[segment], segments.length_m[segment] * share, flags)
    return _by_edge(runs, edges)


def _under_bridges(segments: Segments, ways: MappedWays) -> tuple[Flags, Floats]:
    """Tell which segments are underpasses somewhere, and return the x and y of those spots."""
    low = np.flatnonzero(read_each(ways.tags, may_be_underpass, bool)[segments.way])
    lines = shapely.linestrings(np.stack([segments.start[low], segments.end[low]], axis=1))
    under, xy = crossings_under(np.asarray(lines), ways.decks)
    return np.isin(np.arange(len(segments.way)), low[under]), xy


def _busy_junctions(streets: pd.DataFrame, lines: Objects) -> Floats:
    """Return x and y of the junctions with a side street, or with two named roads."""
    ends = pd.DataFrame(
        {
            "node": np.append(streets["u"], streets["v"]),
            "is_side": np.tile(streets["highway"].isin(_SIDE_STREETS), 2),
            "name": np.tile(pd.factorize(streets["name"])[0], 2),
        }
    )
    named = ends[ends["name"] >= 0].drop_duplicates(["node", "name"])["node"]
    is_busy = ends["is_side"] | ends["node"].isin(named[named.duplicated()])
    corners, counts = shapely.get_coordinates(lines), offsets_of(shapely.get_num_points(lines))
    chosen = ends[is_busy].drop_duplicates("node").index
    return np.asarray(corners[np.append(counts[:-1], counts[1:] - 1)[chosen]])


def _distance_to_streets_m(streets: Segments, points: Floats, most_m: float) -> Floats:
    """Only the segments that come near a point are cut up, since that takes much memory."""
    reach_m = most_m + streets.length_m / 2
    nearest_m = _distance_m(
        _tree(points), (streets.start + streets.end) / 2, reach_m.max(initial=0)
    )
    near = streets.only(nearest_m <= reach_m)
    return _distance_m(_tree(near.cut(np.ones(len(near.way), bool))[2]), points, most_m)


def _tree(points: Floats) -> KDTree:
    visible = points[np.isfinite(points).all(axis=1)]
    return KDTree(visible, balanced_tree=False, compact_nodes=False)


def _distance_m(tree: KDTree, points: Floats, most_m: float) -> Floats:
    """Infinity stands for any distance beyond `most_m`."""
    return np.asarray(tree.query(points, distance_upper_bound=most_m)[0])


def _runs(street: Ints, length_m: Floats, flags: Ints) -> pd.DataFrame:
    """Join neighbouring pieces that are alike. `start` and `end` are shares of the street."""
    first = np.flatnonzero(np.diff(street, prepend=-1) | np.diff(flags, prepend=-1))
    runs = pd.DataFrame({"street_id": street[first], "flags": flags[first]})
    run_m = pd.Series(np.add.reduceat(length_m, first))
    end_m = run_m.groupby(runs["street_id"]).cumsum()
    start_m = end_m.groupby(runs["street_id"]).shift(fill_value=0.0)
    total_m = end_m.groupby(runs["street_id"]).transform("last").replace(0, 1)
    return runs.assign(start=start_m / total_m, end=end_m / total_m)[runs["flags"] > 0]


def _by_edge(runs: pd.DataFrame, edges: pd.DataFrame) -> pd.DataFrame:
    """Give each direction of a street its runs, in its own order and its own metres."""
    street = edges["street_id"].to_numpy()
    by_street = np.bincount(runs["street_id"], minlength=street.max() + 1)
    first, counts = offsets_of(by_street)[street], by_street[street]
    edge, along = np.repeat(np.arange(len(edges)), counts), ranges(first, counts)
    is_forward = runs_forward(edges)[edge]
    rows = runs.iloc[np.where(is_forward, along, (2 * first + counts - 1)[edge] - along)]
    length_m, flags = edges["length_m"].to_numpy()[edge], rows["flags"].to_numpy()
    return pd.DataFrame(
        {
            "edge_id": edge,
            "from_m": np.where(is_forward, rows["start"], 1 - rows["end"]) * length_m,
            "to_m": np.where(is_forward, rows["end"], 1 - rows["start"]) * length_m,
            **{name: flags & condition.value > 0 for name, condition in COLUMNS.items()},
        }
    )
