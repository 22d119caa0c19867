"""The `crime` factor: reported crimes, weighted, faded and spread over the streets."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.arrays import Floats, Ints
from wayscore.config.scoring import Risk
from wayscore.evidence.table import Kind
from wayscore.geo import Plane
from wayscore.matching.reports import is_line
from wayscore.matching.spreading import Samples, Spread, sample_streets, spread
from wayscore.scoring.severity import severity_of
from wayscore.scoring.surroundings import Surroundings
from wayscore.sun import is_dark

# Risk counts what happens within 50 m to either side of the way.
CORRIDOR_M = 100.0

_STEP_M = 40.0
_DAY_S, _YEAR_DAYS = 86_400, 365.25


class Crimes(NamedTuple):
    """The crimes before the as-of time, as points in metres. One on a street is shared by many."""

    rows: gpd.GeoDataFrame
    row: Ints  # of each point
    x: Floats
    y: Floats
    vagueness_m: Floats  # as a standard deviation
    credit: Floats  # confidence, faded with age
    per_year: Floats  # credit weighted by severity: one column for the day and one for the night


def weigh_crimes(around: Surroundings) -> Crimes:
    rows, risk, plane = around.evidence_of(Kind.CRIME), around.scoring.risk, around.index.plane
    span_s = rows["span_s"].to_numpy()
    middle_s = (rows["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy() + span_s / 2
    age_days = (around.as_of.timestamp() - middle_s) / _DAY_S
    credit = rows["confidence"].to_numpy() * 0.5 ** (age_days / risk.half_life_days)
    # Divided by the mean life of a record, a long and steady history gives its yearly rate.
    life_years = risk.half_life_days / np.log(2) / _YEAR_DAYS
    per_year = credit * severity_of(rows["label"], risk) / life_years

    # A crime counts more for its own part of the day, and the two weights average 1.
    own = 2 / (1 + risk.other_time_weight)
    night = np.where(is_dark(middle_s, plane.lon, plane.lat), own, 2 - own)
    night[span_s >= _DAY_S / 2] = 1.0

    row, x, y, share = _points(rows, plane)
    vagueness_m = rows["radius_m"].to_numpy()[row] / 2
    by_period = (per_year[:, None] * np.column_stack([2 - night, night]))[row] * share[:, None]
    return Crimes(rows, row, x, y, vagueness_m, credit[row] * share, by_period)


def _points(rows: gpd.GeoDataFrame, plane: Plane) -> tuple[Ints, Floats, Floats, Floats]:
    """Return each point's row, its coordinates, and its share of that row."""
    spots, lines = np.flatnonzero(~is_line(rows)), np.flatnonzero(is_line(rows))
    x, y = plane.xy(*shapely.get_coordinates(rows.geometry.to_numpy()[spots]).T)
    if not len(lines):
        return spots, x, y, np.ones(len(spots))
    parts, line = shapely.get_parts(plane.project(rows.geometry.iloc[lines]), return_index=True)
    along = sample_streets(parts, _STEP_M)
    row = np.append(spots, lines[line[along.street]])
    amount = np.append(np.ones(len(spots)), along.length_m)
    return row, np.append(x, along.x), np.append(y, along.y), amount / np.bincount(row, amount)[row]


def crime_exposure(crimes: Crimes, samples: Samples, risk: Risk) -> Spread:
    """Return the exposure by day and by night, for each street and from each point.

    A crime speaks mostly of its own spot, and in part of its neighbourhood.
    """
    curves = (
        (risk.kernel_m, 1 - risk.neighbourhood_share),
        (risk.neighbourhood_m, risk.neighbourhood_share),
    )
    spot, neighbourhood = (
        spread(
            samples,
            crimes.x,
            crimes.y,
            np.hypot(width_m, crimes.vagueness_m),
            crimes.per_year * share * CORRIDOR_M,
        )
        for width_m, share in curves
    )
    return Spread(spot.by_street + neighbourhood.by_street, spot.by_point + neighbourhood.by_point)
