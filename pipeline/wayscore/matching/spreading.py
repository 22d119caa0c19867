"""Spread points over the streets around them, each by a bell curve of its own width."""

from typing import NamedTuple

import numpy as np
import shapely

from wayscore.arrays import Floats, Ints, Objects, offsets_of
from wayscore.kernels import kernel

REACH = 3.0  # In standard deviations; the 1% beyond is left out.

_CELL_M = 64.0
_ROW = 2**32  # A cell's key is its row times this, plus its column.


class Samples(NamedTuple):
    """The middles of short pieces of street, in the order of the grid cells that they lie in."""

    cell: Ints
    x: Floats
    y: Floats
    length_m: Floats
    street: Ints
    street_count: int

    def weighted(self, by_street: Floats) -> "Samples":
        """Count each street so many times, leaving out those that count for nothing."""
        keep = by_street[self.street] > 0
        length_m = self.length_m[keep] * by_street[self.street[keep]]
        return Samples(
            self.cell[keep],
            self.x[keep],
            self.y[keep],
            length_m,
            self.street[keep],
            self.street_count,
        )


class Spread(NamedTuple):
    """Line integrals of the curves, in weight per metre, with one column per column of weights."""

    by_street: Floats
    by_point: Floats


def sample_streets(lines: Objects, step_m: float) -> Samples:
    """Cut lines, given in metres, into pieces of at most `step_m`."""
    corners, line = shapely.get_coordinates(lines, return_index=True)
    steps_m = np.hypot(*np.diff(corners, axis=0).T) * (line[1:] == line[:-1])
    travelled_m = np.concatenate([[0.0], np.cumsum(steps_m)])
    first = offsets_of(np.bincount(line, minlength=len(lines)))
    start_m = travelled_m[first[:-1]]
    length_m = travelled_m[first[1:] - 1] - start_m

    pieces = np.ceil(length_m / step_m).astype(np.int64)
    street = np.repeat(np.arange(len(lines)), pieces)
    piece_m = length_m[street] / pieces[street]
    along_m = start_m[street] + piece_m * (
        np.arange(len(street)) - offsets_of(pieces)[street] + 0.5
    )
    x, y = (np.interp(along_m, travelled_m, axis) for axis in corners.T)

    cell = (np.floor(y / _CELL_M) * _ROW + np.floor(x / _CELL_M)).astype(np.int64)
    order = np.argsort(cell, kind="stable")
    return Samples(cell[order], x[order], y[order], piece_m[order], street[order], len(lines))


def spread(samples: Samples, x: Floats, y: Floats, sigma_m: Floats, weights: Floats) -> Spread:
    """Integrate along each street a two-dimensional normal density around each point."""
    # Neighbours in turn find the same samples in the processor's cache.
    order = np.lexsort((x, np.floor(y / _CELL_M)))
    by_street, reached = _spread(samples, x[order], y[order], sigma_m[order], weights[order])
    return Spread(by_street, reached[np.argsort(order), None] * weights)


@kernel
def _spread(
    samples: Samples, x: Floats, y: Floats, sigma_m: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    by_street = np.zeros((samples.street_count, weights.shape[1]))
    reached = np.zeros(len(x))
    for point in range(len(x)):
        reach_m, variance = REACH * sigma_m[point], sigma_m[point] ** 2
        west, east = _cell_of(x[point] - reach_m), _cell_of(x[point] + reach_m)
        for row in range(_cell_of(y[point] - reach_m), _cell_of(y[point] + reach_m) + 1):
            sample = np.searchsorted(samples.cell, row * _ROW + west)
            while sample < len(samples.cell) and samples.cell[sample] <= row * _ROW + east:
                squared = (samples.x[sample] - x[point]) ** 2 + (samples.y[sample] - y[point]) ** 2
                if squared <= reach_m**2:
                    density = np.exp(-squared / (2 * variance)) / (2 * np.pi * variance)
                    amount = density * samples.length_m[sample]
                    reached[point] += amount
                    for column in range(weights.shape[1]):
                        by_street[samples.street[sample], column] += amount * weights[point, column]
                sample += 1
    return by_street, reached


@kernel
def _cell_of(metres: float) -> int:
    return int(np.floor(metres / _CELL_M))
