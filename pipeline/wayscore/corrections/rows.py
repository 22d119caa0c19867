"""One row of the table of corrections, from and to the text of its cells."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, get_args

import pandas as pd

from wayscore.errors import WayscoreError, suggest
from wayscore.tables import Layout
from wayscore.tables.coordinates import BLANKS, parse_degrees

Action = Literal["accept", "drop", "move", "relabel"]
ACTIONS: tuple[Action, ...] = get_args(Action)

LAYOUT = Layout(
    ("id", "action"),
    ("lat", "lon", "label", "reason"),
    usual={
        "id": ("evidenceid", "id"),
        "action": ("action", "decision"),
        "lat": ("lat", "latitude", "newlat", "newlatitude"),
        "lon": ("lon", "longitude", "lng", "long", "newlon", "newlongitude"),
        "label": ("newlabel", "label"),
        "reason": ("reason", "why", "note", "notes", "comment"),
    },
)

KEEP_IDS_AS_TEXT = "copy the id again, into a column that is formatted as text"

_GROUPED = r"\d{1,3}([,.' ])\d{3}(\1\d{3})+"
_SCIENTIFIC = r"(?i)(\d)(?:[.,](\d+))?e\+?(\d\d?)"
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


@dataclass(frozen=True)
class Correction:
    """An `accept` may give the label and the place that were accepted."""

    id: int  # an `evidence_id`
    action: Action
    lat: float | None = None
    lon: float | None = None
    label: str = ""
    reason: str = ""  # for people alone; it never enters the store
    row: int = 0  # its line in the file

    def cells(self) -> dict[str, str]:
        """An apostrophe keeps a spreadsheet from taking words for a formula."""
        degrees = {"lat": self.lat, "lon": self.lon}
        words = {"label": " ".join(self.label.split()), "reason": " ".join(self.reason.split())}
        return {
            "id": str(self.id),
            "action": self.action,
            **{axis: "" if at is None else str(round(at, 7)) for axis, at in degrees.items()},
            **{name: "'" * text.startswith(_FORMULA_STARTS) + text for name, text in words.items()},
        }


def parse_row(cells: Mapping[str, str], row: int) -> Correction:
    """Raises WayscoreError with the rest of a sentence that starts "it is not applied:"."""
    said = {field: cells.get(field, "").strip().removeprefix("'") for field in LAYOUT.fields}
    evidence_id, action = parse_id(said["id"]), _parse_action(said["action"])
    lat, lon = _parse_place(said["lat"], said["lon"], is_needed=action == "move")
    if action == "relabel" and not said["label"]:
        raise WayscoreError("a relabel needs a `label`")
    return Correction(evidence_id, action, lat, lon, said["label"], said["reason"], row)


def parse_id(cell: str) -> int:
    """Take every way in which a spreadsheet writes a number, as long as no digit is lost."""
    text = _plain(cell).strip("'=\"")
    if written := re.fullmatch(_SCIENTIFIC, text):
        first, decimals, exponent = written.groups("")
        if len(decimals) < int(exponent):
            raise WayscoreError(f"a spreadsheet has rounded its id to {text}; {KEEP_IDS_AS_TEXT}")
        text = f"{Decimal(f'{first}.{decimals}e{exponent}'):f}"
    text = re.sub(r"[.,]0{1,2}$", "", text)
    if re.fullmatch(_GROUPED, text):
        text = re.sub(r"\D", "", text)
    if not text:
        raise WayscoreError("it has no id")
    if not re.fullmatch(r"\d{1,18}", text):
        raise WayscoreError("its id is no `evidence_id`, which is a number that `explain` shows")
    return int(text)


def quoted(cell: str) -> str:
    """Return a cell for a published message, unless it could be a reason in the wrong column."""
    return f" {cell!r}" if re.fullmatch(r"[\w/-]{1,30}", cell) else ""


def _plain(cell: str) -> str:
    """Full-width digits and no-break spaces become the usual ones."""
    return unicodedata.normalize("NFKC", cell).strip()


def _parse_action(cell: str) -> Action:
    if not cell:
        raise WayscoreError(f"it has no action; choose from {', '.join(ACTIONS)}")
    if (action := _plain(cell).rstrip(".").casefold()) not in ACTIONS:
        raise WayscoreError(f"its action{quoted(cell)} is unknown; {suggest(cell, ACTIONS)}")
    return action


def _parse_place(lat: str, lon: str, *, is_needed: bool) -> tuple[float | None, float | None]:
    y, x = _parse_degrees(_plain(lat)), _parse_degrees(_plain(lon))
    if abs(y) <= 90 and abs(x) <= 180:
        return y, x
    if not is_needed:
        return None, None
    if lat.lower() in BLANKS or lon.lower() in BLANKS:
        raise WayscoreError("a move needs both `lat` and `lon`")
    raise WayscoreError("its `lat` and `lon` are no degrees of latitude and longitude")


def _parse_degrees(cell: str) -> float:
    try:
        return float(cell.replace(",", ".")) if cell else math.nan
    except ValueError:
        return float(parse_degrees(pd.Series([cell], dtype="str"))[0])
