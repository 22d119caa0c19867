"""Open complaints as hazards, at their coordinates or where their text says."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import shapely

from wayscore.evidence.records import reject
from wayscore.evidence.table import EvidenceKind
from wayscore.evidence.text_rows import Row, join_rows, or_unreadable, row_of
from wayscore.geo import Plane
from wayscore.kinds.complaints.addresses import by_text_or_address
from wayscore.kinds.complaints.settings import ComplaintsSource
from wayscore.offences.phrases import load_rules
from wayscore.offences.premises import HOME, INDOORS, STREET, classify_premises
from wayscore.places.text.extents import extents_of, why_unplaced
from wayscore.places.text.genres import GENRES
from wayscore.places.text.geoparsing import Geoparser
from wayscore.places.text.reading import Reading
from wayscore.places.text.stretches import StretchFinder
from wayscore.runtime.arrays import Flags

_ONE_SITE_M = 2000.0
_PLACE = ("lat", "lon", "radius_m", "place_name")


def reject_ended(records: pd.DataFrame, as_of: datetime, holds: timedelta) -> None:
    """Many complaints are never marked as closed, so each `holds` only for so long."""
    reject(records, "closed", where=records["until"] <= as_of)
    reject(records, "expired", where=records["time"] <= as_of - holds)


def locate_complaints(
    source: ComplaintsSource,
    records: pd.DataFrame,
    parser: Geoparser,
    stretches: StretchFinder,
    plane: Plane,
) -> pd.DataFrame:
    records, texts = _triage(source, records)
    complaints = records[records["reason"] == ""]
    read = parser.reader.read(texts.tolist(), "complaint", what=f"{source.name}: texts read")
    readings = dict(zip(texts.index, read, strict=True))

    def locate(complaint: Any, reading: Reading | None) -> Iterator[Row]:
        label = complaint.given or (reading and reading.label)
        confidence = reading.confidence if reading and not complaint.given else 1.0
        place = {name: getattr(complaint, name, "") for name in _PLACE}
        if not label:
            yield {**place, "reason": GENRES["complaint"].no_label}
        elif reading and np.isnan(complaint.lat):
            rows = _by_text(reading, confidence, parser, stretches, plane)
            found = complaint.found if complaint.full_address else ()
            for row in by_text_or_address(rows, found, plane, confidence=confidence):
                yield {"confidence": confidence, **row, "label": label}
        else:
            yield {**place, "label": label, "confidence": confidence}

    found = (
        (complaint.Index, row)
        for complaint in complaints.itertuples()
        for row in or_unreadable(locate(complaint, readings.get(complaint.Index)))
    )
    # A person may yet correct what was taken for no hazard, so it keeps its place.
    unread = records[records["reason"] == GENRES["complaint"].no_label].filter(_PLACE)
    kept = zip(unread.index, unread.to_dict("records"), strict=True)
    return join_rows(records, chain(found, kept)).assign(kind=EvidenceKind.HAZARD.value)


def texts_of(source: ComplaintsSource, records: pd.DataFrame) -> pd.Series:
    return _triage(source, records)[1]


def _triage(source: ComplaintsSource, records: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """No model reads a complaint that has coordinates and a category named in `labels`."""
    given = {category.casefold(): label for category, label in source.labels.items()}
    records = records.assign(given=records["category"].map(lambda c: given.get(c.casefold(), "")))
    is_no_hazard = (records["given"] == "none") | ((records["given"] == "") & _is_indoors(records))
    reject(records, GENRES["complaint"].no_label, where=is_no_hazard)
    complaints = records[records["reason"] == ""]
    unread = complaints[(complaints["given"] == "") | complaints["lat"].isna()]
    return records, pd.Series([*map(_text_of, unread.itertuples())], unread.index, object)


def _is_indoors(records: pd.DataFrame) -> Flags:
    """The premises may be the caller's own, so words for a fault of the street overrule them."""
    rules = load_rules("complaints")
    category, text = rules.apply(records["category"]), rules.apply(records["text"])
    is_inside = np.isin(classify_premises(records["premises"]), (INDOORS, HOME))
    return np.asarray((is_inside | (category == INDOORS)) & (category != STREET) & (text != STREET))


def _text_of(complaint: Any) -> str:
    """The address is left out where coordinates make it needless, so equal texts are read once."""
    has_place = complaint.address and np.isnan(complaint.lat)
    parts = complaint.category, complaint.text, f"Location: {complaint.address}" * bool(has_place)
    return "\n".join(part for part in parts if part)


def _by_text(
    reading: Reading, confidence: float, parser: Geoparser, stretches: StretchFinder, plane: Plane
) -> list[Row]:
    mentions = parser.mentions(reading, may_ask=True)
    extents = extents_of(reading.text, mentions, stretches)
    if not extents:
        return [{"reason": why_unplaced(mentions)}]
    # A complaint is about one site, so of two places far apart at least one is wrong.
    shapes = np.array([extent.shape for extent in extents])
    if shapely.distance(shapes[:, None], shapes).max() > _ONE_SITE_M:
        return [{"reason": "ambiguous_place"}]
    return [row_of(extent, plane, confidence=confidence) for extent in extents]
