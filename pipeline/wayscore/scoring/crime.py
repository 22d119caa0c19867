"""Reported crimes, weighted, turned into a yearly rate and spread over the streets."""

from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, datetime
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wayscore.evidence.matching.levels import GROUND
from wayscore.evidence.matching.reach import is_precise
from wayscore.evidence.matching.reports import is_line
from wayscore.evidence.matching.spreading import (
    Limits,
    Points,
    Samples,
    Spread,
    sample_streets,
    spread_around,
)
from wayscore.evidence.table import EvidenceKind
from wayscore.geo import Plane
from wayscore.geo.sun import is_dark
from wayscore.runtime.arrays import Flags, Floats, Ints
from wayscore.scoring.bandwidth import choose_bandwidth
from wayscore.scoring.coverage import DAY_S, find_coverage
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.severity import severity_of
from wayscore.store.source_fit import Curve, SourceFit

# Risk counts what happens within 50 m to either side of the way.
CORRIDOR_M = 100.0

_STEP_M = 40.0
_AREA_CELL_M = 400.0
# A sparse source is scaled up to this many priors, and to half of that with so many records.
_SPARSE_PRIORS, _SPARSE_RECORDS = 2.0, 20.0


class Crimes(NamedTuple):
    """The crimes before the as-of time. One on a street is shared by many points."""

    rows: gpd.GeoDataFrame
    points: Points
    credit: Floats  # of each point: confidence, faded with age
    per_year: Floats  # weighted by severity: one column for the day and one for the night
    fits: dict[str, SourceFit]
    limits: Limits  # of each point's narrow curve
    neighbourhood_m: float
    is_on_foot: bool

    def of_sources(self, names: Collection[str]) -> "Crimes":
        """Return the crimes as if no other source had any."""
        is_kept = self.rows["source"].isin(names).to_numpy()[self.points.row]
        return self._replace(
            credit=self.credit * is_kept,
            per_year=self.per_year * is_kept[:, None],
            fits={name: fit for name, fit in self.fits.items() if name in names},
        )

    def by_source(self) -> Iterator[tuple[SourceFit, Ints]]:
        """Yield each source's fit and the positions of its points."""
        source, names = pd.factorize(self.rows["source"])
        for number, name in enumerate(names):
            if name in self.fits:
                yield self.fits[name], np.flatnonzero(source[self.points.row] == number)


def weigh_crimes(inputs: ScoringInputs, fits: Mapping[str, SourceFit] | None = None) -> Crimes:
    """Each source is fitted, unless the `fits` of a published graph are given."""
    rows, risk, plane = (
        inputs.evidence_of(EvidenceKind.CRIME),
        inputs.scoring.risk,
        inputs.index.plane,
    )
    span_s, confidence = rows["span_s"].to_numpy(float), rows["confidence"].to_numpy()
    start_s = (rows["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    middle_s, points = start_s + span_s / 2, _points(rows, plane)
    weight = confidence * severity_of(rows, risk)

    def fading(until: datetime, which: Ints | slice) -> Floats:
        return np.asarray(
            0.5 ** ((until.timestamp() - middle_s[which]) / DAY_S / risk.half_life_days)
        )

    credit = confidence * fading(inputs.as_of, slice(None))
    per_year, fitted = np.zeros(len(rows)), {}
    for name, own in rows.groupby("source").indices.items():
        own_points = points.only(np.flatnonzero(np.isin(points.row, own)))
        fit = fits[name] if fits is not None else _fit_time(start_s[own], span_s[own], inputs)
        per_year[own] = weight[own] * fading(fit.covered_until, own) / fit.faded_years
        if fits is None:
            # Neither old nor trivial records can speak for a whole city.
            records = float(np.minimum(weight[own], 1) @ fading(inputs.as_of, own))
            fit = _fit_place(fit, inputs, own_points, middle_s, per_year, records)
        fitted[name] = fit

    # A crime counts more for its own part of the day, and the two weights average 1.
    own_time = 2 / (1 + risk.other_time_weight)
    night = np.where(is_dark(middle_s, plane.lon, plane.lat), own_time, 2 - own_time)
    night[span_s >= DAY_S / 2] = 1.0
    by_period = (per_year[:, None] * np.column_stack([2 - night, night]))[points.row]
    stands = inputs.reach.locate(
        points.x, points.y, (is_precise(rows) & ~is_line(rows))[points.row]
    )
    return Crimes(
        *(rows, points, credit[points.row] * points.share, by_period * points.share[:, None]),
        fits=fitted,
        limits=Limits(stands.x, stands.y, stands.level, inputs.reach.dividers),
        neighbourhood_m=risk.neighbourhood_m,
        is_on_foot=inputs.mode == "walk",
    )


def crime_exposure(crimes: Crimes, samples: Samples) -> Spread:
    """Return the crimes a year within 50 m, by day and by night, for each street and each point."""
    total = Spread(np.zeros((samples.street_count, 2)), np.zeros_like(crimes.per_year))
    # Police put a crime in an underpass or on a footbridge on the street beside it. Under the wide
    # curve, these would be a lone walker's cheapest way past a hot spot at night.
    stays_narrow = np.array([False, crimes.is_on_foot])
    for fit, own in crimes.by_source():
        for curve in fit.risk_curves:
            weights = crimes.per_year[own] * curve.share * CORRIDOR_M
            by_street, by_point = _spread(crimes, own, samples, curve, weights, stays_narrow)
            total.by_street[:] += by_street
            total.by_point[own] += by_point
    return total


def exposure_by_source(crimes: Crimes, samples: Samples) -> dict[str, Floats]:
    """Return each source's part of `crime_exposure`, by street."""
    return {
        name: crime_exposure(crimes.of_sources([name]), samples).by_street for name in crimes.fits
    }


def incident_rate(inputs: ScoringInputs, crimes: Crimes) -> Floats:
    """Share each crime out among the streets, so that their rates add up to the city's."""
    rate = np.zeros(len(inputs.streets))
    for fit, own in crimes.by_source():
        points, per_year = crimes.points.only(own), crimes.per_year[own].mean(axis=1, keepdims=True)

        def spread(curve: Curve, weights: Floats, own: Ints = own) -> Spread:
            shares = weights * curve.share
            return _spread(crimes, own, inputs.samples, curve, shares, np.array([False]))

        reached = np.sum(
            [spread(curve, np.ones_like(per_year)).by_point for curve in fit.curves], 0
        )
        weights = np.divide(per_year, reached, out=np.zeros_like(per_year), where=reached > 0)
        for curve in fit.curves:
            rate += spread(curve, weights).by_street[:, 0]
        far = np.flatnonzero(reached[:, 0] == 0)
        lon, lat = inputs.index.plane.lon_lat(points.x[far], points.y[far])
        np.add.at(rate, inputs.index.nearest(lon, lat, max_m=np.inf)[0], per_year[far, 0])
    return rate


def _spread(
    crimes: Crimes, own: Ints, samples: Samples, curve: Curve, weights: Floats, stays_narrow: Flags
) -> Spread:
    """Spread some of the points by one curve. A narrow one keeps to what can be reached.

    Other levels get its weight by the neighbourhood's curve, except in the columns of `weights`
    that `stays_narrow` marks.
    """
    points = crimes.points.only(own)
    if curve.width_m >= crimes.neighbourhood_m:
        return spread_around(samples, points, curve.width_m, weights)
    limits, apart = crimes.limits.only(own), samples.only(samples.level != GROUND)
    total = spread_around(samples, points, curve.width_m, weights, limits)
    inverse = limits._replace(is_inverse=True)
    for width_m, columns in (crimes.neighbourhood_m, ~stays_narrow), (curve.width_m, stays_narrow):
        if len(apart.x) and columns.any():
            by_street, by_point = spread_around(apart, points, width_m, weights * columns, inverse)
            total.by_street[:] += by_street
            total.by_point[:] += by_point
    return total


def _fit_time(start_s: Floats, span_s: Floats, inputs: ScoringInputs) -> SourceFit:
    coverage = find_coverage(start_s, span_s, inputs.as_of.timestamp())
    return SourceFit(
        covered_days=round(coverage.days, 1),
        covered_until=datetime.fromtimestamp(coverage.end_s[-1], UTC),
        faded_years=coverage.faded_years(inputs.scoring.risk.half_life_days),
        curves=(),
    )


def _fit_place(
    fit: SourceFit,
    inputs: ScoringInputs,
    points: Points,
    time_s: Floats,
    per_year: Floats,
    records: float,
) -> SourceFit:
    """`time_s` and `per_year` are by row.

    A source that reports less than the prior assumes is a small sample of what happens. It cannot
    say how dangerous a city is, but it can say which neighbourhoods are more so than others.
    """
    samples, risk = inputs.samples, inputs.scoring.risk
    cells = np.floor(samples.x / _AREA_CELL_M) + 1j * np.floor(samples.y / _AREA_CELL_M)
    area_m2 = max(len(pd.unique(cells)), 1) * _AREA_CELL_M**2
    curves, width_m = choose_bandwidth(points, time_s, area_m2, risk)

    assumed = risk.prior_per_km2 / 1e6 * samples.length_m.sum()
    wanted = _SPARSE_PRIORS * assumed * records / (records + _SPARSE_RECORDS)
    weights = (per_year[points.row] * points.share)[:, None]
    recorded = spread_around(samples, points, width_m, weights).by_point.sum()
    scaled_up = (
        Curve(width_m=width_m, share=wanted / recorded - 1) if wanted > recorded > 0 else None
    )
    return fit.model_copy(update={"curves": curves, "scaled_up": scaled_up})


def _points(rows: gpd.GeoDataFrame, plane: Plane) -> Points:
    row, lines = np.flatnonzero(~is_line(rows)), np.flatnonzero(is_line(rows))
    x, y = plane.xy(*shapely.get_coordinates(rows.geometry.to_numpy()[row]).T)
    amount = np.ones(len(row))
    if len(lines):
        shapes = plane.project(rows.geometry.iloc[lines])
        parts, line = shapely.get_parts(shapes, return_index=True)
        along = sample_streets(parts, _STEP_M)
        row, amount = np.append(row, lines[line[along.street]]), np.append(amount, along.length_m)
        x, y = np.append(x, along.x), np.append(y, along.y)
    vagueness_m = rows["radius_m"].to_numpy()[row] / 2
    return Points(row, x, y, vagueness_m, amount / np.bincount(row, amount)[row])
