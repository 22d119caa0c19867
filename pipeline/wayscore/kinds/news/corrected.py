"""What a person's corrections of one story mean for the other stories of its event.

A corrected row has its former columns in `as_read`, and says in `corrected` what was done to it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

_COMPARED = ("reason", "label", "shape", "radius_m", "reach_m")


def as_read(stories: pd.DataFrame) -> pd.DataFrame:
    """Return the stories as they were before they were corrected."""
    former = stories["as_read"].dropna()
    columns = pd.DataFrame(former.tolist(), former.index, list(_COMPARED))
    is_corrected = stories["as_read"].notna()
    return stories.assign(
        **{name: stories[name].mask(is_corrected, columns[name]) for name in _COMPARED}
    )


def join_events(stories: pd.DataFrame, events: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Make one of any events that share a story. Each has its stories in order of publication."""
    order = {key: n for n, key in enumerate(stories.sort_values("published", kind="stable").index)}
    joined = DisjointSet(order.values())
    for first, *others in events:
        for other in others:
            joined.merge(order[first], order[other])
    keys = list(order)
    return [[keys[n] for n in sorted(event)] for event in joined.subsets()]


def choose_story(told: pd.DataFrame) -> Any:
    """Return the index value of the story that counts for an event, or None if it is dropped.

    That is one that was moved or relabelled, or else the first with the most precise scene. To drop
    a story that counts, or once did, drops its event.
    """
    done = told["corrected"].astype("str").fillna("")
    if len(changed := told.index[done.str.contains("moved|relabelled")]):
        return changed[0]
    reach_m = told["reach_m"].astype(float)
    has_counted = reach_m < reach_m.cummin().shift(fill_value=np.inf)
    if (has_counted & (done == "dropped")).any():
        return None
    return reach_m.idxmin()
