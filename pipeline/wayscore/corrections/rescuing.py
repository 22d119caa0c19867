"""Bring a rejected record into use, if corrections have given it all that it lacked."""

import pandas as pd

from wayscore.config.sources import Source
from wayscore.corrections.items import Item, lacks
from wayscore.corrections.labels import has_labels
from wayscore.errors import WayscoreError
from wayscore.places.text.genres import GENRES
from wayscore.readers.contexts import Gathering
from wayscore.readers.records import RecordReader

# What a move mends, and what a relabel does.
PLACE_REASONS = (
    *("no_coordinates", "bad_coordinates", "zero_coordinates", "broken_sidecar"),
    *("no_place", "unknown_place", "ambiguous_place", "vague_place", "other_city"),
    *("outside_map", "no_street_nearby", "heap"),
)
LABEL_REASONS = (
    *(genre.no_label for genre in GENRES.values()),
    *("unsupported_language", "unreadable", "unsure_scene", "indoor", "blurred", "dark"),
)

_CLEARS_NOTHING = "nothing_to_clear"  # the reason of a `cleared` post until its problem is found


def is_in_use(item: Item) -> bool:
    return item["reason"] in ("", _CLEARS_NOTHING)


def check_rescue(reason: str, source: Source, *, is_moved: bool, is_relabelled: bool) -> None:
    """Raise unless these corrections answer the reason for which a record is rejected."""
    said = f"the record is rejected as {reason}"
    # In any other kind, a record's first fault may hide others that only its reader could find.
    can_be_rescued = has_labels(source) or source.kind == "police_stations"
    if not can_be_rescued or reason not in (*PLACE_REASONS, *LABEL_REASONS):
        raise WayscoreError(f"{said}, which only a change of the source can mend")
    if reason in PLACE_REASONS and not is_moved:
        raise WayscoreError(f"{said}, and also needs a move")
    if reason in LABEL_REASONS and not is_relabelled:
        raise WayscoreError(f"{said}, and also needs a relabel")


def seen_by_model(item: Item, source: Source, reader: object, run: Gathering) -> Item:
    """Return the label of a photo that no model has looked at, since it had no place."""
    if not (source.kind == "images" and isinstance(reader, RecordReader) and lacks(item, "label")):
        return {}
    seen = reader.locate(source, pd.DataFrame([item | {"reason": ""}]), run).iloc[0]
    check_rescue(seen["reason"] or "no_place", source, is_moved=True, is_relabelled=False)
    return {"label": seen["label"]}


def reason_after(item: Item, source: Source, reader: object, run: Gathering) -> str:
    """Test a corrected item as its reader would have. Raises if it still lacks something."""
    is_clearing = source.kind == "traffic" and item.get("label") == "cleared"
    if has_labels(source):
        if lacks(item, "label"):
            raise WayscoreError("the record has no label, and also needs a relabel")
        if lacks(item, "time") and source.kind != "images":
            raise WayscoreError("the record has no date, which only its source can give")
    if lacks(item, "lat") and not is_clearing:
        raise WayscoreError("the record has no place, and also needs a move")
    row = pd.DataFrame([item | {"reason": ""}])
    for column in row.columns.intersection(["time", "until"]):
        row[column] = pd.to_datetime(row[column], utc=True)
    if isinstance(reader, RecordReader):
        reader.reject_out_of_time(row, run)
    if is_clearing:
        return str(row["reason"].iloc[0] or _CLEARS_NOTHING)
    run.reject_far_from_streets(row)
    if (reason := str(row["reason"].iloc[0])) in PLACE_REASONS:
        raise WayscoreError(f"the record is then rejected as {reason}, and also needs a move")
    return reason
