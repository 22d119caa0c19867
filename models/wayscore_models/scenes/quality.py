"""Tell whether a photo is too dark or too blurred to be trusted."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

MIN_BRIGHTNESS = 40.0
MIN_SHARPNESS = 0.7

# Measured at one small size, a photo gets the same figures at whatever size it was saved.
_SIDE = 128
_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


def find_flaw(views: Sequence[Image.Image]) -> str:
    """Return "dark", "blurred" or nothing."""
    if np.median([measure_brightness(view) for view in views]) < MIN_BRIGHTNESS:
        return "dark"
    if np.median([measure_sharpness(view) for view in views]) < MIN_SHARPNESS:
        return "blurred"
    return ""


def measure_brightness(view: Image.Image) -> float:
    """Return the level, of 255, that the brightest tenth reaches. A few lamps do not raise it."""
    return float(np.percentile(_small_grey(view), 90))


def measure_sharpness(view: Image.Image) -> float:
    """Return how abruptly edges turn, in the worst direction: motion smears only one.

    Curvature is divided by slope, so that neither contrast nor an empty sky counts.
    """
    grey = _small_grey(view)
    middle, ratios = grey[1:-1, 1:-1], []
    for down, right in _DIRECTIONS:
        ahead = np.roll(grey, (-down, -right), (0, 1))[1:-1, 1:-1] - middle
        behind = middle - np.roll(grey, (down, right), (0, 1))[1:-1, 1:-1]
        # The 1 keeps the rounding of a featureless picture from passing for detail.
        ratios.append(np.mean((ahead - behind) ** 2) / (np.mean(ahead**2) + 1))
    return float(np.sqrt(min(ratios)))


def _small_grey(view: Image.Image) -> np.ndarray:
    return np.asarray(view.convert("F").resize((_SIDE, _SIDE), Image.Resampling.LANCZOS))
