"""Which pieces are one road: those of one name, or an unnamed way as long as it goes straight on.

A road's carriageways and pavements lie side by side, and its length counts them once.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wayscore.analysis.hotspots.pieces import Pieces
from wayscore.network.bearings import end_bearings
from wayscore.network.edges import is_through_road
from wayscore.network.rules import ROADS
from wayscore.runtime.arrays import Flags, Floats, Ints, Objects
from wayscore.scoring.inputs import ScoringInputs

_WIDTH_M = 40.0  # between two carriageways, or the two pavements of an avenue
_STRAIGHT_DEGREES = 35.0
# Not the very middle, which is often abreast of a junction that would then count twice.
_ABREAST_SHARE = 0.49


class Roads(NamedTuple):
    """Each array has an entry for each piece. Namesakes have one number, however far apart."""

    number: Ints
    name: Objects  # "" if it has none
    along_m: Floats  # its length, shared with the pieces beside it
    beside: dict[int, set[int]]


def find_roads(inputs: ScoringInputs, pieces: Pieces) -> Roads:
    streets, names = inputs.streets, street_names(inputs)
    is_named = names != ""
    namesake = pd.factorize(pd.Series(names, dtype="str").str.casefold())[0]
    named, unnamed = np.flatnonzero(is_named), np.flatnonzero(~is_named)
    links = [
        np.array([named, len(streets) + namesake[named]]),
        np.array([unnamed, inputs.road[unnamed]]),
        _continuations(streets, inputs.lines, unnamed),
    ]

    piece, other = _abreast(pieces)
    pairs, highway = pieces.street[[piece, other]], streets["highway"].to_numpy(object)
    is_carriageway = is_through_road(streets) & ~is_named
    is_dual = is_carriageway[pairs].all(axis=0) & (highway[pairs[0]] == highway[pairs[1]])
    number = _components(np.hstack(links), 2 * len(streets))
    is_pair = is_dual | (number[pairs[0]] == number[pairs[1]])
    is_pair[is_pair] = _are_parallel(pieces, piece[is_pair], other[is_pair])
    number = _components(np.hstack([*links, pairs[:, is_pair]]), 2 * len(streets))

    piece, other = piece[is_pair], other[is_pair]
    abreast = np.bincount(piece, minlength=len(pieces.street))
    leads_across = (streets["form"] == "crossing").to_numpy()[pieces.street] & (abreast == 0)
    beside: dict[int, set[int]] = {}
    for one, another in zip(piece.tolist(), other.tolist(), strict=True):
        beside.setdefault(one, set()).add(another)
    along_m = np.where(leads_across, 0.0, pieces.length_m / (1 + abreast))
    return Roads(number[pieces.street], names[pieces.street], along_m, beside)


def street_names(inputs: ScoringInputs) -> Objects:
    """Return each street's name, else that of the road beside it, else its number, else ""."""
    streets = inputs.streets
    names = streets["name"].fillna(streets["beside"]).fillna("")
    names = names.str.replace(r"\s+", " ", regex=True).str.strip().to_numpy(object, copy=True)
    names[streets["highway"] == "platform"] = ""  # A platform's number names no street.
    refs = streets["ref"].where(streets["highway"] != "platform").fillna("").to_numpy(object)
    # One carriageway often has the road's name, and the other only its number.
    bare, full = (np.flatnonzero((refs != "") & has) for has in (names == "", names != ""))
    middles = shapely.line_interpolate_point(inputs.lines[bare], 0.5, normalized=True)
    asked, found = shapely.STRtree(inputs.lines[full]).query(middles, "dwithin", _WIDTH_M)
    is_same = refs[bare[asked]] == refs[full[found]]
    names = np.where(names == "", refs, names)
    names[bare[asked[is_same]]] = names[full[found[is_same]]]
    return np.asarray(np.where(names == "", names[inputs.road], names))


def _continuations(streets: pd.DataFrame, lines: Objects, which: Ints) -> Ints:
    """Pair the ways of one sort that are each other's straightest way on, or only way on."""
    start, end = end_bearings(lines[which])
    highway = streets["highway"].iloc[which]
    sort = highway.where(highway.isin([*ROADS, "service", "ferry"]), "path").to_numpy(object)
    nodes = streets[["u", "v"]].to_numpy()
    arms = pd.DataFrame(
        {
            "street": np.tile(which, 2),
            "sort": np.tile(sort, 2),
            "node": nodes[which].ravel("F"),
            "bearing": np.append(start, end + 180),
        }
    )
    pairs = arms.merge(arms, on=["node", "sort"]).query("street_x != street_y")
    pairs["bend"] = ((pairs["bearing_x"] - pairs["bearing_y"]) % 360 - 180).abs()
    is_only = pairs["node"].map(pd.Series(nodes.ravel()).value_counts()) == 2
    pairs = pairs[is_only | (pairs["bend"] <= _STRAIGHT_DEGREES)].sort_values("bend", kind="stable")
    is_best = ~pairs.duplicated(["node", "street_x"]) & ~pairs.duplicated(["node", "street_y"])
    return np.asarray(pairs.loc[is_best, ["street_x", "street_y"]].to_numpy(np.int64).T)


def _abreast(pieces: Pieces) -> tuple[Ints, Ints]:
    """Pair each piece with those that a line across its middle meets."""
    point, direction = _tangents(pieces.lines, pieces.length_m * _ABREAST_SHARE)
    across = direction[:, ::-1] * [_WIDTH_M, -_WIDTH_M]
    transects = shapely.linestrings(np.stack([point - across, point + across], axis=1))
    piece, other = shapely.STRtree(pieces.lines).query(transects, "intersects")
    is_other = pieces.street[piece] != pieces.street[other]
    return piece[is_other], other[is_other]


def _are_parallel(pieces: Pieces, piece: Ints, other: Ints) -> Flags:
    _, own = _tangents(pieces.lines[piece], pieces.length_m[piece] * _ABREAST_SHARE)
    lines = pieces.lines[other]
    _, others = _tangents(lines, shapely.line_locate_point(lines, pieces.middles[piece]))
    return np.asarray(abs((own * others).sum(axis=1)) >= np.cos(np.radians(_STRAIGHT_DEGREES)))


def _tangents(lines: Objects, along_m: Floats) -> tuple[Floats, Floats]:
    """Return a point on each line, and a step of one metre along it."""
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, (along_m + step_m).clip(0)))
        for step_m in (-1.0, 1.0)
    )
    step = after - before
    return (before + after) / 2, step / np.hypot(*step.T).clip(1e-9)[:, None]


def _components(links: Ints, count: int) -> Ints:
    graph = coo_array((np.ones(links.shape[1], bool), tuple(links)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)
