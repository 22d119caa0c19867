"""A place that an address may mean, and how precisely it is known."""

from dataclasses import dataclass
from typing import Literal

import shapely

from wayscore.places.candidates import Candidate, street_candidate
from wayscore.runtime.arrays import Floats, Objects

Precision = Literal["house", "block", "intersection", "postcode", "street"]

_MIN_STREET_RADIUS_M = 100.0


@dataclass(frozen=True, kw_only=True)
class Located(Candidate):
    precision: Precision
    is_fallback: bool = False  # whether the text gave a house or a block that is not known
    street: str | None = None  # of a house or a block


def at_point(
    name: str, xy: Floats, radius_m: float, support: float, precision: Precision
) -> Located:
    point = shapely.Point(xy)
    return Located(name, point, point, float(radius_m), support, precision=precision)


def along_street(name: str, course: shapely.Geometry, support: float) -> Located:
    street = street_candidate(name, course, support)
    radius_m = max(street.radius_m, _MIN_STREET_RADIUS_M)
    return Located(name, street.point, course, radius_m, support, precision="street")


def lines_of(shape: shapely.Geometry) -> shapely.MultiLineString:
    parts = shapely.get_parts(shape)
    return as_one(parts[shapely.length(parts) > 0])


def as_one(lines: Objects) -> shapely.MultiLineString:
    return shapely.multilinestrings(lines) if len(lines) else shapely.MultiLineString()
