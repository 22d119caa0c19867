"""One event counts once, however many papers tell it and however long they follow it up.

Each scene of a round-up is compared as if it were a story of its own.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from wayscore.kinds.news.corrected import as_read, choose_story, join_events
from wayscore.places.text.stories.outline import Gist

FOLLOWED_FOR = pd.Timedelta(days=10)  # from the first story

_SAME_PLACE_M = 300.0
_SAME_HOUR = pd.Timedelta(hours=3)
_FIRST_REPORTS = pd.Timedelta(days=2)
_DAY = pd.Timedelta(days=1)
# Types that one event may be given in turn, as when a victim dies or a missing child is found.
_KINDRED = (
    {"murder", "assault", "gang_war", "road_rage", "riot"},
    {"robbery", "assault", "murder"},
    {"kidnapping", "missing_person", "trafficking", "murder", "rape"},
    {"rape", "harassment", "assault"},
    {"scam", "cybercrime", "robbery"},
)
# The likeness of two texts, from 0 to 1, with what else they agree on, must reach this.
_SAME_EVENT = 0.12
_SAME_WORDS = 0.6  # Undated stories that are this alike are copies of one text.
_SAME_BLOCK_M = 150.0
_SAME_MINUTES = 45


def group_events(stories: pd.DataFrame) -> list[list[Any]]:
    """Return the index values of the scenes of each event, in order of publication."""
    rows = list(stories.sort_values("published", kind="stable").itertuples())
    shapes = np.array([row.shape for row in rows], object)
    radius_m = np.array([row.radius_m for row in rows], float)
    reach_m = (radius_m + _SAME_PLACE_M / 2)[:, None] * (-1, -1, 1, 1)
    boxes = shapely.box(*(shapely.bounds(shapes) + reach_m).T)
    tree = shapely.STRtree(boxes)
    events: list[list[Any]] = []
    event_of: list[int] = []
    oldest = 0
    for number, story in enumerate(rows):
        while story.published - rows[oldest].published > FOLLOWED_FOR:
            oldest += 1
        near = tree.query(boxes[number])
        near = near[(oldest <= near) & (near < number)]
        gap_m = shapely.distance(story.shape, shapes[near]) - radius_m[near] - story.radius_m
        candidates = sorted({event_of[n] for n in near[gap_m <= _SAME_PLACE_M]})
        scores = {event: _fit(story, events[event]) for event in candidates}
        best = max(scores, key=scores.__getitem__, default=-1)
        if scores.get(best, 0.0) < _SAME_EVENT:
            best = len(events)
            events.append([])
        events[best].append(story)
        event_of.append(best)
    return [[story.Index for story in event] for event in events]


def count_events_once(sources: Sequence[pd.DataFrame]) -> None:
    """Of each event's stories keep, in place, the first that gives the most precise scene.

    Each of the others has that story's `evidence_id` as `retelling_of`.
    """
    stories = pd.concat(sources, keys=range(len(sources)))
    stories = stories.reindex(columns=stories.columns.union(["corrected", "as_read"]))
    stories = stories[stories["gist"].notna()]
    stories["story"] = list(zip(stories.index.get_level_values(0), stories["record"], strict=True))
    for rows in sources:
        rows["retelling_of"] = pd.array([None] * len(rows), "Int64")
    for event in (event for event in _events(stories) if len(event) > 1):
        told = stories.loc[event]
        kept = choose_story(told)
        first = event[0] if kept is None else kept
        its_id = sources[first[0]].get("evidence_id", {}).get(first[1])
        told = told[told["reason"] == ""]
        for source, row in set(told.index) - {kept}:
            sources[source].loc[row, "reason"] = "retold"
            sources[source].loc[row, "retelling_of"] = its_id
        if kept is not None:
            _learn_from(told, sources[kept[0]], kept[1])


def _events(stories: pd.DataFrame) -> list[list[Any]]:
    """A corrected story stays with those that were misread in the same way."""
    events = group_events(stories[stories["reason"] == ""])
    if stories["as_read"].isna().all():
        return events
    former = as_read(stories)
    return join_events(stories, [*events, *group_events(former[former["reason"] == ""])])


def _learn_from(told: pd.DataFrame, rows: pd.DataFrame, kept: Any) -> None:
    """Give the story that counts, in place, what the others know better."""
    # Without a date in any of them, the first story is the closest to the event.
    timed = told["span_s"].where(told["is_dated"].astype(bool), np.inf).idxmin()
    for column in ("time", "span_s"):
        rows.loc[kept, column] = told.loc[timed, column]
    if "relabelled" in str(rows.loc[kept].get("corrected")):
        return
    # The victim has died since. Undated stories are in no order.
    deaths = told.index[told["label"] == "murder"]
    if len(deaths) and (deaths[-1] == told.index[-1] or not told["has_own_day"].all()):
        for column in ("label", "offence_class", "severity"):
            rows.loc[kept, column] = told.loc[deaths[-1], column]


def _fit(story: Any, event: Sequence[Any]) -> float:
    """A late story that gives no time and tells of nothing since is on a new crime."""
    if any(_story_of(other) == _story_of(story) or _are_apart(story, other) for other in event):
        return 0.0
    if not all(other.has_own_day for other in (story, *event)):
        return max(_likeness_undated(story, other) for other in event)
    since = story.published - event[0].published
    is_new = since > _FIRST_REPORTS and not (story.is_dated or story.gist.could_follow_up)
    if is_new or since > FOLLOWED_FOR:
        return 0.0
    return max(_likeness(story, other) for other in event)


def _story_of(scene: Any) -> object:
    return getattr(scene, "story", scene.record)


def _are_apart(a: Any, b: Any) -> bool:
    """Tell whether the times that two stories give rule out their being one event."""
    if not (a.is_dated and b.is_dated) or _gap(a, b) <= _SAME_HOUR:
        return False
    # Papers disagree on which day a night belongs to.
    return bool(a.span_s or b.span_s or abs(_gap(a, b) - _DAY) > _SAME_HOUR)


def _gap(a: Any, b: Any) -> pd.Timedelta:
    """Negative where the two times overlap."""
    first, second = sorted((a, b), key=lambda story: story.time)
    return second.time - first.time - pd.Timedelta(seconds=first.span_s)


def _likeness(later: Any, earlier: Any) -> float:
    a, b = later.gist, earlier.gist
    score = _shared_words(a, b)
    score += 0.05 if later.label == earlier.label else 0.0 if _are_kindred(later, earlier) else -0.1
    if later.is_dated and later.time > earlier.published:
        return 0.0  # What happened after one story appeared is not what that story told.
    if (
        later.is_dated
        and earlier.is_dated
        and (_gap(later, earlier) < pd.Timedelta(0) or later.time == earlier.time)
    ):
        score += 0.1
    if a.ages and b.ages:
        apart = min(abs(one - other) for one in a.ages for other in b.ages)
        score += 0.1 if apart <= 1 else -0.1 * (apart > 2)
    return score


def _likeness_undated(one: Any, other: Any) -> float:
    """Stories that share only their source's date may be years apart, so details must agree."""
    a, b = one.gist, other.gist
    weekdays = None if None in (a.weekday, b.weekday) else (a.weekday - b.weekday) % 7
    minutes = None if None in (a.minute, b.minute) else (a.minute - b.minute + 720) % 1440 - 720
    agree = [
        None if weekdays is None else weekdays == 0,
        None if minutes is None else abs(minutes) <= _SAME_MINUTES,
        bool(a.ages & b.ages) if a.ages and b.ages else None,
    ]
    is_one_block = (
        one.is_address and other.is_address and one.shape.distance(other.shape) <= _SAME_BLOCK_M
    )
    if False in agree or not _are_kindred(one, other):
        return 0.0
    if agree.count(True) + is_one_block >= len(agree):
        return 1.0
    # Short reports of different crimes have the same words, so a copy has the same spot too.
    is_copy = _shared_words(a, b) >= _SAME_WORDS and one.shape.equals(other.shape)
    return float(is_copy and (True in agree or a.stems == b.stems))


def _shared_words(a: Gist, b: Gist) -> float:
    return len(a.stems & b.stems) / (math.sqrt(len(a.stems) * len(b.stems)) or 1)


def _are_kindred(a: Any, b: Any) -> bool:
    labels = {a.label, b.label}
    return len(labels) == 1 or "other" in labels or any(labels <= kin for kin in _KINDRED)
