"""Whether the sun is down at a place, for many moments at once."""

from typing import Any

import numpy as np

from wayscore.runtime.arrays import Flags

_SUNSET_DEGREES = -0.833  # The upper rim, lifted by refraction, touches the horizon.
_NOON_2000_S = 946_728_000


def is_dark(unix_s: Any, lon: float, lat: float) -> Flags:
    """Tell whether each moment, in Unix seconds, lies between sunset and sunrise at a place.

    This uses the Astronomical Almanac's low-precision position of the sun, which is good to about a
    minute.
    """
    days = (np.asarray(unix_s, float) - _NOON_2000_S) / 86_400
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = np.radians(
        280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    )
    tilt = np.radians(23.439 - 4e-7 * days)
    declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
    right_ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    hour_angle = np.radians(280.46062 + 360.98564737 * days + lon) - right_ascension

    north = np.radians(lat)
    height = np.sin(north) * np.sin(declination)
    height += np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.asarray(height < np.sin(np.radians(_SUNSET_DEGREES)))
