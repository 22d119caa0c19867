"""Traffic posts as problems on streets, which last until a post clears them."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
import shapely

from wayscore.evidence.table import Kind, end_of_span
from wayscore.evidence.text.extents import Extent, extents_of, why_unplaced
from wayscore.evidence.text.geoparsing import Geoparser, Parsed
from wayscore.evidence.text.rows import Row, join_rows, row_of
from wayscore.evidence.text.stretches import Stretches
from wayscore.geo import Plane

_GEOTAG_RADIUS_M = 100.0
_SAME_ROAD_M = 100.0
_WAITING = "nothing_to_clear"  # until a problem is found


def locate_posts(
    records: pd.DataFrame,
    parser: Geoparser,
    stretches: Stretches,
    plane: Plane,
    *,
    holds: timedelta,
    name: str,
) -> pd.DataFrame:
    """A problem that nobody clears `holds` for so long."""
    posts = records[records["reason"] == ""]
    parsed = parser.parse(posts["text"].tolist(), "traffic", what=name)
    found = (
        (record.Index, row)
        for record, post in zip(posts.itertuples(), parsed, strict=True)
        for row in _locate(record, post, stretches, plane)
    )
    located = join_rows(records, found, names=object)
    kind = pd.Series(Kind.TRAFFIC.value, located.index).where(located["label"] == "problem")
    return located.assign(kind=kind, until=end_of_span(located) + holds)


def clear_problems(sources: Sequence[pd.DataFrame]) -> None:
    """End, in place, the problems that each `cleared` post refers to, in whichever source."""
    posts = pd.concat(sources, keys=range(len(sources)))
    posts = posts[posts["reason"].isin(["", _WAITING])].sort_values("time", kind="stable")
    standing: list[Any] = []
    for post in posts.itertuples():
        standing = [problem for problem in standing if problem.until > post.time]
        if post.label == "problem":
            standing.append(post)
            continue
        ended = {problem.Index for problem in _referred_to(post, standing)}
        for source, row in ended:
            sources[source].loc[row, "until"] = post.time
        if ended:
            sources[post.Index[0]].loc[post.Index[1], "reason"] = ""
            standing = [problem for problem in standing if problem.Index not in ended]


def _locate(record: Any, post: Parsed, stretches: Stretches, plane: Plane) -> Iterator[Row]:
    if post.reason:
        yield {"reason": post.reason}
        return
    extents = extents_of(post.reading.text, post.mentions, stretches)
    if not extents and not np.isnan(record.lat):
        extents = [Extent(shapely.Point(plane.xy(record.lon, record.lat)), _GEOTAG_RADIUS_M, 1.0)]
    said = {
        "label": post.label,
        "names": tuple(dict.fromkeys(mention.key for mention in post.mentions)),
        "reason": _WAITING if post.label == "cleared" else "",
    }
    for extent in extents:
        yield {**row_of(extent, plane, confidence=post.reading.confidence), **said}
    if not extents:
        yield {**said, "reason": said["reason"] or why_unplaced(post.mentions)}


def _referred_to(cleared: Any, standing: Sequence[Any]) -> list[Any]:
    """Go by the ground where the post names any, else by the names, else by what it replies to."""
    replied = [p for p in standing if (p.Index[0], p.id) == (cleared.Index[0], cleared.refers_to)]
    if isinstance(cleared.shape, shapely.Geometry):
        distance_m = {problem.Index: _distance_m(cleared, problem) for problem in standing}
        nearest_m = min(distance_m.values(), default=np.inf)
        if np.isfinite(nearest_m):
            return [p for p in standing if distance_m[p.Index] <= nearest_m + _SAME_ROAD_M]
    named = [p for p in standing if cleared.names and _in_order(cleared.names, p.names)]
    return named or replied


def _in_order(some: Sequence[str], names: Sequence[str]) -> bool:
    """Clearing the way from B to A does not clear the way from A to B."""
    return [name for name in names if name in some] == list(some)


def _distance_m(cleared: Any, problem: Any) -> float:
    """Return infinity for different ground. Two stretches that merely meet are different."""
    short, long = sorted((cleared.shape, problem.shape), key=shapely.length)
    distance_m = float(short.distance(long))
    if distance_m > max(cleared.radius_m, problem.radius_m) + _SAME_ROAD_M:
        return np.inf
    if not short.length:
        return distance_m
    if isinstance(short, shapely.LineString) and isinstance(long, shapely.LineString):
        first, last = shapely.line_locate_point(long, shapely.get_point(short, [0, -1]))
        if last < first:
            return np.inf
    shared_m = short.intersection(long.buffer(_SAME_ROAD_M)).length
    return 0.0 if shared_m > short.length / 2 else np.inf
