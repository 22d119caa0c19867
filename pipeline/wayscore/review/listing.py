"""Filter the items, and cut the list into pages."""

from collections.abc import Collection
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from wayscore.review.originals import Originals
from wayscore.runtime.arrays import Flags

PAGE_LENGTH = 50

_SEARCHED = ("label", "place_name", "record_id", "link", "reason")
_SEARCHES_KEPT = 4


class Filters(BaseModel):
    """A page starts `after` a position or ends `before` one, so no decision shifts the next."""

    model_config = ConfigDict(extra="forbid")

    show: Literal["to_check", "decided", "rejected"] = "to_check"
    source: str = ""
    q: str = Field("", max_length=200)
    after: int = -1
    before: int | None = None


class Page(NamedTuple):
    items: pd.DataFrame
    start: int  # how many items of this list come before it
    counts: dict[str, int]  # of each list, with the same source and search
    earlier: dict[str, int] | None  # the filter that gives the page before
    later: dict[str, int] | None


class Listing:
    def __init__(self, items: pd.DataFrame, originals: Originals) -> None:
        self._items, self._originals = items, originals
        self._matching = lru_cache(_SEARCHES_KEPT)(self._search)

    def page(self, filters: Filters, decided_ids: Collection[int]) -> Page:
        items = self._items
        wanted = self._matching(filters.q.strip(), filters.source)
        is_decided, is_used = items.index.isin(decided_ids), items["is_used"].to_numpy()
        lists = {
            "to_check": wanted & is_used & ~is_decided,
            "decided": wanted & is_decided,
            "rejected": wanted & ~is_used,
        }
        listed = np.flatnonzero(lists[filters.show])
        if filters.before is None:
            start = int(np.count_nonzero(listed <= filters.after))
        else:
            start = max(int(np.count_nonzero(listed < filters.before)) - PAGE_LENGTH, 0)
        if start >= len(listed):  # All that came later has been decided meanwhile.
            start = max(len(listed) - PAGE_LENGTH, 0)
        rows = listed[start : start + PAGE_LENGTH]
        return Page(
            items.iloc[rows],
            start,
            counts={name: int(flags.sum()) for name, flags in lists.items()},
            earlier={"before": int(rows[0])} if start else None,
            later={"after": int(rows[-1])} if start + len(rows) < len(listed) else None,
        )

    def _search(self, typed: str, source: str) -> Flags:
        """An evidence id finds its item. Otherwise each word must be somewhere in an item."""
        items = self._items
        found = (items["source"] == source).to_numpy() if source else np.ones(len(items), bool)
        if typed.isdecimal() and int(typed) in items.index:
            return np.asarray(found & (items.index == int(typed)))
        for word in typed.split():
            found = found & self._holding(word, found)
        return np.asarray(found)

    def _holding(self, word: str, among: Flags) -> Flags:
        items = self._items[among]
        holds = pd.Series(False, items.index)
        for column in _SEARCHED:
            holds |= items[column].str.contains(word, case=False, regex=False)
        for source, own in items[items["is_model_read"]].groupby("source"):
            holds[own.index] |= own["record_key"].isin(self._originals.holding(str(source), word))
        return np.asarray(holds.reindex(self._items.index, fill_value=False))
