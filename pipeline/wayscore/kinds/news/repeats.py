"""Rows of tables that tell the same story: copies, edits, and what earlier tables held."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from wayscore.evidence.records import reject
from wayscore.kinds.news.edits import are_alike


def ids_are_row_numbers(ids: pd.Series) -> bool:
    """Tell of one table. Such ids start anew in each file, and may shift in the next export."""
    given = ids[ids != ""]
    if given.empty or not given.str.fullmatch(r"[0-9]{1,9}").all():
        return False
    numbers = given.astype(int)
    return bool(numbers.min() <= 1 and numbers.max() <= 2 * len(ids) + 1)


def reject_repeats(rows: pd.DataFrame) -> None:
    """Give each row its `record_id`, and reject those that repeat a story or have a later version.

    A link or an id alone proves nothing: ids start anew in each file, and pages are shared.
    """
    has_link, has_text = rows["link"] != "", rows["text"] != ""
    marks = rows[["key", "title", "time"]].assign(words=_words(rows))

    def repeats(among: pd.Series, *columns: str, is_last_kept: bool = False) -> pd.Series:
        open_rows = marks[among & (rows["reason"] == "")]
        found = open_rows.duplicated([*columns], keep="last" if is_last_kept else "first")
        return found.reindex(rows.index, fill_value=False)

    is_told_in_full = rows["key"].isin(rows.loc[has_text, "key"])
    reject(rows, "duplicate", where=~has_text & is_told_in_full)
    _follow_ids(rows)
    reject(rows, "duplicate", where=repeats(has_link, "key", "words"))
    reject(rows, "duplicate", where=repeats(has_text | (rows["title"] != ""), "words", "time"))
    named = has_link & (rows["title"] != "")
    reject(rows, "superseded", where=repeats(named, "key", "title", is_last_kept=True))


def departed_rows(earlier: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of an earlier table that the later ones have in no version."""
    same_file = later[later["item"].isin(earlier["item"])]
    words, later_words = _words(earlier), _words(later)
    ids_then, ids_now = earlier["id"].groupby(words).first(), same_file["id"].groupby(later_words)
    is_renumbered = (ids_now.first().reindex(ids_then.index).fillna(ids_then) != ids_then).any()
    has_words = (earlier["text"] != "") | (earlier["title"] != "")
    stays = has_words & words.isin(later_words)
    stays |= (earlier["link"] != "") & earlier["key"].isin(later["key"])
    if not is_renumbered:
        stays |= (earlier["id"] != "") & earlier["id"].isin(same_file["id"])
    return earlier[~stays & (earlier["reason"] == "")]


def _words(rows: pd.DataFrame) -> pd.Series:
    return pd.util.hash_pandas_object(rows[["title", "text"]], index=False, categorize=False)


def _follow_ids(rows: pd.DataFrame) -> None:
    """Rows with one id, or without any and with one link, are versions or are told apart."""
    ids = rows["id"].where(rows["id"] != "", rows["key"].where(rows["link"] != "", ""))
    is_shared = (ids != "") & ids.duplicated(keep=False)
    rows["record_id"] = ids.mask(is_shared, "")
    shared = rows.assign(shared_id=ids)[is_shared & (rows["reason"] == "")]
    if shared.empty:
        return
    shared["uses"] = shared.groupby(["item", "shared_id"])["row"].transform("size")
    groups: dict[str, list[Any]] = {}
    for row in shared.itertuples():
        groups.setdefault(str(row.shared_id), []).append(row)
    settled = {index: rest for group in groups.values() for index, *rest in _versions(group)}
    rows.loc[list(settled), ["record_id", "reason"]] = list(settled.values())


def _versions(group: list[Any]) -> Iterator[tuple[int, str, str]]:
    """Yield the index, `record_id` and `reason` of each row. A later word on a row holds."""
    record_ids: dict[int, str] = {}  # of the rows that count so far
    taken: set[str] = set()
    latest: dict[object, Any] = {}  # by what an edit would share with them
    for row in group:
        signs = row.key, row.time, None
        before = (latest[sign] for sign in signs if sign in latest)
        known = next((b for b in before if b.Index in record_ids and _is_version(row, b)), None)
        if known is None:
            own = row.key if row.link else f"{row.item}: {row.id}"
            record_id = next((id_ for id_ in (row.shared_id, own) if id_ not in taken), "")
            taken.add(record_id)
        elif (row.title, row.text, row.time) == (known.title, known.text, known.time):
            yield row.Index, record_ids[known.Index], "duplicate"
            continue
        else:
            record_id = record_ids.pop(known.Index)
            yield known.Index, record_id, "superseded"
        record_ids[row.Index] = record_id
        latest.update(dict.fromkeys(signs, row))
        yield row.Index, record_id, ""


def _is_version(row: Any, known: Any) -> bool:
    is_same_time = row.time == known.time
    is_alike = are_alike(row.title, known.title) or are_alike(row.text, known.text)
    is_in_two_files = row.item != known.item
    if not row.id:
        is_same_title = bool(row.title) and row.title == known.title
        is_own_link = is_in_two_files and row.uses == known.uses == 1
        return is_same_title or (is_own_link and (is_same_time or is_alike))
    if row.link and row.key == known.key:
        return True
    if is_in_two_files and row.is_numbered and known.is_numbered:
        return is_same_time and is_alike and not (row.link or known.link)
    is_own_id = max(row.uses, known.uses) <= 2 and not (row.link or known.link)
    return is_own_id or (is_alike and is_same_time and bool(row.link) == bool(known.link))
