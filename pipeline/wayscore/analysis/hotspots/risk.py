"""The graph's risk by piece, and each incident's part in it."""

import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.explain import Explainer
from wayscore.analysis.hotspots.pieces import Pieces
from wayscore.evidence.matching.spreading import REACH, Spread
from wayscore.runtime.arrays import Flags, Floats, Ints, per_metre
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.crime import crime_exposure
from wayscore.scoring.factors import RiskPreferences

# Factors that most streets have, so that they set none apart from its neighbours.
GENERAL_FACTORS = (
    *("base", "scene", "district", "shop_fronts", "police", "transit", "night_buses"),
    "few_people",
)


class PieceRisk:
    """A street's pieces add up to it. Its crime falls where the incidents are, the rest evenly."""

    def __init__(
        self,
        streets: ScoredStreets,
        explainer: Explainer,
        pieces: Pieces,
        preferences: RiskPreferences,
    ) -> None:
        inputs, street = explainer.inputs, pieces.street
        self._pieces, self._crimes = pieces, explainer.crimes
        self._period = int(preferences.is_night)
        self._samples = pieces.relabel(inputs.samples, inputs.lines)
        self._scale = (
            explainer.walker_share(preferences)[street] * inputs.scoring.risk.weights.crime
        )
        self._streets, self._factors = streets, streets.risk_factors(preferences)
        self._length_share = _share_of_street(pieces.length_m, street)
        self._crime_share = self._share_of_crime()

        self.total = self._summed(self._factors)
        self.crime = self._summed(self._factors[["crime"]])
        # What is wrong with the piece itself, such as no lighting.
        self._particular = self._factors.drop(columns=["crime", *GENERAL_FACTORS], errors="ignore")
        self.particular = self._summed(self._particular)

    def total_for(self, preferences: RiskPreferences) -> Floats:
        """Return each piece's risk by another measure of the same period."""
        return self._summed(self._streets.risk_factors(preferences))

    def by_factor(self, which: Ints, preferences: RiskPreferences) -> pd.Series:
        table = (
            self._streets.factors if preferences.table == "factors" else self._streets.unadjusted
        )
        factors = preferences.weigh(table.iloc[self._pieces.street[which]])
        risk = self._length_share[which] @ factors
        risk["crime"] = self._crime_share[which] @ factors["crime"]
        return risk

    def main_drawback(self, which: Ints) -> str:
        return str(self._particular.iloc[self._pieces.street[which]].sum().idxmax())

    def by_incident(self, which: Ints) -> Floats:
        """Return what each row of the crimes adds to the risk of these pieces."""
        points, fits = self._crimes.points, self._crimes.fits.values()
        widest_m = max((curve.width_m for fit in fits for curve in fit.risk_curves), default=0)
        reach_m = REACH * np.hypot(max(widest_m, self._crimes.neighbourhood_m), points.vagueness_m)
        west, south, east, north = shapely.total_bounds(self._pieces.lines[which])
        outside_m = np.max(
            [west - points.x, points.x - east, south - points.y, points.y - north], 0
        )
        is_near = outside_m <= reach_m
        scale = np.zeros_like(self._scale)
        scale[which] = self._scale[which]
        by_point = self._spread(is_near, scale).by_point[:, self._period]
        risk = np.bincount(points.row[is_near], by_point, len(self._crimes.rows))
        return np.asarray(risk * self.crime[which].sum() / (risk.sum() or 1.0))

    def of_incidents(self, rows: Ints, which: Ints) -> Floats:
        """Return what some rows of the crimes add to each piece. Only `which` are worked out."""
        scale = np.zeros_like(self._scale)
        scale[which] = self._scale[which]
        spread = self._spread(np.isin(self._crimes.points.row, rows), scale)
        return np.asarray(spread.by_street[:, self._period])

    def _spread(self, is_taken: Flags, by_piece: Floats) -> Spread:
        crimes, taken = self._crimes, np.flatnonzero(is_taken)
        some = crimes._replace(
            points=crimes.points.only(taken),
            per_year=crimes.per_year[taken],
            limits=crimes.limits.only(taken),
        )
        samples = self._samples.weighted(by_piece)
        if not (len(taken) and len(samples.x)):
            return Spread(np.zeros((len(by_piece), 2)), np.zeros((len(taken), 2)))
        return crime_exposure(some, samples)

    def _share_of_crime(self) -> Floats:
        pieces, samples = self._pieces, self._samples
        everywhere = np.ones(len(self._crimes.per_year), bool)
        exposure = self._spread(everywhere, pieces.is_cut.astype(float)).by_street[:, self._period]
        sampled_m = np.bincount(samples.street, samples.length_m, len(exposure)).astype(float)
        weight = per_metre(exposure, sampled_m) * pieces.length_m
        is_known = np.bincount(pieces.street, weight)[pieces.street] > 0
        return np.where(is_known, _share_of_street(weight, pieces.street), self._length_share)

    def _summed(self, factors: pd.DataFrame) -> Floats:
        street, values = self._pieces.street, factors.to_numpy()
        is_crime = factors.columns == "crime"
        crime, others = (values[:, which].sum(axis=1)[street] for which in (is_crime, ~is_crime))
        return np.asarray(crime * self._crime_share + others * self._length_share)


def _share_of_street(amount: Floats, street: Ints) -> Floats:
    return per_metre(amount, np.bincount(street, amount).astype(float)[street])
