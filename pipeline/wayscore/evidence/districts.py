"""A district's latest yearly figure, as offences per square kilometre."""

import pandas as pd
import shapely

from wayscore.evidence.table import Kind
from wayscore.geo import Plane
from wayscore.sources.records import reject


def locate_districts(records: pd.DataFrame, plane: Plane) -> pd.DataFrame:
    """Use the latest year alone: districts are redrawn, so years do not mix."""
    latest = records.loc[records["reason"] == "", "time"].max()
    reject(records, "superseded", where=records["time"] < latest)
    repeats = records["label"].where(records["reason"] == "").duplicated()
    reject(records, "duplicate", where=repeats)
    area_km2 = shapely.area(plane.project(records["geometry"])) / 1e6
    return records.assign(kind=Kind.DISTRICT_CRIME.value, value=records["count"] / area_km2)
