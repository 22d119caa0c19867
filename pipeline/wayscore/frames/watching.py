"""The tables that a graph hands out, and a warning when one is edited, as routes ignore that."""

import inspect
import operator
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wayscore.errors import BadArgumentError, brief
from wayscore.runtime.plurals import counted
from wayscore.scored.streets import ScoredStreets

if TYPE_CHECKING:
    import pandas as pd

_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"


class WatchedTables:
    """A graph's `edges` and its other tables. Each is made when it is first asked for."""

    def __init__(self, streets: ScoredStreets) -> None:
        self._streets = streets
        self._watched: dict[str, _Watched] = {}

    def get(self, name: str) -> "pd.DataFrame":
        return self._watching(name).table

    def original(self, name: str) -> "pd.DataFrame":
        return self._watching(name).original

    def set(self, name: str, table: Any) -> None:
        import pandas as pd

        if not isinstance(table, pd.DataFrame):
            raise BadArgumentError(
                f"graph.{name} is a table, not {brief(table)}; "
                "to route on your own risk, use `graph.with_risk(values)`"
            )
        self._watching(name).table = table

    def touched(self) -> dict[str, "pd.DataFrame"]:
        """Return those that may differ from the original, if only by a column of the caller's."""
        return {name: one.table for name, one in [*self._watched.items()] if one.is_touched}

    def warn_if_edited(self) -> None:
        for watched in [*self._watched.values()]:
            watched.warn_if_edited()

    def _watching(self, name: str) -> "_Watched":
        if name not in self._watched:
            from wayscore.frames.edge_tables import TABLES

            self._watched.setdefault(name, _Watched(name, TABLES[name](self._streets)))
        return self._watched[name]


class _Watched:
    """The caller's copy of a table. While it is untouched, a check takes microseconds.

    pandas copies a column before it writes to one that another frame shares. So as long as a
    shallow copy is kept here, any edit gives the table a new array, and shows in `_parts`.
    """

    def __init__(self, name: str, original: "pd.DataFrame") -> None:
        self._name, self.original = name, original
        self.table = original.copy()
        self._has_warned = False
        self._remember()
        self._as_handed_out = self._checked

    @property
    def is_touched(self) -> bool:
        return not _are_same(_parts(self.table), self._as_handed_out[0])

    def warn_if_edited(self) -> None:
        if self._has_warned or _are_same(_parts(self.table), self._checked[0]):
            return
        if change := _first_change(self.original, self.table):
            self._has_warned = True
            warnings.warn(
                f"graph.{self._name} was edited ({change}), but routes and scores do not read it. "
                "To route on your own risk, use the graph that `graph.with_risk(values)` returns.",
                stacklevel=_callers_level(),
            )
        self._remember()

    def _remember(self) -> None:
        self._checked = _parts(self.table), self.table.copy(deep=False)


def _parts(table: "pd.DataFrame") -> list[Any] | None:
    """Return what a frame is made of, or None if pandas no longer keeps it so.

    The public way, column by column, would take as long as a route.
    """
    try:
        return [table, table.index, table.columns, *(one.values for one in table._mgr.blocks)]
    except AttributeError:
        return None


def _are_same(parts: list[Any] | None, others: list[Any] | None) -> bool:
    if parts is None or others is None:
        return False
    return len(parts) == len(others) and all(map(operator.is_, parts, others))


def _first_change(original: "pd.DataFrame", table: "pd.DataFrame") -> str:
    if len(table) != len(original):
        return f"it has {counted(len(table), 'row')} of {len(original):,}"
    if not table.index.equals(original.index):
        return "its rows have another order or index"
    for name in original.columns:
        if name not in table:
            return f"it has no column {name!r}"
        if not _are_equal(original[name], table[name]):
            return f"its column {name!r} differs"
    return ""


def _are_equal(before: "pd.Series", now: Any) -> bool:
    # Comparing shapes is slow, and copies of a table share them.
    if before.dtype.name == "geometry" and _are_same([*before.to_numpy()], [*now.to_numpy()]):
        return True
    return bool(before.equals(now))


def _callers_level() -> int:
    """Return the `stacklevel` of the nearest line outside this package."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
