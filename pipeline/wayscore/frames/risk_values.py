"""The caller's own risk for each edge, checked and put in the order of the edges."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from wayscore.errors import BadArgumentError, WayscoreError, brief
from wayscore.runtime.arrays import Floats
from wayscore.runtime.plurals import agreeing, counted

MOST_RISK = 1e100  # Sums and products of larger numbers could overflow in a search.

_KEYS = (["edge_id"], ["edge_key"], ["u", "v", "key"])
_EXAMPLE = "such as `graph.edges['risk'] * 2`"


def read_risk(values: Any, edges: pd.DataFrame, shown: pd.DataFrame) -> Floats:
    """`shown` is the caller's `graph.edges`, whose rows they may have sorted or labelled anew."""
    if isinstance(values, Mapping):
        values = pd.Series(values)
    ids = _edge_ids(shown, len(edges))
    labels = edges.index if ids is None else shown.index
    if isinstance(values, pd.Series) and (names := list(values.index.names)) in _KEYS:
        keys = edges[names]
        labels = pd.MultiIndex.from_frame(keys) if len(names) > 1 else pd.Index(keys[names[0]])
        ids = None
    numbers = _as_numbers(_aligned(values, labels) if isinstance(values, pd.Series) else values)
    if len(numbers) != len(edges):
        raise WayscoreError(
            f"with_risk needs one value for each of the {len(edges):,} rows of `graph.edges`, "
            f"not {len(numbers):,}; each direction of a street has a row"
        )
    numbers = numbers if ids is None else numbers[np.argsort(ids)]
    _check_range(numbers)
    return numbers + 0.0  # without any -0.0


def _edge_ids(shown: pd.DataFrame, count: int) -> np.ndarray | None:
    """Return the edge in each row, if the table still has each of them once."""
    if "edge_id" in shown or "edge_id" in shown.index.names:
        ids = shown["edge_id"] if "edge_id" in shown else shown.index.get_level_values("edge_id")
        if pd.api.types.is_numeric_dtype(ids) and np.array_equal(np.sort(ids), np.arange(count)):
            return np.asarray(ids)
    return None


def _aligned(values: pd.Series, labels: pd.Index) -> pd.Series:
    if values.index.equals(labels):
        return values
    if not (values.index.is_unique and labels.is_unique):
        problem = "repeats some labels"
    elif lacking := int((values.index.get_indexer(labels) < 0).sum()):
        problem = f"lacks {lacking:,} of the {len(labels):,} edges"
    elif spare := len(values) - len(labels):
        extra = counted(spare, "label that is no edge", "labels that are no edges")
        problem = f"has {extra} of this graph"
    else:
        return values.reindex(labels)
    raise WayscoreError(
        f"with_risk matches a Series to `graph.edges` by its index, and this one {problem}; give "
        "one value for each row, as in `values.reindex(graph.edges.index).fillna(graph.edges.risk)`"
    )


def _as_numbers(values: Any) -> Floats:
    if isinstance(values, pd.DataFrame):
        raise BadArgumentError(f"with_risk takes one column and not a table, {_EXAMPLE}")
    if not pd.api.types.is_list_like(values, allow_sets=False) or getattr(values, "ndim", 1) != 1:
        raise BadArgumentError(
            f"with_risk takes a number for each row of `graph.edges`, {_EXAMPLE}, "
            f"not {brief(values)}"
        )
    column = pd.Series(values)
    held = pd.api.types.infer_dtype(
        column.astype(object).dropna() if column.dtype.kind == "O" else column
    )
    if held not in ("floating", "integer", "mixed-integer-float", "boolean", "decimal", "empty"):
        raise BadArgumentError(f"with_risk takes numbers, {_EXAMPLE}, not {held} values")
    return np.asarray(column.to_numpy(float, na_value=np.nan))


def _check_range(numbers: Floats) -> None:
    faults = {
        "missing; fill them, as with `.fillna(graph.edges.risk)`": np.isnan(numbers),
        "negative; a risk is 0 or more, so try `.clip(lower=0)`": numbers < 0,
        "infinite or too large; to keep routes off an edge, give it 1e9": numbers > MOST_RISK,
    }
    for fault, is_at_fault in faults.items():
        if is_at_fault.any():
            raise WayscoreError(
                f"{is_at_fault.sum():,} of the values for with_risk, the first at edge "
                f"{is_at_fault.argmax()}, {agreeing(is_at_fault.sum(), 'is', 'are')} {fault}"
            )
