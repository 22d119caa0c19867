"""Complaints that have an address and no coordinates."""

from collections.abc import Sequence

import pandas as pd

from wayscore.evidence.text_rows import Row, row_of
from wayscore.geo import Plane
from wayscore.places.addresses import AddressFinder, Located
from wayscore.places.text.extents import MAX_RADIUS_M, MAX_STREET_REACH_M, Extent, name_on_map
from wayscore.readers.addresses import find_addresses, is_tied, place_address, place_by_address

_COORDINATES_RADIUS_M = 25.0
_SURE_RADIUS_M = 500.0  # The text may say more than an address that is vaguer.
_BESIDE_M = 150.0


def with_addresses(
    records: pd.DataFrame, finder: AddressFinder, city_names: Sequence[str], name: str
) -> pd.DataFrame:
    """Give coordinates where an address is precise, and in `found` what any other may mean."""
    found = find_addresses(records, finder, city_names, name)
    is_settled = [_is_settled(places, finder) for places in found]
    records = records.assign(radius_m=_COORDINATES_RADIUS_M, found=found)
    return place_by_address(records, found.loc[is_settled], finder)


def by_text_or_address(
    by_text: list[Row], found: Sequence[Located], plane: Plane, *, confidence: float
) -> list[Row]:
    """Where the number is not known, the text may narrow its street down but not leave it."""
    rows = [row for row in by_text if "reason" not in row]
    if found and found[0].is_street and found[0].is_fallback:
        rows = [row for row in rows if any(_is_on(street, row) for street in found)]
    if rows or not found:
        return rows or by_text
    if is_tied(found):
        return [{"reason": "ambiguous_place"}]
    best = found[0]
    if best.radius_m > (MAX_STREET_REACH_M if best.is_street else MAX_RADIUS_M):
        return [{"reason": "vague_place"}]
    extent = Extent(best.shape, best.margin_m, best.support, name_on_map(best))
    return [row_of(extent, plane, confidence=confidence)]


def _is_settled(found: Sequence[Located] | None, finder: AddressFinder) -> bool:
    if found is None:
        return True
    return place_address(found, finder).radius_m <= _SURE_RADIUS_M and not found[0].is_street


def _is_on(street: Located, row: Row) -> bool:
    is_near = street.shape.buffer(_BESIDE_M).covers(row["shape"])
    return bool(is_near and row["radius_m"] <= street.radius_m)
