"""Streets cut into pieces, so that a stretch can end along a long edge or at a zone's border."""

from typing import NamedTuple

import numpy as np
import shapely

from wayscore.evidence.matching.index import StreetIndex
from wayscore.evidence.matching.spreading import Samples
from wayscore.runtime.arrays import Flags, Floats, Ints, Objects, offsets_of, ranges

_LONGEST_WHOLE_M = 250.0
_PIECE_M = 100.0
_SHORTEST_M = 10.0


class Pieces(NamedTuple):
    """In metres, and in the order of the streets. Most streets are one piece."""

    street: Ints
    start_m: Floats  # along its street
    lines: Objects
    length_m: Floats
    middles: Objects

    @property
    def is_cut(self) -> Flags:
        return np.asarray(np.bincount(self.street)[self.street] > 1)

    def shape(self, which: Ints) -> shapely.MultiLineString:
        return shapely.multilinestrings(self.lines[which])

    def relabel(self, samples: Samples, street_lines: Objects) -> Samples:
        """Return the streets' samples, each with its piece in place of its street."""
        piece = offsets_of(np.bincount(self.street))[samples.street]
        cut = np.flatnonzero(self.is_cut[piece])
        street, points = samples.street[cut], shapely.points(samples.x[cut], samples.y[cut])
        along_m = shapely.line_locate_point(street_lines[street], points)
        # Complex numbers sort by their real part first.
        starts = self.street + 1j * self.start_m
        piece[cut] = np.searchsorted(starts, street + 1j * along_m, "right") - 1
        return samples._replace(street=piece, street_count=len(self.street))


class Zone(NamedTuple):
    """A zone on the map, or without a name the whole city."""

    name: str | None
    area: shapely.Geometry | None  # in metres
    pieces: Ints


def cut_streets(index: StreetIndex, borders: Objects) -> Pieces:
    """Cut long streets evenly, and any street where it crosses a border, given in metres."""
    length_m = shapely.length(index.lines)
    count = np.where(length_m > _LONGEST_WHOLE_M, np.round(length_m / _PIECE_M), 1).astype(np.int64)
    even = np.repeat(np.arange(len(count)), count)
    even_m = ranges(np.zeros_like(count), count) * (length_m / count)[even]
    crossed, crossed_m = _crossings(index, borders)

    street, start_m = np.append(even, crossed), np.append(even_m, crossed_m)
    order = np.lexsort((start_m, street))
    street, start_m = street[order], start_m[order]
    is_apart = (np.diff(start_m, prepend=0) >= _SHORTEST_M) & (
        start_m <= length_m[street] - _SHORTEST_M
    )
    is_kept = is_apart | (np.diff(street, prepend=-1) > 0)
    street, start_m = street[is_kept], start_m[is_kept]
    end_m = np.where(np.diff(street, append=-1) == 0, np.roll(start_m, -1), length_m[street])

    lines = index.lines[street]
    if (is_cut := np.bincount(street)[street] > 1).any():
        lines[is_cut] = _substrings(index.lines, street[is_cut], start_m[is_cut], end_m[is_cut])
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    return Pieces(street, start_m, lines, end_m - start_m, middles)


def _crossings(index: StreetIndex, borders: Objects) -> tuple[Ints, Floats]:
    border, street = index.meeting(borders)
    met = shapely.intersection(index.lines[street], borders[border])
    corners, pair = shapely.get_coordinates(met, return_index=True)
    street = street[pair]
    return street, shapely.line_locate_point(index.lines[street], shapely.points(corners))


def _substrings(lines: Objects, line: Ints, start_m: Floats, end_m: Floats) -> Objects:
    """Do for many lines at once what `shapely.ops.substring` does for one."""
    corners, owner = shapely.get_coordinates(lines, return_index=True)
    steps_m = np.where(owner[1:] == owner[:-1], np.hypot(*np.diff(corners, axis=0).T), 1.0)
    travelled_m = np.concatenate([[0.0], np.cumsum(steps_m)])
    origin_m = travelled_m[offsets_of(np.bincount(owner))[line]]
    start_m, end_m = origin_m + start_m, origin_m + end_m
    before = np.searchsorted(travelled_m, start_m + 1e-3) - 1
    count = np.searchsorted(travelled_m, end_m - 1e-3) - before + 1
    part = np.repeat(np.arange(len(line)), count)
    along_m = travelled_m[ranges(before, count)].clip(start_m[part], end_m[part])
    x, y = (np.interp(along_m, travelled_m, axis) for axis in corners.T)
    return np.asarray(shapely.linestrings(x, y, indices=part))
