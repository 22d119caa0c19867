"""Read a user's table, and set aside the rows that cannot be used, each with its reason."""

import os
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

from wayscore.config.dates import DateOrder
from wayscore.dispatch.area import Area
from wayscore.dispatch.options import DATE_ORDERS
from wayscore.errors import check_choice
from wayscore.tables import Layout, parse_coordinates, parse_times, read_given
from wayscore.tables.amounts import parse_amounts
from wayscore.tables.coordinates import BLANKS
from wayscore.tables.times import infer_date_order, join_day_and_clock

Table: TypeAlias = str | os.PathLike[str] | pd.DataFrame
TABLE_TYPES = str, os.PathLike, pd.DataFrame

_DAY_COLUMNS = ("date", "day", "startdate", "pickupdate", "requestdate", "tripdate", "jobdate")
_CLOCK_ALONE = r"(?i)\d\d?(?::\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_GIVE_THE_ORDER = "give `--date-order day-first` or `month-first` (in Python, `date_order`)"


class Rows:
    """`found` gathers what is parsed. A row keeps the first reason that is given against it."""

    def __init__(
        self, table: Table, role: str, layout: Layout, area: Area, date_order: str | None = None
    ) -> None:
        if date_order is not None:
            date_order = str(date_order).lower()
            check_choice("date_order", date_order, DATE_ORDERS)
        self._role, self._area, self._given_order = role, area, cast(DateOrder | None, date_order)
        usual = {**layout.usual, "day": _DAY_COLUMNS}
        layout = replace(layout, optional=(*layout.optional, "day"), usual=usual)
        self.name = role if isinstance(table, pd.DataFrame) else os.fspath(table)
        self.text = read_given(table, self.name, layout)
        self.found = self.text[["row", "id"]].assign(reason="")
        self.reject(self.text["malformed"], "malformed_row")

    @cached_property
    def _date_order(self) -> DateOrder:
        """A table has one order, so a date in any of its columns settles them all."""
        if self._given_order:
            return self._given_order
        columns = self.text.drop(columns=["row", "malformed", "id"])
        cells = pd.concat(column for _, column in columns.items())
        return infer_date_order(cells, name=self.name, advice=_GIVE_THE_ORDER)

    def reject(self, is_bad: Any, reason: Any) -> None:
        is_new = np.asarray(is_bad) & (self.found["reason"] == "")
        self.found["reason"] = self.found["reason"].mask(is_new, reason)

    def points(self, prefix: str = "") -> None:
        lat, lon = f"{prefix}lat", f"{prefix}lon"
        points = parse_coordinates(self.text[lat], self.text[lon])
        self.found[[lat, lon]] = points[["lat", "lon"]]
        self.reject(points["reason"] != "", points["reason"])

    def junctions(self, *prefixes: str) -> None:
        for prefix in prefixes:
            self.points(prefix)
        for prefix in prefixes:
            lat, lon = self.found[f"{prefix}lat"], self.found[f"{prefix}lon"]
            junction, distance_m = self._area.nearest(lat, lon)
            self.found[f"{prefix}junction"], self.found[f"{prefix}snap_m"] = junction, distance_m
            self.reject(np.isinf(distance_m), "outside_map")

    def moments(self, field: str, *, is_needed: bool = True) -> pd.Series:
        """A date without a time of day is no moment. A time alone is on its row's date."""
        zone, text, day = self._area.manifest.zone, self.text[field], self.text["day"]
        if (day != "").any():
            text = text.mask(text.str.fullmatch(_CLOCK_ALONE), join_day_and_clock(day, text))
        times = parse_times(text, zone, name=self.name, date_order=self._date_order)
        self.reject((times["reason"] == "bad_time") | (times["span_s"] > 0), "bad_time")
        self.reject((times["reason"] == "no_time") & is_needed, "no_time")
        self.found[field] = times["time"].dt.tz_convert(zone)
        return self.found[field]

    def amounts(self, field: str, *, default: float | None = None) -> pd.Series:
        """Read numbers that may not be negative. `default` stands for an empty cell."""
        text = self.text[field].set_axis(self.text["row"])
        degrees = pd.concat(column for _, column in self.text.filter(regex="(lat|lon)$").items())
        numbers = parse_amounts(text, name=f"{self.name}: the {field}", beside=degrees)
        is_blank = text.str.lower().isin(BLANKS).to_numpy()
        self.reject(is_blank & (default is None), f"no_{field}")
        self.reject(~is_blank & ~(numbers >= 0), f"bad_{field}")
        self.found[field] = np.where(is_blank, default or 0.0, numbers)
        return self.found[field]

    def split(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the usable rows and the others. Of rows that say the same, the first is used."""
        self.reject(self.found.drop(columns="row").duplicated(), "duplicate")
        is_used = self.found["reason"] == ""
        rejected = self.found.loc[~is_used, ["row", "reason"]].assign(table=self._role)
        return self.found[is_used].reset_index(drop=True), rejected[["table", "row", "reason"]]
