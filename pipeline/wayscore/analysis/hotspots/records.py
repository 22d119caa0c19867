"""The records behind a stretch, and where each lies."""

from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.explain import Explainer
from wayscore.analysis.hotspots.pieces import Pieces
from wayscore.analysis.hotspots.risk import PieceRisk
from wayscore.evidence.matching.reach import is_precise
from wayscore.evidence.matching.reports import is_line
from wayscore.evidence.table import EvidenceKind
from wayscore.geo.shapes import representative_points
from wayscore.runtime.arrays import Floats, Ints, Objects
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.hooks import Matches
from wayscore.scoring.measuring import cited_under

ON_M = 30.0
NEARBY_M = 100.0
LEAST_SHARE = 0.01  # An incident further off is listed if it gives so much of the risk.

SHARED_POINT = "a shared point, perhaps anonymised"
COLUMNS = (
    *("evidence_id", "source", "record_id", "kind", "label", "date", "position", "distance_m"),
    *("share", "place_name", "place_note", "lat", "lon", "radius_m", "link", "corrected"),
)

_MAIN_SHARE = 0.1
_FIXED_POINTS_LEAST, _FIXED_POINTS_SHARE = 50, 0.5
_INCIDENTS_FOR_EACH_OTHER = 2


class Records:
    def __init__(
        self, streets: ScoredStreets, explainer: Explainer, pieces: Pieces, risk: PieceRisk
    ) -> None:
        self._streets, self._explainer, self._pieces, self._risk = streets, explainer, pieces, risk
        self._inputs, self._crimes = explainer.inputs, explainer.crimes.rows
        self._shapes = self._inputs.plane.project(self._crimes.geometry)
        self._tree = shapely.STRtree(self._shapes)
        self._is_vague = ~is_precise(self._crimes) | is_line(self._crimes)

    def incidents(self, which: Ints) -> pd.DataFrame:
        """Return those within `NEARBY_M` and any that weigh on the pieces, the weightiest first.

        `position` is on, nearby, further or vague. The index is the row among the crimes.
        """
        shape = self._pieces.shape(which)
        share = self._share(which)
        near = self._tree.query(shape, "dwithin", NEARBY_M)
        row = np.union1d(
            near, np.flatnonzero((share >= LEAST_SHARE) | self._is_vague & (share > 0))
        )
        distance_m = shapely.distance(self._shapes[row], shape)
        cases = [self._is_vague[row], distance_m <= ON_M, distance_m <= NEARBY_M]
        rows = self._crimes.iloc[row].set_axis(row)
        rows = rows.assign(
            distance_m=distance_m,
            share=share[row],
            position=np.select(cases, ["vague", "on", "nearby"], "further"),
        )
        reach_m = rows["radius_m"].clip(lower=NEARBY_M)
        rows = rows[(rows["distance_m"] <= reach_m) | (rows["share"] >= LEAST_SHARE)]
        return rows.sort_values(["share", "evidence_id"], ascending=False)

    def by_label(self, which: Ints, incidents: pd.DataFrame) -> pd.DataFrame:
        """Return each label's `share`, of all incidents however far, and how many are `on` it."""
        share = self._share(which)
        labels = self._crimes["label"].fillna("").replace("", "unlabelled").to_numpy(object)
        is_on = np.isin(np.arange(len(share)), incidents.index[incidents["position"] == "on"])
        counts = (share > 0) | is_on
        table = pd.DataFrame({"share": share[counts], "on": is_on[counts]})
        return table.groupby(labels[counts]).sum().sort_values("share", ascending=False)

    def belonging(self, incidents: pd.DataFrame) -> Ints:
        """Return the rows of those `incidents` that are as much this stretch's as any street's."""
        middles = representative_points(incidents.geometry.to_numpy())
        lon, lat = shapely.get_coordinates(middles).T
        _, nearest_m = self._inputs.index.nearest(lon, lat, max_m=np.inf)
        slack_m = incidents["radius_m"].where(incidents["position"] == "vague", 0).clip(lower=ON_M)
        is_close = incidents["distance_m"] <= nearest_m + slack_m
        return np.asarray(incidents.index[is_close | (incidents["share"] >= _MAIN_SHARE)])

    def others(self, which: Ints, factors: pd.Series) -> pd.DataFrame:
        """Return the records that are no incidents. `factors` has those that add to the risk.

        A record that corrects the map, as a lamp does, has the factors that it `corrects`.
        """
        pairs = self._pairs[self._pairs["street_id"].isin(self._pieces.street[which])]
        pairs = pairs[pairs["factor"].isna() | pairs["factor"].isin(factors.index[factors > 0])]
        pairs = pairs.sort_values("weight", ascending=False, kind="stable")
        corrects = pairs[pairs["is_correction"]].groupby("evidence_id")["factor"].unique()
        rows = pairs[["evidence_id"]].drop_duplicates().merge(self._others, on="evidence_id")
        shapes = self._inputs.plane.project(rows["geometry"].astype(object))
        distance_m = shapely.distance(shapes, self._pieces.shape(which))
        cases = [rows["kind"] == EvidenceKind.DISTRICT_CRIME, ~is_precise(rows)]
        cases += [distance_m <= ON_M, distance_m <= NEARBY_M]
        rows = rows.assign(
            distance_m=distance_m,
            position=np.select(cases, ["district", "vague", "on", "nearby"], "further"),
            corrects=rows["evidence_id"].map(corrects.to_dict().get),
        )
        return rows.sort_values("position", key=lambda one: one == "district", kind="stable")

    def listing(self, incidents: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
        """Return one table with `COLUMNS`, in which many incidents hide no broken lamp."""
        is_district = others["position"] == "district"
        turn = np.append(
            np.arange(len(incidents)),
            np.where(is_district, np.inf, (np.arange(len(others)) + 1) * _INCIDENTS_FOR_EACH_OTHER),
        )
        rows = pd.concat([pd.DataFrame(incidents), pd.DataFrame(others)], ignore_index=True)
        rows = rows.iloc[np.argsort(turn, kind="stable")].reset_index(drop=True)
        shapes = rows["geometry"].to_numpy(object)
        middles, times = (
            representative_points(shapes),
            [*zip(rows["time"], rows["span_s"], strict=True)],
        )
        dates = {time: self._explainer.date(*time) for time in set(times)}
        listed = rows.assign(
            date=[dates[time] for time in times],
            lat=shapely.get_y(middles).round(6),
            lon=shapely.get_x(middles).round(6),
            distance_m=rows["distance_m"].round(),
            place_note=self._place_notes(rows, shapes),
        ).reindex(columns=COLUMNS)
        words = ["source", "record_id", "kind", "label", "date", "position", "place_name"]
        words += ["place_note", "link", "corrected"]
        listed[words] = listed[words].astype("str").replace("", np.nan)
        return listed.astype(dict.fromkeys(words, "str"))

    @cached_property
    def fixed_points(self) -> dict[str, int]:
        """For each source whose incidents share points, as anonymised ones do: how many."""
        shapes = self._shapes[~self._is_vague]
        points = pd.Series(shapely.get_x(shapes) + 1j * shapely.get_y(shapes))
        return {
            str(source): own.nunique()
            for source, own in points.groupby(self._crimes["source"].to_numpy()[~self._is_vague])
            if len(own) >= _FIXED_POINTS_LEAST and own.nunique() <= _FIXED_POINTS_SHARE * len(own)
        }

    def _share(self, which: Ints) -> Floats:
        return np.asarray(self._risk.by_incident(which) / (self._risk.total[which].sum() or 1.0))

    def _place_notes(self, rows: pd.DataFrame, shapes: Objects) -> Objects:
        is_incident = rows["kind"] == EvidenceKind.CRIME
        radii = [f"vague: within about {round(radius, -1):,.0f} m" for radius in rows["radius_m"]]
        notes = {
            "the whole district": rows["position"] == "district",
            "vague: somewhere along a street": is_incident & (shapely.get_dimensions(shapes) == 1),
            SHARED_POINT: rows["source"].isin([*self.fixed_points]) & (rows["position"] != "vague"),
        }
        otherwise = np.where(rows["position"] == "vague", np.array(radii, str), "")
        return np.select([*notes.values()], [*notes], otherwise).astype(object)

    @cached_property
    def _others(self) -> pd.DataFrame:
        evidence = self._inputs.evidence
        # Buses after dark speak for a street, and not against it.
        unlisted = (EvidenceKind.CRIME, EvidenceKind.NIGHT_BUSES)
        return pd.DataFrame(evidence[~evidence["kind"].isin(unlisted)])

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        """`street_id`, `evidence_id`, `weight` and, where the graph names one, a `factor`."""
        inputs, manifest = self._inputs, self._streets.manifest
        tables = [matches.find(inputs) for matches in inputs.factors.of(Matches)]
        tables = [table.assign(is_correction=False) for table in tables]
        if f"{inputs.mode}/cited.parquet" in manifest.files:
            cited = self._streets.version.table(f"{inputs.mode}/cited")
            tables.append(cited.assign(is_correction=False))
            for kind, adjustment in manifest.adjustments.items():
                own = cited[cited["factor"] == cited_under(kind)]
                tables += [own.assign(factor=one, is_correction=True) for one in adjustment.changes]
        columns = ["street_id", "evidence_id", "weight", "factor", "is_correction"]
        return pd.concat(tables).reindex(columns=columns)
