"""Name the place of evidence that came with coordinates, after the street that it lies on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from wayscore.evidence.matching.index import StreetIndex
from wayscore.runtime.arrays import Flags, Floats

_STEP_M = 8.0  # between the points that stand for a street
_ON_M, _NEAR_M = 30.0, 150.0
_MOST_VAGUE_M = 250.0
_LONGEST_DEGREES = 0.005  # of a line that one street's name still describes


class StreetNames:
    def __init__(self, indexes: Sequence[StreetIndex]) -> None:
        self._plane = indexes[0].plane
        streets = pd.concat(
            pd.DataFrame({"name": index.streets["name"].to_numpy(), "line": index.lines})
            for index in indexes
        ).dropna()
        lines = shapely.segmentize(streets["line"].to_numpy(), _STEP_M)
        points, street = shapely.get_coordinates(lines, return_index=True)
        self._tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        codes, names = pd.factorize(streets["name"].astype("str"))
        self._code, self._names = codes[street], names.append("near " + names)

    def fill(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Give a `place_name` to the used rows that lack one, if a named street is near."""
        given = rows.get("place_name", pd.Series("", rows.index)).astype("str").fillna("")
        is_wanted = ((given == "") & (rows["reason"] == "")).to_numpy() & _are_spots(rows)
        if not is_wanted.any():
            return rows
        lon, lat = (rows[axis].to_numpy(float)[is_wanted] for axis in ("lon", "lat"))
        codes = np.full(len(rows), -1)
        codes[is_wanted] = self._nearest(lon, lat)
        found = pd.Series(self._names.array.take(codes, allow_fill=True), rows.index)
        return rows.assign(place_name=found.where(is_wanted, given))

    def _nearest(self, lon: Floats, lat: Floats) -> np.ndarray:
        """Return positions in the list of names, or -1."""
        xy = np.nan_to_num(np.column_stack(self._plane.xy(lon, lat)), nan=1e9, posinf=1e9)
        distance_m, point = self._tree.query(xy, distance_upper_bound=_NEAR_M)
        code = np.append(self._code, -1)[point] + (distance_m > _ON_M) * (len(self._names) // 2)
        return np.where(np.isfinite(distance_m), code, -1)


def _are_spots(rows: pd.DataFrame) -> Flags:
    """An area, a long line or a vague place is on no one street."""
    if not {"lat", "lon"} <= {*rows}:
        return np.zeros(len(rows), bool)
    is_spot = rows["lat"].notna().to_numpy() & ~np.asarray(rows.get("radius_m", 0) > _MOST_VAGUE_M)
    if "geometry" in rows:
        shapes = np.where(rows["geometry"].isna(), None, rows["geometry"].to_numpy(object))
        is_point, is_line = (shapely.get_type_id(shapes) == type_id for type_id in (0, 1))
        is_spot &= is_point | (is_line & (shapely.length(shapes) <= _LONGEST_DEGREES))
    return np.asarray(is_spot)
