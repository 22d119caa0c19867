"""Hashes of the cells of a table, which do not depend on the types that hold them.

Those that are stored have 53 bits, so they survive JSON and spreadsheets that read them as doubles.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from wayscore.runtime.arrays import Ints

Hashes = NDArray[np.uint64]

_DECIMALS = 6  # Of a degree, this is 11 cm. A spreadsheet may drop later digits.
_SPARE_BITS = np.uint64(11)
_TEXTS_AT_ONCE = 2**16


def hash_columns(table: pd.DataFrame, columns: Iterable[str]) -> Ints:
    """Hash each row's cells in these columns. An empty cell is the same as a missing column."""
    total = np.zeros(len(table), np.uint64)
    for name in columns:
        if name in table:
            cells = _hash_cells(table[name])
            total += _mix(cells ^ hash_text(pd.Series([name]))) * (cells != 0)
    return combine(total)


def hash_text(texts: pd.Series) -> Hashes:
    """Return the SipHash of each text, and 0 for an empty or a missing one."""
    codes, distinct = pd.factorize(texts.astype("str").fillna(""))
    hashes = np.zeros(len(distinct), np.uint64)
    for start in range(0, len(distinct), _TEXTS_AT_ONCE):
        some = distinct[start : start + _TEXTS_AT_ONCE].to_numpy(object)
        hashes[start : start + len(some)] = pd.util.hash_array(some, categorize=False)
    return np.asarray((hashes * (distinct != ""))[codes], np.uint64)


def combine(*parts: ArrayLike) -> Ints:
    """Hash several arrays of whole numbers, in their order, into one of 53 bits."""
    total = np.zeros(1, np.uint64)
    for part in parts:
        total = _mix(total ^ np.asarray(part).astype(np.uint64))
    return (total >> _SPARE_BITS).astype(np.int64)


def rank_among_equal(values: np.ndarray, *order: np.ndarray) -> Ints:
    """Number equal values from 0, by each array of `order` in turn and then by position."""
    by_value = np.lexsort((*order[::-1], values))
    ordered, position = values[by_value], np.arange(len(values))
    is_first = np.append(True, ordered[1:] != ordered[:-1])[: len(values)]
    ranks = np.empty(len(values), np.int64)
    ranks[by_value] = position - np.maximum.accumulate(position * is_first)
    return ranks


def _hash_cells(cells: pd.Series) -> Hashes:
    if cells.name == "geometry":
        return _hash_shapes(cells.to_numpy(object, na_value=None))
    if pd.api.types.is_datetime64_any_dtype(cells):
        seconds = pd.to_datetime(cells, utc=True).dt.tz_localize(None).to_numpy("datetime64[s]")
        return np.asarray(_mix(seconds.astype(np.uint64)) * cells.notna().to_numpy(), np.uint64)
    if pd.api.types.is_numeric_dtype(cells):
        return _hash_numbers(cells.to_numpy(float, na_value=np.nan))
    return hash_text(cells)


def _hash_numbers(numbers: np.ndarray) -> Hashes:
    # Rounding a large whole number could change it, and adding 0 turns -0 into 0.
    with np.errstate(invalid="ignore", over="ignore"):
        rounded = np.where(numbers % 1 == 0, numbers, numbers.round(_DECIMALS)) + 0.0
    return np.asarray(_mix(rounded.view(np.uint64)) * ~np.isnan(numbers), np.uint64)


def _hash_shapes(shapes: np.ndarray) -> Hashes:
    """Formats differ in the order of a shape's corners, so its extent and length stand for it."""
    measures = np.column_stack([shapely.bounds(shapes), shapely.length(shapes)])
    hashes = combine(*(_hash_numbers(measure) for measure in measures.T))
    return np.asarray(hashes * ~shapely.is_missing(shapes), np.uint64)


def _mix(values: Hashes) -> Hashes:
    """One step of SplitMix64."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))
