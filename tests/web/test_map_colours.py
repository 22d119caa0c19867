from itertools import combinations

import numpy as np
import pytest

from wayscore.web.map_colours import AMOUNTS, BAD, FAIR, GOOD, PLAIN, WORST, map_colours

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
EYES = {
    "normal": np.eye(3),
    "protanopia": [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.052]],
    "deuteranopia": [[0.3673, 0.8606, -0.228], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    "tritanopia": [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
SAFETY = WORST, BAD, FAIR, PLAIN, GOOD


def lab(colour, eyes):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ np.clip(np.array(EYES[eyes]) @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def closest(pairs):
    """The least distance in CIELAB, for any eyes. About 2 can just be seen."""
    return min(
        (np.linalg.norm(lab(a, eyes) - lab(b, eyes)), a, b, eyes) for a, b in pairs for eyes in EYES
    )


@pytest.fixture(params=["light", "dark"])
def theme(request):
    return map_colours()[request.param]


def test_any_two_classes_of_safety_differ_for_all_eyes(theme):
    shades = [theme["shades"][colour] for colour in (*SAFETY, theme["unknown"])]
    assert closest(combinations(shades, 2)) > (18,)


def test_any_two_amounts_differ_for_all_eyes(theme):
    assert closest(combinations([theme["shades"][colour] for colour in AMOUNTS], 2)) > (18,)


def test_a_street_differs_from_whatever_it_crosses(theme):
    grounds = theme["ground"], theme["park"], theme["water"]
    assert closest((shade, own) for shade in theme["shades"].values() for own in grounds) > (15,)


def test_a_route_stands_out_from_the_quiet_scores(theme):
    beneath = *theme["quietShades"].values(), theme["otherRoute"], theme["step"], theme["casing"]
    assert closest((theme["route"], colour) for colour in beneath) > (35,)
