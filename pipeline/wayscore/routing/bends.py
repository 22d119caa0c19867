"""Count a route's turns from its line alone, whatever the router and the directions take for one.

The line is simplified to 20 m. A turn is a bend of 40 degrees or more within 20 m of a junction of
three or more arms. It is blind if no traffic signal and no named place is within 40 m.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from wayscore.geo import Plane
from wayscore.geo.segments import project
from wayscore.runtime.arrays import Floats, Ints
from wayscore.runtime.kernels import bare

TOLERANCE_M = 20.0
LEAST_DEGREES = 40.0
LEAST_ARMS = 3
JUNCTION_M = 20.0
CUE_M = 40.0
CUE_KEYS = ("amenity", "shop", "tourism", "historic", "leisure")

_LEAST_SLOPE = math.tan(math.radians(LEAST_DEGREES))


class TurnCount(NamedTuple):
    turns: int
    blind_turns: int


class SortedPoints(NamedTuple):
    """Points in metres, from west to east. It is quicker to make than a tree."""

    x: Floats
    y: Floats

    @classmethod
    def of(cls, x: Floats, y: Floats) -> Self:
        order = np.argsort(x)
        return cls(x[order], y[order])


class TurnPlaces(NamedTuple):
    """Where a map has junctions to turn at, and cues that tell a traveller to."""

    plane: Plane
    junctions: SortedPoints
    cues: SortedPoints

    @classmethod
    def of_map(
        cls, plane: Plane, nodes: Floats, arms: Ints, features: Mapping[str, list[Any]]
    ) -> Self:
        """`nodes` are rows of x and y. `features` are columns of features.parquet, as stored.

        A feature that has an outline lies at its centre.
        """
        rows = zip(*(features[name] for name in ("kind", "tag", "name", "geometry")), strict=True)
        cues = [
            point
            for kind, tag, name, point in rows
            if kind == "signal" or (name and tag.partition("=")[0] in CUE_KEYS)
        ]
        x, y = plane.xy(*shapely.get_coordinates(shapely.from_wkb(cues)).T)
        return cls(plane, SortedPoints.of(*nodes[arms >= LEAST_ARMS].T), SortedPoints.of(x, y))


def count_turns(line: shapely.LineString, places: TurnPlaces) -> TurnCount:
    """`line` is in WGS84."""
    return count_lines([shapely.get_coordinates(line)], places)[0]


def count_lines(lines: list[Floats], places: TurnPlaces) -> list[TurnCount]:
    """Each line is rows of longitude and latitude."""
    x, y = places.plane.xy(*np.concatenate(lines).T)
    first = np.cumsum([0, *map(len, lines)])
    return [TurnCount(*row) for row in count_each(x, y, first, places).tolist()]


def count_each(x: Floats, y: Floats, first: Ints, places: TurnPlaces) -> Ints:
    """Return a row of turns and blind turns for each line.

    Line `n` has the corners `first[n]:first[n + 1]`, which are in metres.
    """
    counts = np.zeros((len(first) - 1, 2), np.int64)
    _count_each(x, y, first, *places.junctions, *places.cues, np.empty(len(x), np.int64), counts)
    return counts


@bare
def _count_each(
    x: Floats,
    y: Floats,
    first: Ints,
    junction_x: Floats,
    junction_y: Floats,
    cue_x: Floats,
    cue_y: Floats,
    ahead: Ints,
    counts: Ints,
) -> None:
    """Douglas-Peucker, from start to end. `ahead` is a stack of the corners that it has kept."""
    for line in range(len(counts)):
        if first[line + 1] - first[line] < 3:
            continue
        before = here = first[line]
        ahead[0], waiting = first[line + 1] - 1, 1
        while waiting:
            after = ahead[waiting - 1]
            furthest = _furthest(x, y, here, after)
            if furthest != here:
                ahead[waiting], waiting = furthest, waiting + 1
                continue
            if _is_sharp(x, y, before, here, after) and _is_near(
                junction_x, junction_y, x[here], y[here], JUNCTION_M
            ):
                counts[line, 0] += 1
                counts[line, 1] += 0 if _is_near(cue_x, cue_y, x[here], y[here], CUE_M) else 1
            before, here, waiting = here, after, waiting - 1


@bare
def _furthest(x: Floats, y: Floats, start: int, end: int) -> int:
    """Return the corner furthest from the segment, or `start` if all are within the tolerance."""
    furthest, most_m = start, TOLERANCE_M
    for corner in range(start + 1, end):
        off_m, _ = project(x[corner], y[corner], x[start], y[start], x[end], y[end])
        if off_m > most_m:
            furthest, most_m = corner, off_m
    return furthest


@bare
def _is_sharp(x: Floats, y: Floats, before: int, here: int, after: int) -> bool:
    in_east, in_north = x[here] - x[before], y[here] - y[before]
    out_east, out_north = x[after] - x[here], y[after] - y[here]
    onward = in_east * out_east + in_north * out_north
    aside = in_east * out_north - in_north * out_east
    return bool(before != here and onward * _LEAST_SLOPE <= (aside if aside > 0 else -aside))


@bare
def _is_near(sorted_x: Floats, own_y: Floats, x: float, y: float, radius_m: float) -> bool:
    low, high = 0, len(sorted_x)
    while low < high:
        middle = (low + high) >> 1
        if sorted_x[middle] < x - radius_m:
            low = middle + 1
        else:
            high = middle
    for point in range(low, len(sorted_x)):
        east, north = sorted_x[point] - x, own_y[point] - y
        if east > radius_m:
            break
        if east * east + north * north <= radius_m * radius_m:
            return True
    return False
