import numpy as np
import pandas as pd
import pytest

from wayscore.analysis.influence.likeness import likeness_warnings, safety_bands
from wayscore.store.manifest import ModeSummary


def summary(day, night, length_m):
    scores = pd.DataFrame({"safety": day, "safety_night": night})
    bands = safety_bands(scores, np.array(length_m, float))
    return ModeSummary.model_construct(safety_bands=bands)


def test_the_warning_gives_the_band_and_what_it_means():
    day = [*np.linspace(6.96, 7.4, 98), 3, 9]
    (warning,) = likeness_warnings({"walk": summary(day, np.linspace(3, 9, 100), [1] * 100)})
    assert (
        "alike on foot by day: 98% of the streets' length scores between 6.96 and 7.40" in warning
    )
    assert "no safer than the shortest" in warning


@pytest.mark.parametrize(("long_m", "warnings"), [(900, 1), (890, 0)])
def test_streets_count_by_their_length(long_m, warnings):
    scores = [7, 1, 3, 5, 9]
    modes = {"walk": summary(scores, scores, [long_m, 25, 25, 25, 25])}
    assert len(likeness_warnings(modes)) == warnings


def test_one_warning_serves_all_modes_and_periods():
    modes = {"walk": summary([8, 8], [7, 7], [1, 1]), "drive": summary([5, 9], [8, 8], [1, 1])}
    (warning,) = likeness_warnings(modes)
    assert "on foot by day and night, and by car by night: on foot by day, 100%" in warning


def test_streets_without_length_have_no_band():
    assert likeness_warnings({"walk": summary([9.0], [9.0], [0])}) == []
