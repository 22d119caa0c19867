"""Located text as rows for the evidence table. A post about several places gives several."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.errors import ShapelyError

from wayscore.evidence.records import reject
from wayscore.geo import Plane
from wayscore.geo.shapes import nearest_to_centroid
from wayscore.places.text.extents import Extent

log = logging.getLogger(__name__)

Row = Mapping[str, Any]

_COLUMNS = {
    **dict.fromkeys(("label", "place_name"), "str"),
    **dict.fromkeys(("lat", "lon", "radius_m", "confidence"), float),
}


def row_of(extent: Extent, plane: Plane, *, confidence: float) -> dict[str, Any]:
    """`shape` stays in metres. A street also has its `course` in WGS84."""
    point = nearest_to_centroid(extent.shape)
    lon, lat = plane.lon_lat(point.x, point.y)
    is_line = not isinstance(extent.shape, shapely.Point)
    return {
        "lat": round(lat, 7),
        "lon": round(lon, 7),
        "radius_m": round(extent.radius_m),
        "confidence": round(confidence * extent.confidence, 2),
        "place_name": extent.name,
        "shape": extent.shape,
        "course": plane.unproject([extent.shape])[0] if is_line else None,
    }


def or_unreadable(rows: Iterator[Row]) -> list[Row]:
    """A text stays in the archive, so one that trips the code would stop every later night."""
    try:
        return list(rows)
    except (ArithmeticError, LookupError, ValueError, ShapelyError) as error:
        log.warning("A text is left out, because reading it raised %s", type(error).__name__)
        return [{"reason": "unreadable"}]


def join_rows(records: pd.DataFrame, found: Iterable[tuple[int, Row]], **more: Any) -> pd.DataFrame:
    """Give records what was found for their index, in place of their own coordinates.

    `more` names further columns, with their types.
    """
    index, rows = zip(*pairs, strict=True) if (pairs := list(found)) else ((), ())
    types = {**_COLUMNS, "shape": object, "course": object, "reason": "str", **more}
    table = pd.DataFrame(list(rows), np.array(index, np.int64), list(types)).astype(types)
    table = table.rename(columns={"reason": "reason_found"})
    located = records.drop(columns=list(table), errors="ignore").join(table)
    reject(located, located.pop("reason_found").fillna(""))
    return located.rename_axis("record").reset_index()
