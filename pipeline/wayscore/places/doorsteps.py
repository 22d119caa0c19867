"""Where a route to a place should end: on the place's own street, or outside its station.

The nearest way to a house is often a back lane, that to the middle of a street is the street that
crosses there, and that to a station is a platform.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pyarrow as pa
import shapely

from wayscore.geo import Plane
from wayscore.places.candidates import Candidate
from wayscore.places.courses import Courses
from wayscore.places.forecourts import Forecourts
from wayscore.runtime.arrays import Floats

_PREMISES = ("shop", "nightlife", "police", "landmark")
_FRONT_M = 40.0  # A door that is further from its street is reached by some other way.
_KERB_M = 2.0  # from the middle of the street, which is enough to choose the nearer pavement
_CLEAR_M = 5.0  # of a corner, which may be a junction
_SAME_DEGREES = 1e-5


class Doorsteps:
    """`addresses` reads the `street`, `lon` and `lat` of each, if the map has any."""

    def __init__(
        self,
        plane: Plane,
        courses: Courses,
        forecourts: Forecourts | None = None,
        addresses: Callable[[], pa.Table] | None = None,
    ) -> None:
        self._plane, self._courses = plane, courses
        self._forecourts, self._read_addresses = forecourts, addresses

    def of(self, place: Candidate) -> shapely.Point:
        if place.kind == "station" and self._forecourts:
            return self._forecourts.of(place.point)
        street = self._street_of(place)
        if not street or not len(lines := self._courses.near(street, place.point, _FRONT_M)):
            return place.point
        return shapely.Point(_onto(lines, place.point))

    def _street_of(self, place: Candidate) -> str | None:
        if precision := getattr(place, "precision", None):
            return place.name if precision == "street" else getattr(place, "street", None)
        if place.kind == "street":
            return place.name
        if place.kind not in _PREMISES or not self._read_addresses:
            return None
        streets, lon_lat = self._addresses
        own = self._plane.lon_lat(place.point.x, place.point.y)
        rows = np.flatnonzero(np.abs(lon_lat[0] - own[0]) < _SAME_DEGREES)
        rows = rows[np.abs(lon_lat[1, rows] - own[1]) < _SAME_DEGREES]
        return next((street for row in rows if (street := streets[row].as_py())), None)

    @cached_property
    def _addresses(self) -> tuple[pa.ChunkedArray, Floats]:
        assert self._read_addresses
        table = self._read_addresses()
        return table["street"], np.array([table["lon"], table["lat"]], float)


def _onto(lines: np.ndarray, point: shapely.Point) -> Floats:
    """Return the nearest point of the lines that is clear of their corners, on the given side."""
    corners, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero((line[:-1] == line[1:]) & np.diff(corners, axis=0).any(axis=1))
    given, start, span = np.array(point.coords[0]), corners[first], np.diff(corners, axis=0)[first]
    if not len(first):
        return given
    length_m = np.hypot(*span.T)
    ahead, clear_m = span / length_m[:, None], np.minimum(_CLEAR_M, length_m / 2)
    along_m = ((given - start) * ahead).sum(axis=1).clip(clear_m, length_m - clear_m)
    feet = start + along_m[:, None] * ahead
    # A short segment has no point that is clear, so it is the last choice.
    best = (np.hypot(*(feet - given).T) + 3 * (_CLEAR_M - clear_m)).argmin()
    left = np.array([-ahead[best, 1], ahead[best, 0]])
    return np.asarray(feet[best] + left * np.clip((given - feet[best]) @ left, -_KERB_M, _KERB_M))
