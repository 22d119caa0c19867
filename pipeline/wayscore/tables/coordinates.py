"""Numbers and coordinates from text."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wayscore.runtime.arrays import Floats, Objects

BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")

_WITH_HEMISPHERE = (
    r"^(?P<degrees>[\d.]+)\s*°?\s*(?:(?P<minutes>[\d.]+)\s*['\u2032]\s*)?"
    r"(?:(?P<seconds>[\d.]+)\s*(?:\"|\u2032\u2032)\s*)?(?P<side>[NSEW])$"
)
_SIDE_FIRST = r"^([NSEW])\s*(.+)$"
_ACCOUNTANTS_MINUS = r"^\(([\d.]+)\)$|^([\d.]+)-$"
_NUMBER = r"[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?"
_X_THEN_Y = (  # well-known text, and GeoJSON
    r"""(?i)(?:^(?:SRID=\d+;)?(?:MULTI)?POINT\s*Z?M?\s*\(+|["']coordinates["']\s*:\s*\[)"""
    rf"\s*(?P<x>{_NUMBER})[\s,]+(?P<y>{_NUMBER})"
)
_ANY_PAIR = rf"(?:^|[(\[])\s*(?P<y>{_NUMBER})°?\s*[,; ]\s*(?P<x>{_NUMBER})°?\s*[)\]]?$"
_COMMA_PAIR = r"^\(?(?P<y>[+-]?\d+,\d+)(?:\s*;\s*|,?\s+)(?P<x>[+-]?\d+,\d+)\)?$"
_LAT_LON = r"(?:^|\()\s*(?P<y>[+-]?\d{1,2}\.\d+)°?\s*[,; ]\s*(?P<x>[+-]?\d{1,3}\.\d+)°?\s*\)?$"


def parse_numbers(text: pd.Series) -> Floats:
    """Read texts as numbers with a decimal point or a decimal comma. Any other text gives NaN."""
    plain = text.str.replace(",", ".").str.replace("\u2212", "-")
    numbers = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def parse_counts(text: pd.Series) -> Floats:
    """Read whole numbers, in which a comma, a space or a point can only group digits."""
    ungrouped = text.str.replace(r"[,.' ](?=(\d\d,)*\d{3}(\D|$))", "", regex=True)
    counts = parse_numbers(ungrouped)
    return np.where(counts >= 0, counts, np.nan)


def parse_coordinates(lat: pd.Series, lon: pd.Series) -> pd.DataFrame:
    """Return `lat`, `lon`, and in `reason` why a pair is no place, or ""."""
    lat, lon = split_if_joined(lat, lon)
    y, x = parse_degrees(lat), parse_degrees(lon)
    reason = pd.array(find_faults(lat, lon, y, x), dtype="str")
    return pd.DataFrame({"lat": y, "lon": x, "reason": reason}, index=lat.index)


def find_faults(lat_text: pd.Series, lon_text: pd.Series, lat: Floats, lon: Floats) -> Objects:
    """Return why each pair is no place, or ""."""
    faults = np.full(len(lat), "", object)
    faults[(lat == 0) & (lon == 0)] = "zero_coordinates"
    bad = np.flatnonzero(~((np.abs(lat) <= 90) & (np.abs(lon) <= 180)))
    is_blank = [text.iloc[bad].str.lower().isin(BLANKS).to_numpy() for text in (lat_text, lon_text)]
    faults[bad] = "bad_coordinates"
    faults[bad[is_blank[0] | is_blank[1]]] = "no_coordinates"
    return faults


def parse_projected(x: pd.Series, y: pd.Series) -> tuple[Floats, Floats]:
    """Read eastings and northings, whose thousands may be set apart, as in `1,176,543`."""
    both = pd.concat([x, y]).str.replace(r"[ ']", "", regex=True)
    for mark, other in (",.", ".,"):
        marked = both[both.str.contains(mark, regex=False)]
        is_grouped = marked.str.fullmatch(rf"-?\d{{1,3}}(?:[{mark}]\d{{3}})+(?:[{other}]\d+)?")
        if is_grouped.any() and is_grouped.mean() > 0.9:
            both = both.str.replace(mark, "")
            break
    numbers = parse_degrees(both)
    return numbers[: len(x)], numbers[len(x) :]


def split_points(text: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Return the latitude and longitude in `POINT (lon lat)`, `lat, lon` or `... (lat, lon)`."""
    return _split_by(text, (_X_THEN_Y, _LAT_LON))


def split_if_joined(lat: pd.Series, lon: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Where both are one column, take its points apart. Text without a point becomes "?"."""
    if not (lat.iloc[:50].equals(lon.iloc[:50]) and lat.equals(lon)):
        return lat, lon
    if lat.str.fullmatch(r"[+-]?\d*[.,]?\d*").all():
        return lat, lon
    y, x = _split_by(lat, (_X_THEN_Y, _COMMA_PAIR, _ANY_PAIR))
    is_empty = lat.str.lower().isin(BLANKS) | lat.str.upper().str.endswith("EMPTY")
    unread = pd.Series("?", lat.index, "str").mask(is_empty, "")
    return y.mask(y == "", unread), x.mask(x == "", unread)


def _split_by(text: pd.Series, patterns: tuple[str, ...]) -> tuple[pd.Series, pd.Series]:
    cells = pa.array(text.astype("str"), pa.large_string())
    matches = [pc.extract_regex(cells, pattern) for pattern in patterns]

    def axis(key: str) -> pd.Series:
        found = pc.coalesce(*(pc.struct_field(match, key) for match in matches)).fill_null("")
        return found.to_pandas().astype("str").set_axis(text.index)

    return axis("y"), axis("x")


def parse_degrees(text: pd.Series) -> Floats:
    """Read numbers, or degrees with a hemisphere. Anything else is NaN."""
    with suppress(pa.ArrowException):  # Most columns are plain, and Arrow is many times faster.
        cells = pa.array(text, pa.large_string())
        plain = pc.cast(pc.if_else(pc.equal(cells, ""), None, cells), pa.float64())
        numbers = plain.to_numpy(zero_copy_only=False)
        return np.where(np.isfinite(numbers), numbers, np.nan)
    degrees = parse_numbers(text.str.removesuffix("°"))
    unread = np.isnan(degrees) & (text != "").to_numpy()
    if unread.any():
        spelt = text[unread].str.upper().str.replace(",", ".")
        spelt = spelt.str.replace(_SIDE_FIRST, r"\2\1", regex=True)
        spelt = spelt.str.replace(_ACCOUNTANTS_MINUS, r"\1\2S", regex=True)
        parts = spelt.str.extract(_WITH_HEMISPHERE)
        size = parse_numbers(parts["degrees"])
        size += parse_numbers(parts["minutes"].fillna("0")) / 60
        size += parse_numbers(parts["seconds"].fillna("0")) / 3600
        degrees[unread] = np.where(parts["side"].isin(["S", "W"]), -size, size)
    return degrees
