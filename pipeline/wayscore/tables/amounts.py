"""Amounts of money or time, with a currency, grouped digits and either decimal mark."""

import numpy as np
import pandas as pd

from wayscore.errors import WayscoreError
from wayscore.runtime.arrays import Floats, Ints
from wayscore.tables.coordinates import parse_numbers

_CURRENCY = r"(?:[A-Z]{0,2}[$£€¥₹₩₽₺₦₱฿]|Rs\.?|USD|EUR|GBP|INR|CHF|CAD|AUD|JPY|CNY)"
_AROUND = rf"(?i)^{_CURRENCY} ?| ?{_CURRENCY}$|[.,/]-$"  # 12,- and 12/- are whole amounts.


def parse_amounts(text: pd.Series, *, name: str, beside: pd.Series) -> Floats:
    """Read texts such as `$1,200.00`, `1.234,50` or `1 200` as numbers. Any other text gives NaN.

    Args:
        text: The column to read. Its other values settle whether 1,200 means 1200 or 1.2.
        name: The column's name, for messages.
        beside: Other numbers of the same table that have no separators of thousands, such as
            latitudes. Their decimal mark settles what the column itself does not.

    Raises:
        WayscoreError: A number can be read in two ways, and nothing settles which is meant.
    """
    distinct = text.drop_duplicates()
    positions: Ints = pd.Index(distinct).get_indexer(text)
    return _parse_distinct(distinct, name, beside)[positions]


def _parse_distinct(text: pd.Series, name: str, beside: pd.Series) -> Floats:
    bare = text.str.replace(_AROUND, "", regex=True)
    by_point, by_comma = _read(bare, ".", ","), _read(bare, ",", ".")
    fits_point, fits_comma = ~np.isnan(by_point), ~np.isnan(by_comma)
    reads_both_ways = fits_point & fits_comma & (by_point != by_comma)
    if not reads_both_ways.any():
        return np.where(fits_point, by_point, by_comma)

    has_point, has_comma = (fits_point & ~fits_comma).any(), (fits_comma & ~fits_point).any()
    if not (has_point or has_comma):
        has_point, has_comma = (beside.str.contains(rf"\d[{mark}]\d").any() for mark in ".,")
    if has_point == has_comma:
        first = reads_both_ways.argmax()
        low, high = sorted((by_point[first], by_comma[first]))
        raise WayscoreError(
            f"{name} {text.iloc[first]} in row {text.index[first]} could be {high:.0f} or "
            f"{low:g}; write the column with one decimal mark and no thousands separators"
        )
    return np.where(fits_point if has_point else ~fits_comma, by_point, by_comma)


def _read(text: pd.Series, decimal: str, grouping: str) -> Floats:
    separator = f"[{grouping} '\u2019]"
    # India groups by hundreds above the first thousand.
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{separator}\d{{3}})*|(?:{separator}\d\d)*){separator}\d{{3}}"
    fits = text.str.fullmatch(rf"[+-]?(?:{grouped}|\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")
    return parse_numbers(text.where(fits, "").str.replace(separator, "", regex=True))
