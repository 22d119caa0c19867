"""Straight segments, for kernels."""

import numpy as np

from wayscore.runtime.kernels import bare_inlined

_STEP_M = 0.5


@bare_inlined
def project(
    x: float, y: float, from_x: float, from_y: float, to_x: float, to_y: float
) -> tuple[float, float]:
    """Return a point's distance from a segment, and the share of it up to the nearest point."""
    east, north, x, y = to_x - from_x, to_y - from_y, x - from_x, y - from_y
    squared = east * east + north * north
    share = min(max((x * east + y * north) / squared, 0.0), 1.0) if squared else 0.0
    x, y = x - share * east, y - share * north
    return np.sqrt(x * x + y * y), share


@bare_inlined
def crosses(
    x: float,
    y: float,
    goal_x: float,
    goal_y: float,
    from_x: float,
    from_y: float,
    to_x: float,
    to_y: float,
) -> bool:
    """Tell whether the way from a point to a goal crosses a segment.

    One within a step of either is not in the way: it may be drawn along the street itself.
    """
    east, north, along_x, along_y = goal_x - x, goal_y - y, to_x - from_x, to_y - from_y
    turn = east * along_y - north * along_x
    if turn == 0:
        return False
    of_way = ((from_x - x) * along_y - (from_y - y) * along_x) / turn
    of_segment = ((from_x - x) * north - (from_y - y) * east) / turn
    clear_m = min(of_way, 1 - of_way) * np.sqrt(east * east + north * north)
    return bool(0 <= of_segment <= 1 and clear_m > _STEP_M)
