"""Read a user's table, and set aside the rows that cannot be used, each with its reason."""

import os
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

from wayscore.dispatch.area import Area
from wayscore.dispatch.options import DATE_ORDERS
from wayscore.errors import check_choice
from wayscore.tables import Layout, parse_coordinates, parse_numbers, parse_times, read_given
from wayscore.tables.coordinates import BLANKS

Table: TypeAlias = str | os.PathLike[str] | pd.DataFrame
TABLE_TYPES = str, os.PathLike, pd.DataFrame


class Rows:
    """`found` gathers what is parsed. A row keeps the first reason that is given against it."""

    def __init__(
        self, table: Table, role: str, layout: Layout, area: Area, date_order: str | None = None
    ) -> None:
        if date_order is not None:
            check_choice("date_order", date_order, DATE_ORDERS)
        self._role, self._area, self._date_order = role, area, date_order
        self.name = role if isinstance(table, pd.DataFrame) else os.fspath(table)
        self.text = read_given(table, self.name, layout)
        self.found = self.text[["row", "id"]].assign(reason="")
        self.reject(self.text["malformed"], "malformed_row")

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
        """A date without a time of day is no moment."""
        zone, order = self._area.manifest.zone, cast(Any, self._date_order)
        times = parse_times(self.text[field], zone, name=self.name, date_order=order)
        self.reject((times["reason"] == "bad_time") | (times["span_s"] > 0), "bad_time")
        self.reject((times["reason"] == "no_time") & is_needed, "no_time")
        self.found[field] = times["time"].dt.tz_convert(zone)
        return self.found[field]

    def amounts(self, field: str, *, default: float | None = None) -> pd.Series:
        """Read numbers that may not be negative. `default` stands for an empty cell."""
        text = self.text[field].str.strip("$£€₹ ")
        numbers, is_blank = parse_numbers(text), text.str.lower().isin(BLANKS).to_numpy()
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
