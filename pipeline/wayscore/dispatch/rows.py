"""Read a user's table, and set aside the rows that cannot be used, each with its reason."""

import os
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from wayscore.config.dates import DateOrder
from wayscore.dispatch.area import Area
from wayscore.dispatch.closed_stops import MOVED, SET_ASIDE, WAITING, Closings, Stops, move_to_open
from wayscore.dispatch.given_tables import (
    Table,
    are_whole_numbers,
    ids_of,
    is_numbering,
    refuse_other,
    with_coordinates,
)
from wayscore.dispatch.options import DATE_ORDERS
from wayscore.errors import WayscoreError, check_choice
from wayscore.runtime.arrays import Floats, Ints
from wayscore.tables import Layout, parse_coordinates, parse_times, read_given
from wayscore.tables.amounts import parse_amounts
from wayscore.tables.coordinates import BLANKS
from wayscore.tables.times import infer_date_order, join_day_and_clock

_DAY_COLUMNS = ("date", "day", "startdate", "pickupdate", "requestdate", "tripdate", "jobdate")
_CLOCK_ALONE = r"(?i)\d\d?(?::\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_GIVE_THE_ORDER = "give `--date-order day-first` or `month-first` (in Python, `date_order`)"


class Rows:
    """`found` gathers what is parsed. A row keeps the first reason that is given against it.

    A DataFrame's numbers are taken as they are if all are usable. Anything else is read as text.
    Without a column of ids, its index gives them.
    """

    def __init__(
        self, table: Table, role: str, layout: Layout, area: Area, date_order: str | None = None
    ) -> None:
        refuse_other(table, role)
        if date_order is not None:
            date_order = str(date_order).lower()
            check_choice("date_order", date_order, DATE_ORDERS)
        self._role, self._area, self._given_order = role, area, cast(DateOrder | None, date_order)
        usual = {**layout.usual, "day": _DAY_COLUMNS}
        self._layout = replace(layout, optional=(*layout.optional, "day"), usual=usual)
        self.name = role if isinstance(table, pd.DataFrame) else os.fspath(table)
        if isinstance(table, pd.DataFrame):
            table = with_coordinates(table, role, self._layout)
        self._table, self._typed = table, _typed_columns(table, self._layout)
        count = len(next(iter(self._typed.values())) if self._typed else self.text)
        self.reasons = np.full(count, "", object)
        self.found: dict[str, Any] = {"row": np.arange(1, count + 1), "id": self.reasons.copy()}
        self.is_numbered = False  # whether its ids only count the rows, and so tell none apart
        ids = self._typed.get("id")
        if self._typed and ids is None:
            index = cast(pd.DataFrame, table).index
            self.found["id"], self.is_numbered = ids_of(index), is_numbering(index)
        elif ids is not None and are_whole_numbers(ids):
            self.found["id"] = ids.astype("str").to_numpy()
        else:
            self.found |= {"row": self.text["row"].to_numpy(), "id": self.text["id"].to_numpy()}
            self.reject(self.text["malformed"], "malformed_row")

    @cached_property
    def text(self) -> pd.DataFrame:
        return read_given(self._table, self.name, self._layout).reset_index(drop=True)

    @cached_property
    def _date_order(self) -> DateOrder:
        """A table has one order, so a date in any of its columns settles them all."""
        if self._given_order:
            return self._given_order
        columns = self.text.drop(columns=["row", "malformed", "id"]).filter(regex="(?<!lat|lon)$")
        cells = pd.concat(column for _, column in columns.items()).drop_duplicates()
        return infer_date_order(cells, name=self.name, advice=_GIVE_THE_ORDER)

    def reject(self, is_bad: Any, reason: Any) -> None:
        is_new = np.asarray(is_bad, bool) & (self.reasons == "")
        self.reasons = np.where(is_new, reason, self.reasons)

    def points(self, prefix: str = "") -> None:
        names = f"{prefix}lat", f"{prefix}lon"
        lat, lon = map(self._numbers, names)
        if not ((abs(lat) <= 90) & (abs(lon) <= 180) & (lon != 0)).all():
            points = parse_coordinates(*(self.text[name] for name in names))
            lat, lon = points["lat"].to_numpy(), points["lon"].to_numpy()
            self.reject(points["reason"] != "", points["reason"])
        self.found |= zip(names, (lat, lon), strict=True)

    def junctions(self, *prefixes: str) -> None:
        for prefix in prefixes:
            self.points(prefix)
        for prefix in prefixes:
            lat, lon = self.found[f"{prefix}lat"], self.found[f"{prefix}lon"]
            junction, distance_m = self._area.nearest(lat, lon)
            self.found[f"{prefix}junction"], self.found[f"{prefix}snap_m"] = junction, distance_m
            self.reject(np.isinf(distance_m), "outside_map")

    def keep_to_open(
        self,
        prefix: str,
        times: pd.Series,
        closings: Closings,
        companion: Ints | None = None,
        *,
        may_wait: bool = False,
    ) -> None:
        """Move the junctions that are cut off at their times, or else reject their rows."""
        if not self._area.times:
            return
        unix_s = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        unix_s = np.where(self.reasons == "", unix_s.to_numpy(float, na_value=np.nan), np.nan)
        stops = Stops(*(self.found[f"{prefix}{field}"] for field in Stops._fields))
        for stop, cause, has_moved in move_to_open(self._area, stops, unix_s, companion):
            outcome = MOVED if has_moved else WAITING if may_wait else SET_ASIDE
            closings.add(cause, outcome, self._role, self.found["row"][stop])
            if outcome == SET_ASIDE:
                self.reasons[stop] = "closed"

    def moments(self, field: str) -> pd.Series:
        """A date without a time of day is no moment. A time alone is on its row's date."""
        text, day = self.text[field], self.text["day"]
        is_clock = text.str.fullmatch(_CLOCK_ALONE)
        if (day != "").any():
            text = text.mask(is_clock, join_day_and_clock(day, text))
        elif is_clock.any() and (is_clock | (text == "")).all():
            raise WayscoreError(
                f"{self.name}: the {field} {text[is_clock].iloc[0]} has no date; write it as "
                "2024-01-31T09:00, or add a column named date"
            )
        times = self._parse_moments(field, text)
        self.reject(times.isna(), "no_time")
        return times

    def ends(self, field: str, starts: pd.Series) -> pd.Series:
        """Read moments that may be missing. A time alone is on its start's date, or overnight."""
        text = self.text[field]
        if (is_clock := text.str.fullmatch(_CLOCK_ALONE) & starts.notna()).any():
            # Read on the start's date, the end of a night lies more than half a day before it.
            wall = starts.dt.tz_localize(None)
            ends = self._parse_moments(field, text.mask(is_clock, _dated(wall, text)))
            is_overnight = starts - ends > pd.Timedelta(hours=12)
            text = text.mask(is_clock, _dated(wall + pd.to_timedelta(is_overnight * 1, "D"), text))
        return self._parse_moments(field, text)

    def amounts(self, field: str, *, default: float | None = None) -> Floats:
        """Read numbers that may not be negative. `default` stands for an empty cell."""
        numbers = self._numbers(field)
        if not ((numbers >= 0) & (numbers < np.inf)).all():
            text = self.text[field].set_axis(self.text["row"])
            degrees = pd.concat(own for _, own in self.text.filter(regex="(lat|lon)$").items())
            numbers = parse_amounts(text, name=f"{self.name}: the {field}", beside=degrees)
            is_blank = text.str.lower().isin(BLANKS).to_numpy()
            self.reject(is_blank & (default is None), f"no_{field}")
            self.reject(~is_blank & ~(numbers >= 0), f"bad_{field}")
            numbers = np.where(is_blank, default or 0.0, numbers)
        self.found[field] = numbers
        return numbers

    def reject_repeats(self, *fields: str) -> None:
        """Of the usable rows that say the same in these fields, the first is kept."""
        suspects = np.flatnonzero(self.reasons == "")
        # Each field leaves only the rows that are like another so far, which are mostly none.
        kinds = np.zeros(len(suspects), np.int64)
        for field in fields:
            codes, values = pd.factorize(self.found[field].take(suspects), use_na_sentinel=False)
            kinds, _ = pd.factorize(kinds * len(values) + codes)
            is_shared = np.bincount(kinds)[kinds] > 1
            if not is_shared.any():
                return
            suspects, kinds = suspects[is_shared], kinds[is_shared]
        self.reasons[np.delete(suspects, np.unique(kinds, return_index=True)[1])] = "duplicate"

    def reject_duplicates(self) -> None:
        counters = ("row", "id") if self.is_numbered else ("row",)
        self.reject_repeats(*(field for field in reversed(self.found) if field not in counters))

    def set_aside(self) -> pd.DataFrame:
        """Return the rows that are rejected."""
        is_bad = self.reasons != ""
        columns = {
            "row": self.found["row"][is_bad],
            "reason": pd.array(self.reasons[is_bad], "str"),
        }
        return pd.DataFrame({"table": self._role, **columns})

    def split(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the usable rows and the others."""
        self.reject_duplicates()
        rejected, found = self.set_aside(), pd.DataFrame(self.found)
        if found["id"].dtype == object:
            found["id"] = found["id"].astype("str")
        return found[self.reasons == ""].reset_index(drop=True), rejected

    def _parse_moments(self, field: str, text: pd.Series) -> pd.Series:
        zone = self._area.manifest.zone
        times = parse_times(text, zone, name=self.name, date_order=self._date_order)
        # Datetimes that are all at midnight look like dates once they are text.
        is_timed = field in self._typed and self._typed[field].dtype.kind == "M"
        is_day = (times["span_s"] > 0) & (not is_timed)
        self.reject((times["reason"] == "bad_time") | is_day, "bad_time")
        self.found[field] = times["time"].dt.tz_convert(zone)
        return self.found[field]

    def _numbers(self, field: str) -> Floats:
        """NaN unless the field is a DataFrame's column of numbers."""
        if field in self._typed and self._typed[field].dtype.kind in "fiu":
            return np.array(self._typed[field].to_numpy(float, na_value=np.nan))
        return np.full(len(self.reasons), np.nan)


def _dated(days: pd.Series, clocks: pd.Series) -> pd.Series:
    return days.dt.strftime("%Y-%m-%d ") + clocks


def _typed_columns(table: Table, layout: Layout) -> dict[str, pd.Series]:
    """Return none for a file, or if one is missing, which the reader of text explains."""
    if not isinstance(table, pd.DataFrame) or layout.missing(header := [*map(str, table.columns)]):
        return {}
    return {field: table.iloc[:, position] for field, position in layout.find(header).items()}
