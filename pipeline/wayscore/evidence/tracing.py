"""What a graph tells of the record behind an item: its id, its file and its place.

A graph is passed around, so none of these may hold a name, a home's number or its maker's folders.
"""

from collections.abc import Callable

import pandas as pd

TRACE_COLUMNS = ("record_id", "place_name", "item", "row", "corrected")

_MAX_LENGTH = 100
_FOLDERS = r"^(?:file:|[A-Za-z]:|~)?[/\\](?:.*[/\\])?"
_CODE = r"(?i)[\da-f-]{16,}|row-[\w.~-]{14}|[a-z]"  # a digest or a UUID; Socrata's; a letter
_WORD = r"[A-Za-z][a-z]{2,}"
_TWO_WORDS = (
    rf"(?:^|[\W_]){_WORD}[\W_](?:.*[\W_])?{_WORD}(?:$|[\W_])|[A-Z][a-z]{{2,}}[A-Z][a-z]{{2}}"
)
_PREFIX = r"(?:[A-Z]{1,3}|(?i:no|nr|case|ref|report))\.? "
_NUMBER = rf"(?:{_PREFIX})*[!-?A-~]*\d[!-?A-~]*(?: (?:of|[A-Z]{{1,2}}|[\d/-]+))*"  # ASCII but for @


def public_ids(ids: pd.Series) -> pd.Series:
    """Keep the ids that are numbers or codes. One with two words, or no digit, may be a name."""
    ids = ids.astype("str")
    is_number = ids.str.fullmatch(_NUMBER) & ~ids.str.contains(_TWO_WORDS)
    return ids.where((is_number | ids.str.fullmatch(_CODE)) & (ids.str.len() <= _MAX_LENGTH))


def public_items(items: pd.Series) -> pd.Series:
    """Cut an absolute path down to the file's name."""
    return for_distinct(items, lambda text: text.str.replace(_FOLDERS, "", regex=True))


def public_places(names: pd.Series) -> pd.Series:
    return for_distinct(names, lambda text: text.str[:_MAX_LENGTH].where(text != ""))


def for_distinct(cells: pd.Series, change: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """Change each text once, since few of a column's cells differ."""
    codes, distinct = pd.factorize(cells.astype("str"))
    changed = change(pd.Series(distinct, dtype="str")).astype("str")
    return pd.Series(changed.array.take(codes, allow_fill=True), cells.index)
