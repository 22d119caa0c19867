"""The few located rows that corrections change, taken out of a table and put back."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

Item = dict[str, Any]  # some columns of one row


def lacks(item: Item, column: str) -> bool:
    value = item.get(column)
    return bool(pd.isna(value) or value == "")


def with_changes(rows: pd.DataFrame, changes: Mapping[int, Item]) -> pd.DataFrame:
    """Return the rows with new values at these positions. A new column is null elsewhere."""
    columns = {}
    for name in dict.fromkeys(name for changed in changes.values() for name in changed):
        values = {at: changed[name] for at, changed in changes.items() if name in changed}
        columns[name] = _with_values(rows, name, [*values], [*values.values()])
    return rows.assign(**columns)


def _with_values(
    rows: pd.DataFrame, name: str, positions: Sequence[int], values: Sequence[Any]
) -> pd.Series:
    new = pd.Series(values)
    if name not in rows or rows[name].isna().all():
        return new.set_axis(positions).reindex(range(len(rows))).set_axis(rows.index)
    column = rows[name].copy()
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(column.cat.categories.dtype)
    column.iloc[np.asarray(positions)] = new.astype(column.dtype).array
    return column
