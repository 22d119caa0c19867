"""Why a record is rejected, in words for the report."""

from wayscore.config.registry import find_kind

_SHARED = {
    "malformed_row": "The line has a broken quote, more cells than the header, or broken JSON.",
    "no_coordinates": "It has no latitude, or no longitude.",
    "bad_shape": "Its shape cannot be read, or nothing is left of it once it is mended.",
    "bad_coordinates": "Its coordinates are no degrees of latitude and longitude.",
    "zero_coordinates": "It lies at 0,0, which stands for an unknown place.",
    "no_time": "It has no date.",
    "bad_time": "Its date cannot be read, or cannot be true.",
    "after_as_of": "It is dated, or its day or month ends, after the as-of time.",
    "duplicate": "This source holds it twice.",
    "outside_map": "It lies outside the area of the map.",
    "no_street_nearby": "It lies within the map's bounds, but no street is near.",
    "superseded": "A later version of it is in use.",
    "forgotten": "It was erased with `wayscore forget`, and only a hash of it is kept.",
    "dropped": "A person dropped it, in the table of corrections.",
    "no_text": "It has no text.",
    "not_fetched": "The article or image still waits to be fetched, or its server failed.",
    "unreadable": "Reading the text failed. Please report it.",
    "no_place": "The text names no place where it could have happened.",
    "unknown_place": "Its place is not on the map or in a name list.",
    "ambiguous_place": "Several places have that name, and nothing tells which is meant.",
    "vague_place": "Its place is too large to point to a street.",
}


def reasons_of(kind: str) -> dict[str, str]:
    """Return the words for the reasons that all kinds share, and for this kind's own."""
    found = find_kind(kind)
    return {**_SHARED, **(found.reasons if found else {})}
