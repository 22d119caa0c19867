"""Where a postcode lies, judged from the addresses that have it."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from wayscore.places.addresses.located import Located, at_point
from wayscore.runtime.arrays import Floats

_BRITISH = re.compile(r"([A-Z]{1,2}\d[A-Z\d]?)(\d)[A-Z]{2}")
_SECTOR = re.compile(r"([A-Z]{1,2}\d[A-Z\d]?) +(\d)")
_ZIP_PLUS_FOUR = re.compile(r"(\d{5})-?\d{4}")
# A few addresses do not show how far a postcode reaches. One with letters covers a few houses.
_UNIT_RADIUS_M = 100.0
_AREA_RADIUS_M = 1000.0
_HELD_SHARE = 0.9
_WIDER_SUPPORT = 0.6


class PostcodeIndex:
    def __init__(self, postcodes: pd.Series, xy: Floats) -> None:
        self._xy = xy
        self._code_of, written = pd.factorize(postcodes)
        self._codes: dict[str, list[int]] = defaultdict(list)
        for code, postcode in enumerate(written):
            for key in _keys(postcode):
                self._codes[key].append(code)
        self._codes.pop("", None)
        self._written = sorted({" ".join(postcode.upper().split()) for postcode in written})
        self._rows = np.argsort(self._code_of, kind="stable")
        self._starts = np.searchsorted(self._code_of[self._rows], np.arange(len(written) + 1))

    def find(self, postcode: str) -> Located | None:
        """An unknown British postcode falls back on its sector, and then on its district."""
        keys = _keys(postcode)
        key = next((key for key in keys if key in self._codes), None)
        if key is None:
            return None
        rows = [self._rows[self._starts[n] : self._starts[n + 1]] for n in self._codes[key]]
        xy = self._xy[np.concatenate(rows)]
        middle = np.median(xy, axis=0)
        spread_m = np.quantile(np.hypot(*(xy - middle).T), _HELD_SHARE)
        is_unit = key.isalnum() and not key.isdigit() and len(key) >= len("N11AA")
        radius_m = max(spread_m, _UNIT_RADIUS_M if is_unit else _AREA_RADIUS_M)
        support = 1.0 if key == keys[0] else _WIDER_SUPPORT
        return at_point(postcode.upper(), middle, radius_m, support, "postcode")

    def starting(self, typed: str, limit: int) -> list[str]:
        """Return whole postcodes that begin like this. With a space, "N1 1" does not begin N11."""
        start = " ".join(typed.upper().split())
        found = [code for code in self._written if code.startswith(start)]
        bare = start.replace(" ", "")
        return (found or [c for c in self._written if c.replace(" ", "").startswith(bare)])[:limit]


def _keys(postcode: str) -> list[str]:
    """Return the postcode as it is compared, and then those of the areas that it is part of."""
    if sector := _SECTOR.fullmatch(postcode.upper().strip()):  # "NP2 0" is no part of NP20.
        return [f"{sector[1]} {sector[2]}"]
    key = "".join(postcode.upper().split())
    if british := _BRITISH.fullmatch(key):
        return [key, f"{british[1]} {british[2]}", british[1]]
    if long_zip := _ZIP_PLUS_FOUR.fullmatch(key):
        return [long_zip[1]]
    return [key]
