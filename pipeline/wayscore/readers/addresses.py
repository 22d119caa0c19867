"""The places of a table's records that have an address and no coordinates."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from wayscore.evidence.records import count_records, reject
from wayscore.places.addresses import AddressFinder, Located
from wayscore.places.addresses.street_names import DIRECTIONS, SUFFIXES
from wayscore.places.names import normalise
from wayscore.places.text.extents import MAX_RADIUS_M, name_on_map
from wayscore.runtime.plurals import agreeing, counted
from wayscore.runtime.progress import track
from wayscore.tables import Layout
from wayscore.tables.reader import tidy_text

ADDRESS_FIELDS = (
    "address", "house_number", "street_direction", "street_type", "cross_street", "postcode", "town"
)  # fmt: skip
UNPLACED = ("unknown_place", "ambiguous_place", "vague_place")

_TIE = 0.75  # of the best support
_NO_COORDINATES = ("no_coordinates", "zero_coordinates")
_BLANK = re.compile(r"(?i)\W*|0|n/?a|nan|null|none|unknown")
# What publishers write where they do not know a place, or do not tell it.
_WITHHELD = re.compile(
    r"(?i)^[\W\dx]{1,4}$|^x+$|\b(?:unknown|unk|undisclosed|redacted|withheld|confidential"
    r"|suppressed|restricted|privacy|protected|no (?:location|address)|unspecified"
    r"|not (?:available|known|given|disclosed|recorded|specified))\b"
)
_NUMBERED = re.compile(r"(?i)(\d[\dx]*[a-z]?),?\s")
_MIN_KNOWN_IN_A_TOWN = 5
_MIN_BLOCKS = 20
_BLOCK_SHARE = 0.95
_USUAL_UNPLACED_SHARE = 0.2


@dataclass(frozen=True)
class AddressLayout(Layout):
    """Of a table in which a row without coordinates is kept if it has an address."""


class Placed(NamedTuple):
    lat: float = np.nan
    lon: float = np.nan
    radius_m: float = np.nan
    reason: str = ""
    name: str = ""


def await_addresses(table: pd.DataFrame) -> None:
    """Take back, in place, the rejection of rows that an address may yet place.

    Only these get a `full_address`.
    """
    table["full_address"] = full_addresses(table, table["reason"].isin(_NO_COORDINATES))
    if (has_address := table["full_address"] != "").any():
        table.loc[has_address, ["lat", "lon"]] = np.nan
        table.loc[has_address, "reason"] = ""


def full_addresses(table: pd.DataFrame, is_wanted: pd.Series) -> pd.Series:
    """Join the parts of the wanted rows' addresses. The other rows get ""."""
    parts = table[is_wanted].reindex(columns=ADDRESS_FIELDS[:-1]).astype("str").fillna("")
    joined = [_joined(*row) for row in zip(*(tidy_text(parts[f]) for f in parts), strict=True)]
    return pd.Series(joined, parts.index, "str").reindex(table.index, fill_value="")


def awaits_address(records: pd.DataFrame) -> pd.Series:
    if "full_address" not in records:
        return pd.Series(False, records.index)
    has_address = records["full_address"].fillna("") != ""
    return (records["reason"] == "") & records["lat"].isna() & has_address


def describe_waiting(records: pd.DataFrame) -> list[str]:
    """Say what a build will do with the records that await their address."""
    waiting = count_records(records)[awaits_address(records)].sum()
    return [
        f"{waiting:,} without coordinates will be placed by address, if the map or a table under "
        "`gazetteer` has it"
    ] * bool(waiting)


def find_addresses(
    records: pd.DataFrame, finder: AddressFinder, city_names: Sequence[str], name: str
) -> pd.Series:
    """Return what the address may mean, for each record that awaits it.

    It is None where the map has only a namesake of an address in another town.
    """
    waiting = records[awaits_address(records)]
    if waiting.empty:
        return pd.Series(index=waiting.index, dtype=object)
    rows = waiting.reindex(columns=["full_address", "town"], fill_value="").fillna("")
    texts = list(rows["full_address"].unique())
    asked = track([*zip(texts, _as_blocks(texts), strict=True)], f"{name}: addresses found")
    found = {text: finder.find(ask) for text, ask in asked}
    away = _other_towns(rows.drop_duplicates(), found, finder, city_names)
    places = [None if found[text] and town in away else found[text] for text, town in rows.values]
    return pd.Series(places, rows.index, object)


def place_by_address(
    records: pd.DataFrame, found: pd.Series, finder: AddressFinder
) -> pd.DataFrame:
    """Give the records that are in `found` a place, or a reason. `radius_m` can only grow."""
    if found.empty:
        return records
    by_id = {id(places): places for places in found}
    chosen = {key: place_address(places, finder) for key, places in by_id.items()}
    placed = pd.DataFrame([chosen[id(places)] for places in found], found.index)
    placed = placed.reindex(records.index)
    records = records.assign(
        **{axis: records[axis].fillna(placed[axis]) for axis in ("lat", "lon")},
        radius_m=np.fmax(records["radius_m"], placed["radius_m"]),
        place_name=placed["name"].astype("str").fillna(records.get("place_name", "")),
    )
    reject(records, placed["reason"].fillna(""), where=placed["reason"].notna())
    return records


def place_address(found: Sequence[Located] | None, finder: AddressFinder) -> Placed:
    if not found:
        return Placed(reason="outside_map" if found is None else "unknown_place")
    best = found[0]
    if is_tied(found):
        is_vague = all(place.radius_m > MAX_RADIUS_M for place in found)
        return Placed(reason="vague_place" if is_vague else "ambiguous_place")
    if best.radius_m > MAX_RADIUS_M:
        return Placed(reason="vague_place")
    lon, lat = finder.plane.lon_lat(best.point.x, best.point.y)
    return Placed(round(lat, 7), round(lon, 7), float(round(best.radius_m)), "", name_on_map(best))


def is_tied(found: Sequence[Located]) -> bool:
    return len(found) > 1 and found[1].support >= _TIE * found[0].support


def note_unplaced(reasons: pd.Series) -> Iterator[str]:
    """`reasons` are of the records whose addresses were looked up."""
    if (unplaced := reasons.isin(UNPLACED).sum()) > _USUAL_UNPLACED_SHARE * len(reasons):
        yield (
            f"{unplaced:,} of {counted(len(reasons), 'record')} without coordinates could not be "
            f"placed by {agreeing(unplaced, 'its address', 'their addresses')}. "
            f"If {agreeing(unplaced, 'it is', 'they are')} in the map's area, give the city's "
            "table of addresses under `gazetteer`"
        )


def _other_towns(
    rows: pd.DataFrame,
    found: Mapping[str, Sequence[Located]],
    finder: AddressFinder,
    city_names: Sequence[str],
) -> set[str]:
    """A town is here if the config or the map names it, or if most of its addresses are."""
    names, here, away = set(map(normalise, city_names)), set[str](), set[str]()
    for town, texts in rows[rows["town"] != ""].groupby("town")["full_address"]:
        known = sum(bool(found[text]) and not found[text][0].is_fallback for text in texts)
        is_named = normalise(str(town)) in names or finder.has_area(str(town))
        is_here = is_named or known >= max(_MIN_KNOWN_IN_A_TOWN, len(texts) / 2)
        (here if is_here else away).add(str(town))
    return away if here else set()


@lru_cache(2**16)
def _joined(street: str, *others: str) -> str:
    """A postcode never stands in for an address that was withheld."""
    if _WITHHELD.search(street) and re.search(r"\w", street):
        return ""
    street, number, direction, suffix, cross, postcode = (
        "" if _BLANK.fullmatch(part) else re.sub(r"^(\d+)\.0$", r"\1", part)
        for part in (street, *others)
    )
    number = re.sub(r"^(\d{1,3})[,. ](\d{3})$", r"\1\2", number)
    if street and not _NUMBERED.match(street):
        words = street.casefold().replace(".", "").split() or [""]
        if len(words) > 1 and _are_alike(words[0], direction, DIRECTIONS):
            direction = ""
        if len(words) > 1 and _are_alike(words[-1], suffix, SUFFIXES):
            suffix = ""
        street = " ".join(filter(None, (number, direction, street, suffix)))
        if cross and not number and not re.search(r"[&/@]", street):
            street = f"{street} & {cross}"
    return ", ".join(filter(None, (street, postcode)))


def _are_alike(word: str, other: str, spellings: dict[str, str]) -> bool:
    return spellings.get(word, word) == spellings.get(other.casefold().rstrip("."), other)


def _as_blocks(texts: list[str]) -> list[str]:
    """Many police round each number down to its hundred, without saying so."""
    numbers = [match[1] for text in texts if (match := re.match(r"(\d+) ", text))]
    rounded = sum(int(number) % 100 == 0 for number in numbers)
    if rounded < max(_MIN_BLOCKS, _BLOCK_SHARE * len(numbers)):
        return texts
    return [re.sub(r"(?i)^(\d*00) (?!(?:block|blk)\b)", r"\1 block of ", text) for text in texts]
