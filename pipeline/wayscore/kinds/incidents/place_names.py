"""The place that a row states beside its coordinates, where that is known to name no home."""

import pandas as pd

from wayscore.evidence.tracing import for_distinct

ON_OR_NEAR = r"^on or near"  # as data.police.uk words it

_NAME = r"[\w'. ]{1,40}"
_TYPE = r"(?:st|street|ave?|avenue|rd|road|blvd?|boulevard|dr|drive|ln|lane|pl|ct|way|marg)\.?"
_BLOCK = r"(?:\d*xx|\d*0 (?:block|blk)(?: of)?) +"
_HOUSE_NUMBER = r"\b\d+[A-Za-z]?\b"
_BLURRED = "|".join(
    (
        r"on or near [\w'./&(), -]{1,60}",
        rf"{_BLOCK}{_NAME} {_TYPE}",
        rf"{_NAME} {_TYPE} *[/&] *{_NAME} {_TYPE}",
    )
)


def stated_places(records: pd.DataFrame) -> pd.Series:
    """Keep "On or near High Street", a block or a junction. Other words may say too much."""
    stated = pd.Series("", records.index, "str")
    for field in ("address", "place_name"):
        if field in records:
            kept = for_distinct(records[field], _if_blurred)
            stated = kept.fillna(stated)
    return stated.where(records["lat"].notna(), "")


def _if_blurred(places: pd.Series) -> pd.Series:
    has_number = places.str.replace(_BLOCK, "", case=False, regex=True).str.contains(_HOUSE_NUMBER)
    return places.where(places.str.fullmatch(_BLURRED, case=False) & ~has_number)
