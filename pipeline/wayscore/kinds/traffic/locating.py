"""Traffic posts as problems on streets."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
import shapely

from wayscore.evidence.table import EvidenceKind, end_of_span
from wayscore.evidence.text_rows import Row, join_rows, or_unreadable, row_of
from wayscore.geo import Plane
from wayscore.kinds.traffic.clearing import WAITING
from wayscore.places.names import own_words, words_of
from wayscore.places.text.extents import Extent, extents_of, why_unplaced
from wayscore.places.text.geoparsing import Geoparser, Parsed
from wayscore.places.text.stretches import StretchFinder

_GEOTAG_RADIUS_M = 100.0


def locate_posts(
    records: pd.DataFrame,
    parser: Geoparser,
    stretches: StretchFinder,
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
        for row in or_unreadable(_locate(record, post, stretches, plane))
    )
    located = join_rows(records, found, names=object, is_placed=object)
    kind = pd.Series(EvidenceKind.TRAFFIC.value, located.index).where(located["label"] == "problem")
    return located.assign(kind=kind, until=end_of_span(located) + holds)


def _locate(record: Any, post: Parsed, stretches: StretchFinder, plane: Plane) -> Iterator[Row]:
    geotag = _geotag(record, plane)
    if post.reason:
        # With its geotag, a correction need only give it a label.
        place = row_of(geotag[0], plane, confidence=post.reading.confidence) if geotag else {}
        yield {**place, "reason": post.reason}
        return
    extents = extents_of(post.reading.text, post.mentions, stretches)
    named = [m for m in post.mentions if m.place or own_words(words_of(m.span.text))]
    is_placed = bool(extents) and all(mention.place for mention in named)
    extents = extents or geotag
    said = {
        "label": post.label,
        "names": tuple(dict.fromkeys(mention.key for mention in named)),
        "is_placed": is_placed,
        "reason": WAITING if post.label == "cleared" else "",
    }
    for extent in extents:
        yield {**row_of(extent, plane, confidence=post.reading.confidence), **said}
    if not extents:
        yield {**said, "reason": said["reason"] or why_unplaced(post.mentions)}


def _geotag(record: Any, plane: Plane) -> list[Extent]:
    if np.isnan(record.lat):
        return []
    return [Extent(shapely.Point(plane.xy(record.lon, record.lat)), _GEOTAG_RADIUS_M, 1.0)]
