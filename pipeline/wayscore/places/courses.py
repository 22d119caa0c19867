"""The lines of a graph's streets, which are read when they are first needed."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from wayscore.geo import Plane
from wayscore.places.candidates import Candidate
from wayscore.runtime.arrays import Objects

if TYPE_CHECKING:
    from wayscore.store.versions import VersionFiles


class Courses:
    """`read` gives lines in WGS84, each with a `name` or with its row in `places` as `place`."""

    def __init__(
        self, read: Callable[[], pd.DataFrame], places: pd.DataFrame, plane: Plane
    ) -> None:
        self._read, self._places, self._plane = read, places, plane
        self._of_name = lru_cache(2**12)(self._project)

    def trace(self, place: Candidate) -> Candidate:
        """Give a street that is known only by its point its whole course."""
        if not isinstance(place.shape, shapely.MultiPoint):
            return place
        # A street has a row for each of its names, and they share their point.
        named = self._places.loc[self._places["name"] == place.name, ["kind", "lon", "lat"]]
        names = self._places.merge(named)["name"]
        lines = self._lines.loc[self._lines["name"].isin(names), "geometry"]
        parts = shapely.get_parts(self._plane.project(lines))
        parts = parts[shapely.dwithin(parts, place.point, place.radius_m)]
        return replace(place, shape=shapely.multilinestrings(parts)) if len(parts) else place

    def near(self, name: str, point: shapely.Point, within_m: float) -> Objects:
        """Return the lines of a street, in metres, that come so near to a point."""
        parts = self._of_name(name)
        return np.asarray(parts[shapely.dwithin(parts, point, within_m)])

    def _project(self, name: str) -> Objects:
        lines = self._lines["geometry"].to_numpy()[self._rows.get(name, [])]
        return np.asarray(shapely.get_parts(self._plane.project(lines)))

    @cached_property
    def _rows(self) -> dict[Hashable, Any]:
        return dict(self._lines.groupby("name", sort=False).indices)

    @cached_property
    def _lines(self) -> pd.DataFrame:
        lines = self._read()
        if "name" in lines:
            return lines
        return lines.assign(name=np.asarray(self._places["name"])[lines["place"]])


def read_lines(version: "VersionFiles") -> pd.DataFrame:
    """A graph that was published without courses has the names of its edges instead."""
    if "courses.parquet" in version.manifest.files:
        return version.table("courses")
    edges = (version.arrow(f"{mode}/edges", "name", "geometry") for mode in version.manifest.modes)
    named = pd.concat(table.drop_null().to_pandas() for table in edges)
    return named.assign(geometry=shapely.from_wkb(named["geometry"]))
